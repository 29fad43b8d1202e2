<?xml version="1.0" encoding="UTF-8" standalone="yes"?>
<MSAHyperDimensionalDataFile Version="1.02" UID="0123456789ABCDEF" xml:lang="en-US">
  <Header>
    <Title>Weld seam</Title>
    <Comment>Made up: no instrument measured this.</Comment>
    <Date>2025-03-05</Date>
    <Time>14:05:00</Time>
    <Timezone>UTC+09</Timezone>
    <Author>operator-2</Author>
    <Checksum Algorithm="SHA-1">06CCAD0A79E111FF57ED674E16C30E335C000956</Checksum>
  </Header>
  <Conditions>
    <Instrument>
      <Manufacturer>Example Instruments</Manufacturer>
      <Model>SEM 200</Model>
    </Instrument>
    <Probe Class="EM/SEM">
      <BeamVoltage Unit="kV">20.</BeamVoltage>
      <ProbeCurrent Unit="nA">1.5</ProbeCurrent>
      <WorkingDistance Unit="mm">10</WorkingDistance>
    </Probe>
    <Specimen>
      <Name>Steel 304</Name>
      <Material>
        <Composition Unit="wt%">
          <Element Z="24">18.1</Element>
          <Element Z="26">71.4</Element>
        </Composition>
      </Material>
    </Specimen>
    <Detector Class="XEDS">
      <SignalType>EDS</SignalType>
      <Elevation Unit="degrees">35</Elevation>
    </Detector>
    <Acquisition ID="Spot">
      <DateTime><Date>2025-03-05</Date><Time>13:58:20</Time><Timezone>UTC+09</Timezone></DateTime>
      <DwellTime_Live Unit="s">60</DwellTime_Live>
    </Acquisition>
    <ElementalID Class="X-ray" ID="Chromium">
      <Element>Cr</Element>
      <Line>Ka</Line>
    </ElementalID>
    <Calibration Class="LinearDispersion" ID="Channel">
      <Quantity>Energy</Quantity>
      <Unit>eV</Unit>
      <Gradient>330</Gradient>
      <Intercept>4750</Intercept>
    </Calibration>
    <Calibration Class="LinearDispersion" ID="Step">
      <Unit>um</Unit>
      <Gradient>0.1</Gradient>
    </Calibration>
  </Conditions>
  <Dataset Name="Spot spectrum">
    <DataLength>32</DataLength>
    <DatumType>uint</DatumType>
    <Dimensions><Channel>8</Channel></Dimensions>
    <IncludeConditions><Acquisition>Spot</Acquisition></IncludeConditions>
  </Dataset>
  <Dataset Name="Chromium map">
    <DataOffset>40</DataOffset>
    <DataLength>12</DataLength>
    <DatumType>uint16</DatumType>
    <Dimensions><X ConditionID="Step">3</X><Y ConditionID="Step">2</Y></Dimensions>
    <IncludeConditions><ElementalID>Chromium</ElementalID></IncludeConditions>
  </Dataset>
</MSAHyperDimensionalDataFile>

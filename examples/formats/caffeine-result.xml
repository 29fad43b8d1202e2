<?xml version="1.0" encoding="UTF-8"?>
<!-- Made up: no instrument measured this. -->
<ChemStationResult checksum="ccd43d1633108f6efeee385cea036fad">
  <Acquisition><InstrumentName>LC-7</InstrumentName></Acquisition>
  <ModuleInformation>
    <Module><Number>1</Number><ModuleName>Pump</ModuleName><SerialNumber>0017</SerialNumber></Module>
    <Module><Number>2</Number><ModuleName>Diode array detector</ModuleName><SerialNumber/></Module>
  </ModuleInformation>
  <SampleInformation>
    <Dilution>-1</Dilution>
    <InjVolume>10</InjVolume>
    <ActInjVolume>10</ActInjVolume>
    <Location>Vial 1</Location>
    <Method>CAFFEINE.M</Method>
    <Operator>operator-1</Operator>
    <InjectionDateTime>06-Mar-25, 10:15:42</InjectionDateTime>
    <SampleName>Cola</SampleName>
    <LimsID>000123</LimsID>
    <CustomField name="Shelf life" type="NUMERIC" namespace="SAMPLE">180</CustomField>
  </SampleInformation>
  <Chromatograms>
    <Signal>
      <Description>DAD1 A, Sig=272,4 Ref=off</Description>
      <Detector>DAD1</Detector>
      <Start>0.002</Start>
      <End>6</End>
      <XUnits>min</XUnits>
      <YUnits>mAU</YUnits>
      <Noise>
        <NoisePeriod>
          <TimeFrom Unit="min">0</TimeFrom><TimeTo Unit="min">0.5</TimeTo>
          <Noise6SD Unit="mAU">0.21</Noise6SD>
        </NoisePeriod>
      </Noise>
      <IntegrationResults>
        <RetTime>1.25</RetTime><Area>200</Area><AreaPercent>20</AreaPercent>
        <Height>41.5</Height><Width>0.07</Width>
      </IntegrationResults>
      <IntegrationResults>
        <RetTime>3.31</RetTime><Area>800</Area><AreaPercent>80</AreaPercent>
        <Height>118.2</Height><Width>0.11</Width>
      </IntegrationResults>
    </Signal>
  </Chromatograms>
  <CalibrationInformation>
    <Compound>
      <CompoundID>1</CompoundID>
      <Name>Caffeine</Name>
      <CompoundSignal>
        <ExpRetTime Unit="min">3.3</ExpRetTime>
        <Curve><Correlation>0.9998</Correlation><Type>LINEAR</Type></Curve>
        <Level><LevelID>1</LevelID><Amount Unit="mg/L">50</Amount><Area Unit="mAU*s">401</Area></Level>
        <Level><LevelID>2</LevelID><Amount Unit="mg/L">150</Amount><Area Unit="mAU*s">1199</Area></Level>
      </CompoundSignal>
    </Compound>
  </CalibrationInformation>
  <Results>
    <QuantCalc>ESTD</QuantCalc>
    <QuantBase>Area</QuantBase>
    <ResultsGroup>
      <ResultsGroupDescription>MAIN</ResultsGroupDescription>
      <Peak>
        <CompoundID>1</CompoundID>
        <SignalDesc>DAD1 A, Sig=272,4 Ref=off</SignalDesc>
        <PeakType>BB  </PeakType>
        <ExpRetTime Unit="min">3.3</ExpRetTime>
        <MeasRetTime Unit="min">3.31</MeasRetTime>
        <Area Unit="mAU*s">800</Area>
        <Name>Caffeine</Name>
        <Amount Unit="mg/L">100.0</Amount>
        <kPrime>2.68</kPrime>
        <PlatesHalfWidth Suitability="=">5016.4</PlatesHalfWidth>
      </Peak>
    </ResultsGroup>
  </Results>
  <FractionInformation>
    <Data>
      <Fractions>
        <Fraction>
          <Frac>1</Frac><Location>P1-A-01</Location>
          <BeginTime Unit="min">3.15</BeginTime><EndTime Unit="min">3.55</EndTime>
        </Fraction>
      </Fractions>
    </Data>
  </FractionInformation>
  <CustomResults>
    <Info><Item>Verdict</Item><Text>within limits</Text></Info>
  </CustomResults>
</ChemStationResult>

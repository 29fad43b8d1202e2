<?xml version="1.0" encoding="UTF-8"?>
<!-- Made up: nobody planned these injections. -->
<Samples>
  <Sample>
    <Number>1</Number>
    <Location>Vial 1</Location>
    <Name>Cola</Name>
    <CDSMethod>CAFFEINE.M</CDSMethod>
    <numberOfInj>1</numberOfInj>
    <sampleType>SAMPLE</sampleType>
    <InjectionVolume>10</InjectionVolume>
    <LimsID>000123</LimsID>
  </Sample>
  <Sample>
    <Number>2</Number>
    <Location>Vial 2</Location>
    <Name>Energy drink</Name>
    <CDSMethod>CAFFEINE.M</CDSMethod>
    <numberOfInj>1</numberOfInj>
    <sampleType>SAMPLE</sampleType>
    <InjectionVolume>10</InjectionVolume>
    <LimsID>000124</LimsID>
  </Sample>
  <CommonInformation Type="HEADER"><Name>Order</Name><Value>A-77</Value></CommonInformation>
</Samples>

<?xml version="1.0" encoding="UTF-8"?>
<EmergencyCallData.ProviderInfo xmlns="urn:ietf:params:xml:ns:EmergencyCallData:ProviderInfo">
  <DataProviderReference>app@ap.example</DataProviderReference>
  <DataProviderString>Example App</DataProviderString>
  <TypeOfProvider>Other</TypeOfProvider>
  <ContactURI>sip:support@ap.example</ContactURI>
  <Language>de</Language>
</EmergencyCallData.ProviderInfo>

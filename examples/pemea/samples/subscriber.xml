<?xml version="1.0" encoding="UTF-8"?>
<EmergencyCallData.SubscriberInfo xmlns="urn:ietf:params:xml:ns:EmergencyCallData:SubscriberInfo"
                                  privacyRequested="false">
  <DataProviderReference>app@ap.example</DataProviderReference>
  <SubscriberData>
    <vcard xmlns="urn:ietf:params:xml:ns:vcard-4.0">
      <fn><text>Example Subscriber</text></fn>
      <lang><language-tag>de</language-tag></lang>
    </vcard>
  </SubscriberData>
</EmergencyCallData.SubscriberInfo>

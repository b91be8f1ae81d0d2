<errors xmlns='urn:ietf:params:xml:ns:lost1' source='ecrf.example'><notFound message='m' xml:lang='en'/><locationProfileUnrecognized unsupportedProfiles='a b'/></errors>

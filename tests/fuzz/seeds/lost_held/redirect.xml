<redirect xmlns='urn:ietf:params:xml:ns:lost1' target='other.example' source='ecrf.example' message='m'/>

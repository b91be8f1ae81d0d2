<listServicesResponse xmlns='urn:ietf:params:xml:ns:lost1'><serviceList>urn:service:sos.fire urn:service:sos.police</serviceList><path><via source='ecrf.example'/></path></listServicesResponse>

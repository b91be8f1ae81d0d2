<device xmlns='urn:ietf:params:xml:ns:geopriv:held:id'><uri>tel:+33639980001</uri><imei>353456789012348</imei></device>

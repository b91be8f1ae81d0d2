<civicAddress xmlns='urn:ietf:params:xml:ns:pidf:geopriv10:civicAddr' xml:lang='el'><country>GR</country><A3>Αθήνα</A3><RD>Οδός Παραδείγματος</RD><LOC>🚑 "πίσω" \ πόρτα</LOC></civicAddress>

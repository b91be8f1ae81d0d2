<?xml version='1.0' encoding='ISO-8859-1'?>
<civicAddress xmlns='urn:ietf:params:xml:ns:pidf:geopriv10:civicAddr' xml:lang='fr'><country>FR</country><A3>Besançon</A3><RD>Allée des Érables</RD></civicAddress>

<?xml version="1.0" encoding="UTF-8"?>
<!-- A landline's address in Loches -->
<presence xmlns="urn:ietf:params:xml:ns:pidf"
          xmlns:gp="urn:ietf:params:xml:ns:pidf:geopriv10"
          xmlns:ca="urn:ietf:params:xml:ns:pidf:geopriv10:civicAddr"
          entity="pres:caller@example.org">
  <tuple id="phone">
    <status>
      <gp:geopriv>
        <gp:location-info>
          <ca:civicAddress xml:lang="fr">
            <ca:country>FR</ca:country>
            <ca:A3>Loches</ca:A3>
            <ca:RD>Rue de l'Exemple</ca:RD>
            <ca:HNO>12</ca:HNO>
          </ca:civicAddress>
        </gp:location-info>
        <gp:usage-rules/>
        <gp:method>Manual</gp:method>
      </gp:geopriv>
    </status>
  </tuple>
</presence>

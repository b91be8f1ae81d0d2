<météo xmlns='urn:example:x'/>

<?xml version="1.0" encoding="UTF-8"?>
<presence xmlns='urn:ietf:params:xml:ns:pidf' xmlns:d='urn:ietf:params:xml:ns:pidf:data-model' xmlns:p='urn:ietf:params:xml:ns:pidf:geopriv10' entity='pres:anna@
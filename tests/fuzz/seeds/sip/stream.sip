

MESSAGE tel:1-1-2;phone-context=+33 SIP/2.0
v: SIP/2.0/TLS a.example;branch=z9hG4bK2
f: sip:a@a.example;tag=2
t: sip:112@b.example
i: 2
CSeq: 2 MESSAGE
c: text/plain;charset=iso-8859-1
l: 4

helpOPTIONS sip:b.example SIP/2.0
l: 0


'use strict';

const assert = require('node:assert/strict');
const { createHmac } = require('node:crypto');
const { test } = require('node:test');
const ng112 = require('..');
const { invite, message, requiredHeaders } = require('./support');

const { Codec, decode, encode, sipApply, sipFrame, callRead } = ng112;
const point = (lat, lon) => ({ type: 'Point', lat, lon });

test('bytes may come in any container, at any offset', () => {
  const bytes = message('civic-greek.xml');
  const padded = new Uint8Array([0, 0, ...bytes, 0]);
  const containers = [
    bytes.toString(),
    padded.subarray(2, -1),
    new DataView(padded.buffer, 2, bytes.length),
    padded.buffer.slice(2, -1),
  ];
  for (const input of containers) assert.equal(decode(input).civic.A3, 'Αθήνα');
  assert.throws(() => decode(Buffer.alloc(0)), ng112.Ng112Error);
  for (const input of [undefined, null, 112, 112n, {}, [60]])
    assert.throws(() => decode(input), TypeError);
});

test("an error has the library's code, number and message", () => {
  assert.throws(() => decode(message('bad-crs.xml')), {
    name: 'Ng112Error',
    code: 'NG112_ERR_CRS',
    errno: -8,
    message: /^line 1: .*EPSG::2154/,
  });
});

test('diagnostics tell a location that was left out from a warning', () => {
  const diagnosticsOf = (name) => ng112.decodeWithDiagnostics(message(name)).diagnostics;
  const [leftOut] = diagnosticsOf('warning-pidf-location-left-out.xml');
  assert.deepEqual([leftOut.code, leftOut.line], ['NG112_ERR_INVALID', 2]);
  assert.deepEqual(Object.keys(diagnosticsOf('warning-sip-extra-bytes.sip')[0]), [
    'line',
    'message',
  ]);
});

test('nothing in a view is lost without a word', () => {
  const shape = (more) => ({ shape: { ...point(48, 2), ...more } });
  assert.throws(() => encode(shape({ altitud: 5 })), { code: 'NG112_ERR_INVALID' });
  assert.throws(() => encode(shape({ lon: undefined })), /needs "lon"/);
  assert.throws(() => encode(shape({ altitude: NaN })), /"altitude" in the message is NaN/);
  assert.throws(() => encode({ aml: { type: 'https', time: new Date('') } }), RangeError);
  assert.throws(() => encode({ civic: { A3: 'a\0b' } }), ng112.Ng112Error);
  assert.throws(() => encode({ civic: { A3: '🚑'.slice(0, 1) } }), /"A3" .* half a character/);
  assert.equal(decode(encode({ civic: { A3: '🚑' } })).civic.A3, '🚑');
  assert.throws(() => encode('<presence/>'), TypeError);

  const { message: tidy, diagnostics } = ng112.normalize({ civic: { country: 'fr' } });
  assert.deepEqual(tidy, { civic: { country: 'FR' } });
  assert.match(diagnostics[0].message, /"fr" is read as "FR"/);
});

test('a codec has its own limits', () => {
  const bytes = message('pidf.xml');
  const limits = { maxMessageSize: 1000, maxDepth: 3, maxAttributes: 1 };
  for (const [name, value] of Object.entries(limits))
    assert.throws(() => new Codec({ [name]: value }).decode(bytes), { code: 'NG112_ERR_LIMIT' });
  assert.throws(() => new Codec({ maxVertices: 4 }).decode(message('shape-polygon.xml')), {
    code: 'NG112_ERR_LIMIT',
  });
  assert.ok(decode(bytes).pidf);
  assert.throws(() => new Codec({ maxDepth: 2 ** 32 + 3 }), RangeError);
  assert.throws(() => new Codec({ maxSize: 1 }), /limits has no member "maxSize"/);
});

test('a message of megabytes passes both ways', () => {
  const body = 'é'.repeat(1500000);
  const sip = { ...decode(invite).sip, body };
  assert.ok(decode(encode({ sip })).sip.body === body);
});

test('AML becomes a PIDF-LO', () => {
  const [{ locations, timestamp }] = ng112.amlToPidf(decode(message('aml-v1.txt')).aml).components;
  assert.deepEqual(locations[0].shape, { type: 'Circle', lat: 48.5, lon: 2.5, radius: 25 });
  assert.equal(locations[0].confidence.percent, 68);
  assert.equal(timestamp, '2026-02-07T18:15:30Z');
  assert.throws(() => ng112.amlToPidf({ type: 'smsV1' }), { code: 'NG112_ERR_NOT_FOUND' });
  assert.throws(() => ng112.amlToPidf(undefined), /aml must be an object/);
});

test('AML is signed as node:crypto does it, and a wrong signature is refused', () => {
  const key = Buffer.from([1, 0, 255]);
  const signed = ng112.amlSign(decode(message('aml-form.txt')).aml, key).toString();
  const [body, hmac] = signed.split('&hmac=');
  assert.equal(hmac, createHmac('sha1', key).update(body).digest('hex'));
  ng112.amlVerify(signed, key);
  const refused = { code: 'NG112_ERR_SIGNATURE' };
  assert.throws(() => ng112.amlVerify(signed, key.subarray(0, 2)), refused);
  assert.throws(() => ng112.amlVerify(signed.replace('48.5', '48.6'), key), refused);
  assert.throws(() => ng112.amlVerify(body, key), refused);
});

test("a device's first usable location is chosen before a tuple's", () => {
  const tuple = { type: 'tuple', locations: [{ shape: point(1, 1) }] };
  const locations = [{ error: 'left out' }, { shape: point(2, 2) }, { shape: point(3, 3) }];
  const device = { type: 'device', locations };
  assert.equal(ng112.pidfChoose({ components: [tuple, device] }), locations[1]);
  assert.equal(ng112.pidfChooseComponent({ components: [tuple, device] }), device);
  assert.equal(ng112.pidfChoose({ components: [{ type: 'tuple' }] }), undefined);
  assert.throws(() => ng112.pidfChoose({ Components: [tuple] }), TypeError);
});

test('a request is read as a call, from bytes or from its view', () => {
  const bytes = message('sip-invite.sip');
  const { geolocations, infos, parts, ...rest } = callRead(bytes);
  assert.deepEqual(rest, {
    service: 'urn:service:sos',
    from: 'sip:+33639980001@a.example;user=phone',
    fromName: 'Anna "A"',
    asserted: ['tel:+33639980001'],
    callId: 'urn:emergency:uid:callid:abcdefghij:a.example',
    routing: true,
    diagnostics: [],
  });
  const [value, reference] = geolocations;
  assert.equal(value.source, 'a.example');
  assert.deepEqual(value.pidf.components[0].locations[0].shape, point(48.01, 2.5));
  assert.deepEqual(reference, { uri: 'https://lis.example/1', diagnostics: [] });
  assert.deepEqual(
    [parts.length, parts[0].type, parts[1].id],
    [3, 'application/sdp', 'l@a.example'],
  );
  assert.deepEqual(parts[2].headers[1], { name: 'Content-Transfer-Encoding', value: 'base64' });
  assert.equal(infos[1].part.body.toString(), 'hello');
  assert.deepEqual(callRead(decode(bytes).sip), callRead(bytes));
});

test('a call keeps a binary body, its numbers, and what is wrong with its location', () => {
  assert.equal(
    callRead(message('sip-binary-body.sip')).parts[0].body.toString('hex'),
    '0001fffe0d0a8000',
  );
  const call = callRead(
    sipApply(invite, [
      { type: 'setUri', value: 'tel:1-7' },
      { type: 'set', name: 'To', value: '<sip:112@a.example>' },
      { type: 'set', name: 'Geolocation-Routing', value: 'no' },
      { type: 'prepend', name: 'Geolocation', value: '<cid:none@a.example>' },
    ]),
  );
  assert.deepEqual([call.dialled, call.firstDialled, call.routing], ['17', '112', false]);
  assert.match(call.geolocations[0].error.code, /^NG112_ERR_/);
  const [far] = callRead(`${invite}`.replace('47.41', '97.41')).geolocations;
  assert.match(far.diagnostics[0].message, /latitude 97.41/);
});

test('each kind of SIP edit is applied', () => {
  const top =
    'MESSAGE sip:a@a.example SIP/2.0\r\nRoute: <sip:1>, <sip:2>\r\nA:  1\r\nB: 1\r\nC: 1\r\n';
  const request = `${top}${requiredHeaders}Content-Length: 0\r\n\r\n`;
  const edited = sipApply(request, [
    { type: 'setUri', value: 'urn:service:sos' },
    { type: 'removeFirst', name: 'Route' },
    { type: 'prepend', name: 'A', value: '0' },
    { type: 'append', name: 'A', value: '2' },
    { type: 'set', name: 'B', value: 'é' },
    { type: 'remove', name: 'C' },
    { type: 'setBody', value: 'text/plain', body: 'help' },
  ]);
  const start =
    'MESSAGE urn:service:sos SIP/2.0\r\nRoute: <sip:2>\r\nA: 0\r\nA:  1\r\nA: 2\r\nB: é\r\n';
  assert.equal(edited.toString().slice(0, start.length), start);
  assert.ok(!edited.includes('C: 1'));

  const body = Buffer.from([0, 255]);
  const added = sipApply(edited, [{ type: 'addPart', name: 'p@a', value: 'image/png', body }]);
  assert.deepEqual(
    callRead(added).parts.map((part) => [part.type, part.id, part.body]),
    [
      ['text/plain', undefined, Buffer.from('help')],
      ['image/png', 'p@a', body],
    ],
  );
  assert.equal(sipApply(request, []).toString(), request);
});

test('a wrong SIP edit is refused', () => {
  const edit = (one) => () => sipApply(invite, [one]);
  assert.throws(edit({ type: 'replace' }), /edits\[0\].type must be one of/);
  assert.throws(edit({ type: 'set', name: 'A', value: '1\0' }), /no NUL/);
  assert.throws(edit({ type: 'set', name: 'A', value: '1\r\nB: 2' }), ng112.Ng112Error);
  assert.throws(edit({ type: 'set' }), ng112.Ng112Error);
  assert.throws(edit(null), TypeError);
});

test('a stream is cut into messages', () => {
  const one = message('sip-binary-body.sip');
  const stream = Buffer.concat([Buffer.from('\r\n\r\n'), one, one]);
  assert.deepEqual(sipFrame(stream), { skip: 4, length: one.length });
  assert.deepEqual(sipFrame(one.subarray(0, -1)), { skip: 0, length: 0 });
  assert.throws(() => sipFrame('BYE sip:a SIP/2.0\r\nContent-Length: x\r\n\r\n'), ng112.Ng112Error);
});

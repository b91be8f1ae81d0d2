'use strict';

const assert = require('node:assert/strict');
const { readFileSync, writeFileSync } = require('node:fs');
const { test } = require('node:test');
const { gzipSync } = require('node:zlib');
const { Boundaries } = require('..');
const { HERON, VINEYARD, areasFile } = require('./support');

const at = (lat, lon) => ({ shape: { type: 'Point', lat, lon } });

function square(west, east) {
  const corners = [
    [48, west],
    [48, east],
    [49, east],
    [49, west],
  ];
  return { type: 'Polygon', vertices: corners.map(([lat, lon]) => ({ lat, lon })) };
}

function collection(properties) {
  const coordinates = [
    [
      [2, 48],
      [3, 48],
      [3, 49],
      [2, 49],
      [2, 48],
    ],
  ];
  const feature = { type: 'Feature', properties, geometry: { type: 'Polygon', coordinates } };
  return { type: 'FeatureCollection', features: [feature] };
}

test('a point or an address finds its area', () => {
  const boundaries = Boundaries.fromGeoJson(readFileSync(areasFile));
  const match = boundaries.find(at(47.41, 0.98));
  const area = {
    uri: VINEYARD,
    service: 'urn:service:sos',
    id: match.area.id,
    displayName: 'Vineyard District',
    lang: 'en',
    serviceNumber: '112',
    civic: { country: 'FR', A3: 'Amboise' },
  };
  const candidates = [{ area, share: 1 }];
  assert.deepEqual(match, { area, share: 1, substituted: false, byCivic: false, candidates });

  const blois = boundaries.find({ civic: { country: 'FR', A3: 'Blois' } }, 'urn:service:sos.fire');
  assert.deepEqual([blois.area.uri, blois.byCivic, blois.substituted], [HERON, true, true]);

  const { areas, services, diagnostics } = boundaries.getInfo();
  assert.deepEqual([areas.length, areas[1], services, diagnostics], [4, area, [area.service], []]);
});

test('a failed lookup says why', () => {
  const boundaries = Boundaries.fromGeoJson(readFileSync(areasFile, 'utf8'));
  assert.throws(() => boundaries.find(at(40, 5)), { code: 'NG112_ERR_NOT_FOUND' });
  assert.throws(() => boundaries.find(at(47.41, 0.98), 'urn:service:counseling'), {
    code: 'NG112_ERR_NO_SERVICE',
  });
  assert.throws(() => boundaries.find({}), { code: 'NG112_ERR_INVALID' });
  assert.throws(() => boundaries.find({ lat: 47.41, lon: 0.98 }), /no member "lat"/);
  assert.throws(() => boundaries.find(undefined), TypeError);
  assert.throws(() => new Boundaries(), /use Boundaries.load/);
});

test('areas are made of shapes, and the largest overlap wins', () => {
  const boundaries = Boundaries.fromAreas([
    { uri: 'sip:west@example.org', shapes: [square(0, 1), square(1, 2)] },
    { uri: 'sip:east@example.org', shapes: [square(2, 3)], extraUris: ['tel:+33639980001'] },
    { uri: 'sip:town@example.org', civic: { country: 'FR', A3: 'Nîmes' } },
  ]);
  const { candidates } = boundaries.find({ shape: square(1.99, 2.03) });
  assert.deepEqual(
    candidates.map(({ area, share }) => [area.uri, area.extraUris, share.toFixed(2)]),
    [
      ['sip:east@example.org', ['tel:+33639980001'], '0.75'],
      ['sip:west@example.org', undefined, '0.25'],
    ],
  );
  assert.equal(boundaries.find(at(48.5, 0.5)).area.uri, 'sip:west@example.org');
  assert.equal(
    boundaries.find({ civic: { country: 'FR', A3: 'Nîmes' } }).area.uri,
    'sip:town@example.org',
  );
  assert.throws(() => Boundaries.fromAreas([{ shapes: [square(0, 1)] }]), /areas\[0\]: .*uri/i);
});

test("templates take a feature's properties", () => {
  const templates = {
    uri: 'sip:psap-{code}@example.org',
    civic: { country: '{land}', A3: '{nom}' },
  };
  const geoJson = collection({ code: 91, nom: 'Évry', land: 'FR' });
  const { area } = Boundaries.fromGeoJson(geoJson, { templates }).find(at(48.5, 2.5));
  assert.deepEqual(
    [area.uri, area.civic],
    ['sip:psap-91@example.org', { country: 'FR', A3: 'Évry' }],
  );
  assert.throws(() => Boundaries.fromGeoJson(geoJson, { templates: { url: 'a' } }), TypeError);
});

test('several files are loaded, gzipped or not, in any number of pieces', async () => {
  const text = JSON.stringify(collection({ uri: 'sip:north@example.org' }));
  const long = text.replace('"geometry"', `${' '.repeat(200000)}"geometry"`);
  writeFileSync('long.geojson', long);
  writeFileSync('long.gz', gzipSync(long, { level: 0 }));
  for (const name of ['long.geojson', 'long.gz']) {
    const boundaries = await Boundaries.load([areasFile, name]);
    assert.equal(boundaries.find(at(48.5, 2.5)).area.uri, 'sip:north@example.org');
    assert.equal(boundaries.find(at(47.41, 0.98)).area.uri, VINEYARD);
  }
});

test('a file that cannot be loaded is named', async () => {
  const text = readFileSync(areasFile);
  writeFileSync('cut.geojson', text.subarray(0, 900));
  writeFileSync('cut.gz', gzipSync(text).subarray(0, -4));
  writeFileSync('wrong.gz', gzipSync(`]${' '.repeat(200000)}`));
  writeFileSync('empty.geojson', '');
  for (const name of ['cut.geojson', 'cut.gz', 'wrong.gz', 'empty.geojson', 'none.geojson'])
    await assert.rejects(Boundaries.load([areasFile, name]), new RegExp(name));
  for (const name of ['cut.geojson', 'cut.gz'])
    await assert.rejects(Boundaries.load(name), { code: 'NG112_ERR_SYNTAX' });
});

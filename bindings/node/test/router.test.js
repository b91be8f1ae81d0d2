// The routing decision, against ng112-ecrf and ng112-lis.
'use strict';

const assert = require('node:assert/strict');
const { getEventListeners } = require('node:events');
const { test } = require('node:test');
const { Router, decode, encode } = require('..');
const support = require('./support');

const { DEFAULT, HERON, VINEYARD, invite, inviteFrom, newRouter, serve, signalled } = support;
const { ECRF_URL, LIS_URL } = process.env;
const stepsOf = (route) => route.steps.map((step) => `${step.type} ${step.code ?? 'ok'}`);

/** Tells the LIS, as an SMS gateway does, that this caller is in Blois. */
async function reportBlois(number) {
  const fix = { lat: 47.58, lon: 1.33, radius: 20 };
  const time = new Date();
  const body = encode({
    aml: { type: 'smsV2', fix, time, callTime: time, emergencyNumber: '112' },
  });
  const url = new URL(`/aml/sms?from=${encodeURIComponent(number)}`, LIS_URL);
  const headers = { 'Content-Type': 'text/plain' };
  assert.ok((await fetch(url, { method: 'POST', headers, body })).ok);
}

test('a location by value is mapped by the ECRF', async (t) => {
  const router = newRouter(t);
  const decision = router.route(invite);
  assert.equal(router.pending, 1);
  const route = await decision;
  assert.equal(router.pending, 0);
  assert.deepEqual(route.targets, [VINEYARD, DEFAULT]);
  assert.deepEqual(
    [route.reason, route.service, route.isEmergency],
    ['mapped', 'urn:service:sos', true],
  );
  assert.deepEqual(route.location.shape, { type: 'Point', lat: 47.41, lon: 0.98 });
  assert.deepEqual(route.mapping.displayNames, [{ lang: 'en', text: 'Vineyard District' }]);
  assert.equal(route.call.from, 'tel:+33639980001');
  assert.ok(!('fetched' in route));
  assert.deepEqual([route.steps.at(-1).type, route.steps.at(-1).peer], ['lost', '127.0.0.1']);
});

test('a caller with no location is located by the LIS, from its AML', async (t) => {
  await reportBlois('+33639980002');
  const router = newRouter(t, { lisUrls: [LIS_URL] });
  const route = await router.route(inviteFrom('+33639980002'));
  assert.deepEqual(route.targets, [HERON, DEFAULT]);
  assert.deepEqual(route.location.shape, { type: 'Circle', lat: 47.58, lon: 1.33, radius: 20 });
  assert.deepEqual(route.fetched.components[0].locations[0], route.location);

  const reference = { name: 'Geolocation', value: `<${route.locationUri}>` };
  const second = await router.route(inviteFrom('+33639980003', reference));
  assert.deepEqual([second.targets[0], stepsOf(second)[0]], [HERON, 'reference ok']);

  const unknown = await router.route(inviteFrom('+33639980003'));
  assert.deepEqual([unknown.reason, unknown.targets], ['noLocation', [DEFAULT]]);
});

test('decisions that are open together each get their own route', async (t) => {
  const routers = [newRouter(t, { cacheSize: 0 }), newRouter(t)];
  const places = [
    ['47.41 0.98', VINEYARD],
    ['47.58 1.33', HERON],
    ['40.00 5.00', DEFAULT],
  ];
  const decisions = Array.from({ length: 24 }, async (_, i) => {
    const [position, target] = places[i % 3];
    const route = await routers[i % 2].route(`${invite}`.replace('47.41 0.98', position));
    assert.equal(route.targets[0], target);
  });
  await Promise.all(decisions);
});

test('queue states and diversions are applied', async (t) => {
  const router = newRouter(t, { getQueueState: (uri) => (uri === VINEYARD ? 'full' : undefined) });
  router.setDiversion(VINEYARD, HERON);
  const route = await router.route(invite);
  assert.deepEqual([route.reason, route.targets], ['diverted', [HERON, DEFAULT]]);
  router.setDiversion(VINEYARD, null);
  assert.equal((await router.route(invite)).targets[0], DEFAULT);
  assert.throws(() => router.setDiversion(VINEYARD, 'nowhere'), { code: 'NG112_ERR_INVALID' });
});

test('the settings reach the library', async (t) => {
  const route = (options, request = invite) => newRouter(t, options).route(request);
  assert.deepEqual((await route({ fixedRoute: HERON })).targets, [HERON, DEFAULT]);
  assert.equal((await route({ obeyRoutingHeader: true })).reason, 'notPermitted');

  const police = { ...inviteFrom('+33639980003'), uri: 'tel:17' };
  const dialled = await route({ dialStrings: ['112', '17=urn:service:sos.police'] }, police);
  assert.deepEqual([dialled.service, dialled.isEmergency], ['urn:service:sos.police', true]);

  const small = newRouter(t, { maxPending: 1 });
  const [first, second] = await Promise.all([small.route(invite), small.route(invite)]);
  assert.deepEqual(
    [first.reason, second.reason, second.targets],
    ['mapped', 'overload', [DEFAULT]],
  );
});

test('wrong settings and requests are refused', async (t) => {
  const make = (options) => () => new Router({ ...support.patient, ...options });
  assert.throws(make({ defaultRoute: undefined }), /options.defaultRoute must be a string/);
  assert.throws(make({ defaultRoute: 'nowhere' }), { code: 'NG112_ERR_INVALID' });
  assert.throws(make({ name: 'dotless' }), { code: 'NG112_ERR_INVALID' });
  assert.throws(make({ ecrfUrl: ECRF_URL }), /no member "ecrfUrl"/);
  assert.throws(make({ ecrfUrls: ECRF_URL }), /must be an array/);
  assert.throws(make({ ecrfUrls: [ECRF_URL] }), /needs the option plain/);
  assert.throws(make({ deadlineMs: -1 }), RangeError);
  assert.throws(make({ tls: {}, fetch }), /not both/);
  await assert.rejects(newRouter(t).route('rubbish'), { name: 'Ng112Error' });
  await assert.rejects(newRouter(t).route(decode(invite)), /"sip" is no member/);
});

test('a server that the network names is asked only with leave', async (t) => {
  const redirect = { type: 'redirect', target: 'other.example.org', source: 'first.example.org' };
  const first = await serve(t, (request, response) =>
    response.setHeader('Content-Type', 'application/lost+xml').end(encode({ lost: redirect })),
  );
  const targetOf = async (router) => (await router.route(invite)).targets[0];
  const router = newRouter(t, { ecrfUrls: [first] });
  assert.equal(await targetOf(router), DEFAULT);
  router.addPeer('other.example.org', ECRF_URL);
  assert.equal(await targetOf(router), VINEYARD);
  const resolvePeer = (name) => (name === 'other.example.org' ? ECRF_URL : undefined);
  assert.equal(await targetOf(newRouter(t, { ecrfUrls: [first], resolvePeer })), VINEYARD);
});

test('a location URI at no peer is fetched only with leave', async (t) => {
  let asked = 0;
  const url = await serve(t, (request, response) => response.writeHead(404).end(`${++asked}`));
  const request = inviteFrom('+33639980003', { name: 'Geolocation', value: `<${url}/1>` });
  const onError = () => {};
  for (const allowUrl of [undefined, () => false, async () => false, () => assert.fail()]) {
    const route = await newRouter(t, { allowUrl, onError }).route(request);
    assert.deepEqual([stepsOf(route)[0], asked], ['reference NG112_ERR_POLICY', 0]);
  }
  const allowUrl = (given) => given === `${url}/1`;
  const secure = await newRouter(t, { allowUrl, plain: false, ecrfUrls: [] }).route(request);
  assert.deepEqual([stepsOf(secure)[0], asked], ['reference NG112_ERR_TRANSPORT', 0]);
  await newRouter(t, { allowUrl }).route(request);
  assert.notEqual(asked, 0);
});

test('a silent server costs the deadline, and the call takes the default route', async (t) => {
  const silent = await serve(t, () => {});
  const route = await newRouter(t, { ecrfUrls: [silent], deadlineMs: 30 }).route(invite);
  assert.deepEqual([route.reason, route.targets], ['deadline', [DEFAULT]]);
  const options = { ecrfUrls: [silent, ECRF_URL], serverTimeoutMs: 10 };
  assert.equal((await newRouter(t, options).route(invite)).targets[0], VINEYARD);
});

test('cancelling rejects the decision and drops its request', async (t) => {
  const [arrived, dropped] = [signalled(), signalled()];
  const silent = await serve(t, (request, response) => {
    response.on('close', dropped.resolve);
    arrived.resolve();
  });
  const router = newRouter(t, { ecrfUrls: [silent] });
  const controller = new AbortController();
  const decision = router.route(invite, { signal: controller.signal });
  await arrived;
  controller.abort(new Error('the caller hung up'));
  await assert.rejects(decision, /the caller hung up/);
  await dropped;
  await assert.rejects(router.route(invite, { signal: controller.signal }), /the caller hung up/);
  assert.equal(router.pending, 0);
});

test('a signal has no listener left after its decision', async (t) => {
  const { signal } = new AbortController();
  await newRouter(t, { fixedRoute: HERON }).route(invite, { signal });
  assert.deepEqual(getEventListeners(signal, 'abort'), []);
});

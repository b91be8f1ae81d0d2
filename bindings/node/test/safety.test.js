// Callbacks that misbehave, closing, garbage collection and workers.
'use strict';

const assert = require('node:assert/strict');
const { once } = require('node:events');
const { readFileSync } = require('node:fs');
const { join } = require('node:path');
const { test } = require('node:test');
const { Boundaries, Codec, Router, decode } = require('..');
const { Context } = require('../src/context');
const support = require('./support');

const { DEFAULT, HERON, VINEYARD, collectUntil, invite, newRouter, patient, signalled } = support;
const { ECRF_URL } = process.env;
const amboise = { shape: { type: 'Point', lat: 47.41, lon: 0.98 } };
const areas = readFileSync(support.areasFile);
const closed = { code: 'NG112_ERR_ARGUMENT', message: /is closed/ };
const script = (name, ...args) =>
  support.output(process.execPath, [join(__dirname, 'scripts', name), ...args]);

// The package's functions have a context, which stays.
const isAllFreed = () => Context.openCount === 1;

test('a callback that throws or answers wrongly is reported, and the call is routed', async (t) => {
  const fault = new Error('no database');
  const cases = [
    [() => assert.fail(fault), fault],
    [() => 5, TypeError],
    [() => Promise.reject(fault), TypeError],
  ];
  for (const [getQueueState, expected] of cases) {
    const errors = [];
    const onError = (error) => errors.push(error);
    const route = await newRouter(t, { fixedRoute: HERON, getQueueState, onError }).route(invite);
    assert.deepEqual(route.targets, [HERON, DEFAULT]);
    assert.ok(errors.some((error) => error === expected || error.constructor === expected));
  }
});

test('with no onError, or one that throws, there is a warning', async (t) => {
  const fail = () => assert.fail(new Error('expected by the test'));
  for (const onError of [undefined, fail]) {
    const warned = once(process, 'warning');
    await newRouter(t, { fixedRoute: HERON, getQueueState: fail, onError }).route(invite);
    assert.equal((await warned)[0].message, 'expected by the test');
  }
});

test('a callback may decode, route and cancel, but not change its router', async (t) => {
  const other = newRouter(t, { fixedRoute: VINEYARD });
  const controller = new AbortController();
  let inner;
  const router = newRouter(t, {
    fixedRoute: HERON,
    getQueueState(uri) {
      if (!inner) {
        inner = [decode(invite).sip.method, router.route(invite), other.route(invite)];
        controller.abort();
        assert.throws(() => router.setDiversion(HERON, VINEYARD), { code: 'NG112_ERR_REENTRY' });
        inner.push('refused');
      }
      return uri === HERON ? 'full' : null;
    },
  });
  await assert.rejects(router.route(invite, { signal: controller.signal }), { name: 'AbortError' });
  const [method, own, others, refusal] = await Promise.all(inner);
  assert.deepEqual(
    [method, own.reason, others.reason, refusal],
    ['INVITE', 'diverted', 'fixed', 'refused'],
  );
});

test('a router may be closed from each of its callbacks', async (t) => {
  await collectUntil(isAllFreed);
  const reference = { name: 'Geolocation', value: `<${await support.serve(t, () => {})}/>` };
  const requests = {
    getQueueState: invite,
    fetch: invite,
    allowUrl: support.inviteFrom('+33639980003', reference),
  };
  for (const [name, request] of Object.entries(requests)) {
    const options = { ...patient, ecrfUrls: [ECRF_URL], plain: true, [name]: () => router.close() };
    const router = new Router(options);
    const decisions = [router.route(request), router.route(request)];
    await Promise.all(decisions.map((decision) => assert.rejects(decision, closed)));
    assert.ok(isAllFreed());
  }
});

test('closing a router aborts its requests, and a late answer is harmless', async (t) => {
  const [asked, answer] = [signalled(), signalled()];
  const router = newRouter(t, { fetch: (url, { signal }) => (asked.resolve(signal), answer) });
  const controller = new AbortController();
  const decision = router.route(invite, { signal: controller.signal });
  const signal = await asked;
  router.close();
  controller.abort();
  await assert.rejects(decision, closed);
  assert.ok(signal.aborted);
  answer.resolve({ status: 200, headers: new Map() });
});

test('things may be closed in any order and twice, and results outlive them', async () => {
  for (const order of ['012', '021', '102', '120', '201', '210']) {
    const things = [
      new Codec(),
      Boundaries.fromGeoJson(areas),
      new Router({ ...patient, fixedRoute: HERON }),
    ];
    const uses = [
      async () => things[0].callRead(invite),
      async () => things[1].find(amboise),
      async () => things[2].route(invite),
    ];
    const [call, match, route] = await Promise.all(uses.map((use) => use()));
    for (const [step, index] of [...order].entries()) {
      things[index].close();
      things[index].close();
      await assert.rejects(uses[index], closed);
      for (const open of order.slice(step + 1)) await uses[open]();
    }
    assert.throws(() => things[1].getInfo(), closed);
    assert.throws(() => things[2].setDiversion(HERON, null), closed);
    assert.throws(() => things[2].addPeer('a.example', process.env.ECRF_TLS_URL), closed);
    assert.match(call.parts[0].body.toString(), /^<presence/);
    assert.deepEqual([match.area.uri, route.targets[0]], [VINEYARD, HERON]);
  }
});

test('an argument that closes its owner while it is read is harmless', () => {
  const boundaries = Boundaries.fromGeoJson(areas);
  const location = { toJSON: () => (boundaries.close(), amboise) };
  assert.throws(() => boundaries.find(location), closed);
});

test('what is not closed is freed by the collector, and a failure leaves nothing', async () => {
  await collectUntil(isAllFreed);
  assert.throws(() => new Router({ ...patient, defaultRoute: 'nowhere' }));
  assert.throws(() => Boundaries.fromGeoJson('{'));
  await assert.rejects(Boundaries.load('none.geojson'));
  assert.ok(isAllFreed());

  await (async () => {
    const router = new Router({
      ...patient,
      fixedRoute: HERON,
      getQueueState: () => router && null,
    });
    const things = [new Codec(), Boundaries.fromGeoJson(areas), await router.route(invite)];
    assert.equal(Context.openCount, 1 + things.length);
  })();
  await collectUntil(isAllFreed);
});

test('a router that nobody holds finishes its decision', async () => {
  await collectUntil(isAllFreed);
  async function collectingFetch(url, init) {
    await collectUntil(() => true);
    return fetch(url, init);
  }
  const options = { ...patient, ecrfUrls: [ECRF_URL], plain: true, cacheSize: 0 };
  const route = await new Router({ ...options, fetch: collectingFetch }).route(invite);
  assert.equal(route.targets[0], VINEYARD);
  await collectUntil(isAllFreed);
});

test('the process lives while a decision is open, and ends after it with no close', () => {
  assert.equal(script('lifetime.js'), 'deadline\nAbortError\nmapped\nno timer holds it\n');
});

test('workers route side by side, and may end or be stopped at any moment', () => {
  assert.equal(
    script('workers.js'),
    `${VINEYARD}\n`.repeat(3) + 'stopped\nexited 7\n' + `${VINEYARD}\n`,
  );
});

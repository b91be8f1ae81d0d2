// The router's HTTP clients.
'use strict';

const assert = require('node:assert/strict');
const { readFileSync } = require('node:fs');
const { test } = require('node:test');
const { encode } = require('..');
const { DEFAULT, VINEYARD, invite, newRouter, serve, signalled } = require('./support');

const { ECRF_URL, ECRF_TLS_URL } = process.env;
const outcomeOf = (route) => route.steps.find((step) => step.type === 'lost').outcome;
const identity = (name) => ({
  cert: readFileSync(`${name}.pem`),
  key: readFileSync(`${name}.key`),
});
const ca = readFileSync('ca.pem');

test('mutual TLS works, and only with both certificates', async (t) => {
  const route = (tls) =>
    newRouter(t, { ecrfUrls: [ECRF_TLS_URL], plain: false, tls }).route(invite);
  assert.equal((await route({ ...identity('client'), ca })).targets[0], VINEYARD);
  assert.deepEqual((await route({ ca })).targets, [DEFAULT]);
  for (const tls of [identity('client'), undefined])
    assert.match(outcomeOf(await route(tls)), /SELF_SIGNED_CERT|UNABLE_TO_VERIFY/);
  assert.throws(() => route({ cert: ca, key: ca }), { code: /^ERR_/ });
  assert.throws(() => route({ CA: ca }), /options.tls has no member "CA"/);
  assert.throws(() => route({ ca: 'ca.pem' }), /options.tls.ca must be the content of a PEM/);
});

test("a server with another's certificate is told nothing", async (t) => {
  let asked = 0;
  const url = await serve(t, (request, response) => response.end(`${++asked}`), identity('client'));
  const route = await newRouter(t, { ecrfUrls: [url], tls: { ca: [ca] } }).route(invite);
  assert.deepEqual([outcomeOf(route), asked], ['ERR_TLS_CERT_ALTNAME_INVALID', 0]);
});

test('a TLS connection is used again, and replaced when the server has dropped it', async (t) => {
  const used = new Set();
  let dropped = 0;
  const answer = encode({
    lost: { type: 'errors', source: 'a.example', problems: [{ type: 'notFound' }] },
  });
  function answerOnce({ socket }, response) {
    if (used.has(socket)) {
      dropped++;
      socket.destroy();
      return;
    }
    used.add(socket);
    response.setHeader('Content-Type', 'application/lost+xml').end(answer);
  }
  const url = await serve(t, answerOnce, identity('server'));
  const router = newRouter(t, { ecrfUrls: [url], tls: { ca } });
  for (let i = 0; i < 2; i++) assert.match(outcomeOf(await router.route(invite)), /notFound/);
  assert.deepEqual([used.size, dropped], [2, 1]);
});

test('the client follows no redirect', async (t) => {
  let asked = 0;
  const elsewhere = await serve(t, (request, response) => response.end(`${++asked}`));
  const url = await serve(t, (request, response) =>
    response.writeHead(307, { Location: elsewhere }).end(),
  );
  const route = await newRouter(t, { ecrfUrls: [url] }).route(invite);
  assert.deepEqual([route.targets, asked], [[DEFAULT], 0]);

  const follower = (target, init) =>
    fetch(target, { ...init, body: `${init.body}`, redirect: 'follow' });
  const followed = await newRouter(t, { ecrfUrls: [url], fetch: follower }).route(invite);
  assert.match(outcomeOf(followed), /followed a redirect/);
});

test('an answer is read only up to the limit, and the next server is asked', async (t) => {
  const dropped = signalled();
  const unending = await serve(t, (request, response) => {
    response.on('close', dropped.resolve);
    response.write(Buffer.alloc(20001));
  });
  const options = { ecrfUrls: [unending, ECRF_URL], maxResponseSize: 20000 };
  const route = await newRouter(t, options).route(invite);
  assert.match(outcomeOf(route), /more than 20000 bytes/);
  assert.equal(route.targets[0], VINEYARD);
  await dropped;
});

test("one's own client is used", async (t) => {
  const seen = [];
  async function own(url, init) {
    seen.push([url, init.method, init.headers['Content-Type'].split(';')[0]]);
    const response = await fetch(ECRF_URL, init);
    return { status: 200, headers: new Map(response.headers), body: await response.text() };
  }
  const url = `${ECRF_URL}/own`;
  const route = await newRouter(t, { ecrfUrls: [url], fetch: own }).route(invite);
  assert.equal(route.targets[0], VINEYARD);
  assert.deepEqual(seen[0], [url, 'POST', 'application/lost+xml']);
});

test('a client that throws or answers nonsense costs a step, and is not quoted', async (t) => {
  const headers = new Map();
  const clients = [
    (url) => assert.fail(new Error(`no way to ${url}`)),
    () => Promise.reject(null),
    () => undefined,
    () => ({ status: '200', headers }),
    () => ({ status: 200, headers, body: [1] }),
  ];
  for (const client of clients) {
    const reported = signalled();
    const route = await newRouter(t, { fetch: client, onError: reported.resolve }).route(invite);
    assert.deepEqual(route.targets, [DEFAULT]);
    assert.match(outcomeOf(route), /the HTTP client failed$/);
    await reported;
  }
});

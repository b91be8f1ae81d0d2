// tests/bindings/node.sh starts the servers, and says where they are in the environment.
'use strict';

const assert = require('node:assert/strict');
const { spawnSync } = require('node:child_process');
const { readFileSync, readdirSync } = require('node:fs');
const http = require('node:http');
const https = require('node:https');
const { join } = require('node:path');
const { setImmediate: turn } = require('node:timers/promises');
const { Router } = require('..');

const { NG112_SRCDIR, NG112_BUILDDIR, ECRF_URL } = process.env;
const packageFolder = join(__dirname, '..');
const messageFolder = join(NG112_SRCDIR, 'tests/bindings/messages');
const areasFile = join(NG112_SRCDIR, 'examples/demo/areas.geojson');

const DEFAULT = 'sip:default@example.org';
const VINEYARD = 'sip:vineyard@psap.example.org';
const HERON = 'sip:heron@psap.example.org';

/** From Amboise, in the Vineyard District. */
const invite = readFileSync(join(NG112_SRCDIR, 'examples/minimal/invite.sip'));

/** Those of every MESSAGE, and of its response. */
const requiredHeaders =
  'Via: SIP/2.0/TCP a.example;branch=z9hG4bK1\r\nFrom: <sip:a@a.example>;tag=1\r\n' +
  'To: <urn:service:sos>\r\nCall-ID: 1\r\nCSeq: 1 MESSAGE\r\n';

/** A request that carries no location. */
function inviteFrom(number, ...headers) {
  return {
    method: 'INVITE',
    uri: 'urn:service:sos',
    headers: [{ name: 'From', value: `<tel:${number}>;tag=1` }, ...headers],
  };
}

function run(command, args, options) {
  const result = spawnSync(command, args, { timeout: 120000, ...options });
  assert.ifError(result.error);
  return result;
}

/** The output of a command that must succeed. */
function output(command, args, options) {
  const { status, signal, stdout, stderr } = run(command, args, options);
  assert.equal(status, 0, `${command}: ${signal ?? ''} ${stdout} ${stderr}`);
  return stdout.toString();
}

// So long that no decision meets it, however busy the machine is.
const patient = { name: 'esrp.example.org', defaultRoute: DEFAULT, deadlineMs: 600000 };

/** It is closed when the test ends. */
function newRouter(t, options) {
  const usual = { ...patient, ecrfUrls: [ECRF_URL], plain: true, locationWaitMs: 0 };
  const router = new Router({ ...usual, ...options });
  t.after(() => router.close());
  return router;
}

/** Gives the URL of a server on loopback that lasts as long as the test. */
async function serve(t, handler, tls) {
  const server = tls ? https.createServer(tls, handler) : http.createServer(handler);
  await new Promise((resolve) => server.listen(0, '127.0.0.1', resolve));
  t.after(() => {
    server.close();
    server.closeAllConnections();
  });
  return `${tls ? 'https' : 'http'}://127.0.0.1:${server.address().port}`;
}

/** A promise with its `resolve`. */
function signalled() {
  let resolve;
  const promise = new Promise((settle) => (resolve = settle));
  return Object.assign(promise, { resolve });
}

async function collectUntil(isDone) {
  for (let i = 0; i < 50; i++) {
    await turn();
    globalThis.gc();
    await turn();
    if (isDone()) return;
  }
  assert.fail(`after 50 collections it is not so that ${isDone}`);
}

module.exports = {
  DEFAULT,
  VINEYARD,
  HERON,
  packageFolder,
  messageFolder,
  messageNames: readdirSync(messageFolder),
  message: (name) => readFileSync(join(messageFolder, name)),
  tool: join(NG112_BUILDDIR, 'examples/ng112'),
  areasFile,
  invite,
  inviteFrom,
  requiredHeaders,
  run,
  output,
  patient,
  newRouter,
  serve,
  signalled,
  collectUntil,
};

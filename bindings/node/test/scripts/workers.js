// The main thread does not load the library, so the first worker does, and the last one lets go.
'use strict';

const { once } = require('node:events');
const { Worker, isMainThread, parentPort, workerData } = require('node:worker_threads');

async function work(ending) {
  const { Boundaries, Router, decode } = require('../..');
  const { areasFile, invite, message, patient } = require('../support');
  const boundaries = await Boundaries.load(areasFile);
  const bytes = message('pidf.xml');
  for (let i = 0; i < 100; i++) decode(bytes);

  function getQueueState() {
    if (ending === 'exit') process.exit(7);
    if (ending !== 'stop') return;
    parentPort.postMessage('inside a callback');
    Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0);
  }
  const { uri } = boundaries.find({ civic: { country: 'FR', A3: 'Amboise' } }).area;
  const router = new Router({ ...patient, fixedRoute: uri, getQueueState });
  parentPort.postMessage((await router.route(invite)).targets[0]);
}

const start = (ending) => new Worker(__filename, { workerData: ending });

async function runToEnd() {
  const worker = start('return');
  const [[target]] = await Promise.all([once(worker, 'message'), once(worker, 'exit')]);
  console.log(target);
}

async function main() {
  await Promise.all([runToEnd(), runToEnd(), runToEnd()]);
  const stopped = start('stop');
  await once(stopped, 'message');
  await stopped.terminate();
  console.log('stopped');
  console.log(`exited ${await once(start('exit'), 'exit')}`);
  await runToEnd();
}

if (isMainThread) main();
else work(workerData);

// Nothing but the routers keeps this process alive, and none is closed.
'use strict';

const { Router } = require('../..');
const { invite, patient } = require('../support');

const options = { ...patient, ecrfUrls: [process.env.ECRF_URL], plain: true };
const never = () => new Promise(() => {});

async function main() {
  const late = new Router({ ...options, fetch: never, deadlineMs: 30 });
  console.log((await late.route(invite)).reason);

  const controller = new AbortController();
  const cancelled = new Router({ ...options, fetch: () => (controller.abort(), never()) });
  const decision = cancelled.route(invite, { signal: controller.signal });
  console.log(await decision.catch((error) => error.name));

  // After the mapping the router asks for its boundary, and waits for that with a timer.
  const isForBoundary = (init) => init.body.includes('getServiceBoundary');
  const mapped = new Router({
    ...options,
    fetch: (url, init) => (isForBoundary(init) ? never() : fetch(url, init)),
  });
  console.log((await mapped.route(invite)).reason);
}

main();
process.once('beforeExit', () => console.log('no timer holds it'));

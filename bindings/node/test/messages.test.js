// The messages that every binding must read and write as the tool does.
'use strict';

const assert = require('node:assert/strict');
const { test } = require('node:test');
const { Ng112Error, decode, decodeWithDiagnostics, encode } = require('..');
const { message, messageFolder, messageNames, run, tool } = require('./support');

for (const name of messageNames) {
  const ask = (command) => run(tool, [command, name], { cwd: messageFolder });

  if (name.startsWith('bad-')) {
    test(`${name} is refused in the tool's words`, () => {
      const { status, stderr } = ask('decode');
      assert.equal(status, 1);
      const words = `${stderr}`
        .replace(`ng112: ${name}: `, '')
        .replace(/(; ng112 --help.*)?\n/, '');
      assert.throws(() => decode(message(name)), { constructor: Ng112Error, message: words });
    });
    continue;
  }

  test(`${name} is read and written as the tool does it`, () => {
    const { status, stdout, stderr } = ask('decode');
    assert.equal(status, 0);
    const { message: view, diagnostics } = decodeWithDiagnostics(message(name));
    assert.equal(JSON.stringify(view), JSON.stringify(JSON.parse(stdout)));
    for (const diagnostic of diagnostics) assert.ok(stderr.includes(diagnostic.message));
    if (name.startsWith('warning-')) assert.notEqual(diagnostics.length, 0);

    const written = run(tool, ['encode'], { input: stdout });
    if (written.status === 0) assert.deepEqual(encode(view), written.stdout);
    else
      assert.throws(
        () => encode(view),
        (error) => written.stderr.includes(error.message),
      );
  });
}

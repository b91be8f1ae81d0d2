// The packed package, which tests/bindings/node.sh has unpacked in node_modules here.
'use strict';

const assert = require('node:assert/strict');
const { copyFileSync, readFileSync, writeFileSync } = require('node:fs');
const { dirname } = require('node:path');
const { test } = require('node:test');
const ng112 = require('..');
const { VINEYARD, areasFile, invite, output, run, tool } = require('./support');

const { NG112_LIBRARY, ...bareEnv } = process.env;

test('import and require give the same exports', async () => {
  const { default: all, ...named } = await import('ng112');
  delete named['module.exports'];
  assert.equal(all, ng112);
  assert.deepEqual(named, { ...ng112 });
});

test("the package's version is the library's and the tool's", () => {
  assert.equal(require('../package.json').version, ng112.libraryVersion);
  assert.equal(output(tool, ['--version']), `ng112 ${ng112.libraryVersion}\n`);
});

test('the lock file names no registry', () => {
  assert.doesNotMatch(readFileSync(require.resolve('../package-lock.json'), 'utf8'), /"resolved"/);
});

test("the example runs, on the library that the system's search finds", () => {
  const env = { ...bareEnv, LD_LIBRARY_PATH: dirname(NG112_LIBRARY) };
  const printed = output(process.execPath, ['node_modules/ng112/example.mjs', areasFile], { env });
  assert.equal(printed, `Vineyard District: ${VINEYARD}\n`);
});

test('an absent library is named, with the remedy', () => {
  const env = { ...bareEnv, NG112_LIBRARY: './absent.so' };
  const { status, stderr } = run(process.execPath, ['-e', 'require("ng112")'], { env });
  assert.equal(status, 1);
  assert.match(
    `${stderr}`,
    /cannot load \.\/absent\.so \(.+\)\. Install libng112 \S+ or later, or set NG112_LIBRARY/,
  );
});

test('an older library is refused', () => {
  const input = 'const char *ng112_version(void) { return "0.0.10"; }';
  output('sh', ['-c', `${process.env.CC ?? 'cc'} -shared -fPIC -o old.so -x c -`], { input });
  const env = { ...bareEnv, NG112_LIBRARY: './old.so' };
  const { stderr } = run(process.execPath, ['-e', 'require("ng112")'], { env });
  assert.match(`${stderr}`, /it is 0\.0\.10, older than this package/);
});

const readme = readFileSync('node_modules/ng112/README.md', 'utf8');
const snippets = [...readme.matchAll(/^```js\n([^]*?)^```\n(?:\n```text\n([^]*?)^```)?/gm)];

test("the README's snippets print what it says", () => {
  copyFileSync(areasFile, 'areas.geojson');
  writeFileSync('invite.sip', invite);
  snippets.forEach(([, code], i) => writeFileSync(`snippet${i}.mjs`, code));
  const all = snippets.map((_, i) => `await import('./snippet${i}.mjs'); console.log('\\f');`);
  const printed = output(process.execPath, ['--input-type=module', '-e', all.join('')]);
  assert.notEqual(snippets.length, 0);
  assert.deepEqual(
    printed.split('\f\n').slice(0, -1),
    snippets.map(([, , text]) => text),
  );
});

test('the README names every export', () => {
  assert.deepEqual(
    Object.keys(ng112).filter((name) => !readme.match(`\`(new )?${name}\\b`)),
    [],
  );
});

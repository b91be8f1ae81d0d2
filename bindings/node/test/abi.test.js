'use strict';

const assert = require('node:assert/strict');
const { readFileSync } = require('node:fs');
const { join } = require('node:path');
const { test } = require('node:test');
const abi = require('../src/abi');
const { native, structType } = require('../src/library');
const { packageFolder, run } = require('./support');

const { NG112_SRCDIR, CC = 'cc' } = process.env;
const include = join(NG112_SRCDIR, 'include');

const claim = (condition) => `_Static_assert(${condition}, "the binding differs");`;
const isOfType = (expression, c) => `__builtin_types_compatible_p(__typeof__(${expression}), ${c})`;

/** The offsets and sizes are those that koffi has worked out. */
function* structClaims(name, members) {
  const layout = structType(name);
  yield claim(`sizeof(${name}) ${members.size ? '>=' : '=='} ${layout.size}`);
  for (const [member, c] of Object.entries(members)) {
    if (member === 'reserved') continue;
    const expression = `((${name} *)0)->${member}`;
    const { offset, type } = layout.members[member];
    yield claim(`offsetof(${name}, ${member}) == ${offset}`);
    yield claim(`sizeof ${expression} == ${type.size}`);
    if (c !== 'callback') yield claim(isOfType(expression, c));
    else if (member in abi.callbacks)
      yield claim(isOfType(`*${expression}`, abi.callbacks[member]));
  }
}

function complaintsAbout({ structs = {}, functions = {}, errors = {}, constants = {} }) {
  const input = [
    '#include <ng112/ng112.h>',
    ...Object.entries(structs).flatMap(([name, members]) => [...structClaims(name, members)]),
    ...Object.entries(functions).map(([name, c]) =>
      claim(isOfType(`ng112_${name}`, c.replace('()', '(void)'))),
    ),
    ...Object.entries({ ...errors, ...constants }).map(([name, n]) => claim(`${name} == ${n}`)),
  ];
  const command = `${CC} -std=c11 -fsyntax-only -I "$0" -x c -`;
  const { status, stderr } = run('sh', ['-c', command, include], { input: input.join('\n') });
  const complaints = [...`${stderr}`.matchAll(/^<stdin>:(\d+):\d+: error/gm)];
  assert.equal(status !== 0, complaints.length > 0, `${stderr}`);
  return complaints.map(([, line]) => input[line - 1]);
}

test('structs, functions and constants are as the C compiler has them', () => {
  assert.deepEqual(complaintsAbout(abi), []);
});

test('the comparison with the C compiler finds each kind of difference', () => {
  const complaints = complaintsAbout({
    structs: { ng112_candidate: { ...abi.structs.ng112_candidate, share: 'int64_t' } },
    functions: { node_timeout: 'int (ng112_node *)' },
    constants: { NG112_SIP_SET: 4 },
  });
  assert.equal(complaints.length, 3);
});

test('every error, reason and step of the library is declared', () => {
  const namesIn = (file, pattern) => new Set(readFileSync(file, 'utf8').match(pattern));
  const codes = namesIn(join(include, 'ng112/base.h'), /NG112_ERR_\w+/g);
  assert.deepEqual(new Set(Object.keys(abi.errors)), codes);
  assert.deepEqual(
    namesIn(join(packageFolder, 'types/error.d.ts'), /NG112_ERR_\w+/g),
    codes.add('NG112_ERR_UNKNOWN'),
  );

  const declarations = readFileSync(join(packageFolder, 'types/router.d.ts'), 'utf8');
  const declared = (type) => declarations.match(`type ${type} =([^;]*)`)[1].match(/\w+/g);
  const named = (name) => Array.from({ length: 100 }, (_, i) => name(i)).filter(Boolean);
  assert.deepEqual(declared('RouteReason'), named(native.route_reason_name));
  assert.deepEqual(declared('StepType'), named(native.step_type_name));
});

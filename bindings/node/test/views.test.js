// The declarations of the JSON views against the library's tables. Each side is made into lines
// such as "shape<Circle>.radius: number".
'use strict';

const assert = require('node:assert/strict');
const { join } = require('node:path');
const { test } = require('node:test');
const ts = require('typescript');
const { decode } = require('..');
const { message, messageNames, output, packageFolder, requiredHeaders } = require('./support');

function declaredLines() {
  const file = join(packageFolder, 'types/views/message.d.ts');
  const program = ts.createProgram([file], { strict: true, lib: ['lib.es5.d.ts'], types: [] });
  const checker = program.getTypeChecker();
  const alternatives = (type) => (type.isUnion() ? type.types : [type]);
  const isOptional = (member) => member.flags & ts.SymbolFlags.Optional;

  function* linesOf(path, type) {
    if (checker.isArrayType(type)) {
      yield* linesOf(`${path}[]`, checker.getTypeArguments(type)[0]);
    } else if (type.flags & (ts.TypeFlags.String | ts.TypeFlags.Number | ts.TypeFlags.Boolean)) {
      yield `${path}: ${checker.typeToString(type)}`;
    } else {
      for (const one of alternatives(type))
        yield* one.isStringLiteral() ? [`${path}: "${one.value}"`] : objectLines(path, one);
    }
  }

  function* objectLines(path, type) {
    const tag = type
      .getProperties()
      .find((member) => member.name === 'type' && !isOptional(member));
    const variants = tag ? alternatives(checker.getTypeOfSymbol(tag)) : [{}];
    for (const { value } of variants) {
      const owner = value ? `${path}<${value}>` : path;
      yield owner;
      for (const member of type.getProperties().filter((other) => other !== tag)) {
        const name = `${owner}.${member.name}${isOptional(member) ? '?' : ''}`;
        yield* linesOf(name, checker.getTypeOfSymbol(member).getNonNullableType());
      }
    }
  }

  const [symbol] = checker.getExportsOfModule(
    checker.getSymbolAtLocation(program.getSourceFile(file)),
  );
  return [...linesOf('', checker.getDeclaredTypeOfSymbol(symbol))];
}

function* tableLines(path, type) {
  if (type === 'byHand') return;
  if (type === 'positions') yield* [`${path}[]`, `${path}[].lat: number`, `${path}[].lon: number`];
  else if (typeof type === 'string') yield `${path}: ${type}`;
  for (const name of type.names ?? []) if (name) yield `${path}: "${name}"`;
  for (const [variant, ...members] of type.variants ?? []) {
    const owner = variant ? `${path}<${variant}>` : path;
    yield owner;
    for (const { name, isRequired, isList, type } of members)
      yield* tableLines(`${owner}.${name}${isRequired ? '' : '?'}${isList ? '[]' : ''}`, type);
  }
}

function* valueLines(path, value) {
  if (Array.isArray(value)) {
    for (const item of value) yield* valueLines(`${path}[]`, item);
  } else if (typeof value === 'object') {
    yield path;
    for (const [name, member] of Object.entries(value))
      yield* valueLines(`${path}.${name}`, member);
  } else {
    yield `${path}: ${typeof value}`;
  }
}

function assertSame(declared, real) {
  const without = (lines, others) => [...lines].filter((line) => !others.has(line)).slice(0, 10);
  assert.deepEqual(
    { undeclared: without(real, new Set(declared)), unreal: without(declared, new Set(real)) },
    { undeclared: [], unreal: [] },
  );
}

let allDeclared;
const declared = () => (allDeclared ??= declaredLines());
const isOfSip = (line) => line.startsWith('.sip?');

test('the declarations have every member of every view, and no other', () => {
  const tables = JSON.parse(output(join(process.env.NG112_BUILDDIR, 'tests/bindings/views')));
  const real = [...tableLines('', tables)];
  assert.ok(real.includes('.shape?<Circle>.radius: number'));
  assertSame(
    declared().filter((line) => !isOfSip(line)),
    real,
  );
});

test('the declaration of SIP, which has no table, has the members of real views', () => {
  const samples = messageNames.filter((name) => name.startsWith('sip-')).map(message);
  const top = 'SIP/2.0 486 Occup\xe9\r\nSubject: \xe9';
  samples.push(Buffer.from(`${top}\r\n${requiredHeaders}\r\n`, 'latin1'));
  assertSame(
    declared()
      .filter(isOfSip)
      .map((line) => line.replaceAll('?', '')),
    samples.flatMap((bytes) => [...valueLines('.sip', decode(bytes).sip)]),
  );
});

test('the shared messages have every format and shape', () => {
  const views = messageNames
    .filter((name) => !name.startsWith('bad-'))
    .map(message)
    .map(decode);
  const matches = (pattern) => declared().flatMap((line) => line.match(pattern)?.[1] ?? []);
  assertSame(matches(/^\.(\w+)/), views.flatMap(Object.keys));
  assertSame(
    matches(/^\.shape\?<(\w+)>$/),
    views.flatMap((view) => view.shape?.type ?? []),
  );
});

import { mkdirSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { temporaryFolder } from '@mt/testing';
import { expect, test } from 'vitest';
import { layerFaults } from '../scripts/layers.js';

test('no import goes against the layers', () => {
  expect(layerFaults()).toEqual([]);
}, 60_000);

const manifest = (name, dependencies, imports) =>
  JSON.stringify({ name, dependencies, imports, exports: { '.': './dist/index.js' } });

function faultsOf(files) {
  const root = temporaryFolder();
  for (const parent of ['apps', 'packages']) mkdirSync(join(root, parent));
  for (const [path, text] of Object.entries(files)) {
    mkdirSync(dirname(join(root, path)), { recursive: true });
    writeFileSync(join(root, path), text);
  }
  return layerFaults(root);
}

function faultsOfPackage(name, sources, imports) {
  const files = Object.entries(sources).map(([path, text]) => [`packages/${name}/src/${path}`, text]);
  return faultsOf({
    [`packages/${name}/package.json`]: manifest(`@mt/${name}`, {}, imports),
    ...Object.fromEntries(files),
  });
}

test('each kind of bad import is found', () => {
  const files = {
    'packages/bytes/package.json': manifest('@mt/bytes', { '@mt/codec': '*' }),
    'packages/bytes/src/index.ts': "import '@mt/codec';",
    'packages/codec/package.json': manifest('@mt/codec', { '@mt/bytes': '*' }),
    'packages/codec/src/index.ts':
      "import '@mt/bytes/dist/text.js'; import '../../bytes/src/index.js'; await import('node:fs');",
    'apps/engine/package.json': manifest('@mt/engine', {}),
    'apps/engine/src/index.ts': "import 'node:fs'; export * from '@mt/bytes';",
  };
  expect(faultsOf(files)).toEqual([
    '@mt/bytes, index.ts: @mt/codec is not in a layer below @mt/bytes',
    '@mt/codec, index.ts: @mt/bytes/dist/text.js is not an entry point',
    '@mt/codec, index.ts: ../../bytes/src/index.js lies outside the package',
    '@mt/codec, index.ts: node:fs needs Node, so it belongs behind the /node entry point',
    '@mt/engine, index.ts: @mt/bytes is not a dependency of @mt/engine',
  ]);
});

test.each([
  "import { a } from '../a.js';",
  "import type { A } from '../a.js';",
  "export * from '../a.js';",
  "const load = () => import('../a.js');",
  "type A = import('../a.js').A;",
])('a circle across folders is found through %s', (line) => {
  const sources = { 'a.ts': "import './inner/b.js';", 'inner/b.ts': line, 'c.ts': "import './a.js';" };
  expect(faultsOfPackage('cli', sources)).toEqual([
    '@mt/cli: a circle of 2 files crosses folders: a.ts, inner/b.ts\n  a.ts -> inner/b.ts\n  inner/b.ts -> a.ts',
  ]);
});

test('a circle within a folder may have 8 files, and no more', () => {
  const ring = (length) =>
    Object.fromEntries(Array.from({ length }, (_, at) => [`${at}.ts`, `import './${(at + 1) % length}.js';`]));
  expect(faultsOfPackage('sql', ring(8))).toEqual([]);
  expect(faultsOfPackage('sql', ring(9))).toEqual([expect.stringContaining('a circle of 9 files has over 8')]);
});

test.each([
  "import 'node:fs';",
  "import 'fs';",
  "import type { Server } from 'node:http';",
  "import './node/files.js';",
  "import '@mt/bytes/node';",
  "Buffer.from('a');",
  'let bytes: Buffer;',
  'globalThis.Buffer?.from([]);',
  "(globalThis as Globals)['process'];",
  'const { process } = globalThis;',
  "process.getBuiltinModule('node:os');",
  'createRequire(import.meta.url);',
  'let timer: NodeJS.Timeout;',
  'setImmediate(work);',
  'import.meta.dirname;',
])('Node is found in %s', (line) => {
  expect(faultsOfPackage('engines', { 'index.ts': line })).toEqual([expect.stringContaining('needs Node')]);
});

test('Node is welcome behind /node, in a server, and as a mere word', () => {
  const uses = "import 'node:fs'; process.exit(Buffer.length);";
  const words = "// process.exit\nclass A { require() {} }\nnew A().require({ process: 'Buffer' });";
  expect(faultsOfPackage('database', { 'node.ts': uses, 'node/lock.ts': uses, 'index.ts': words })).toEqual([]);
  expect(faultsOfPackage('server', { 'index.ts': uses })).toEqual([]);
});

test("one of a package's own imports may lead to Node only under a condition", () => {
  const sources = { 'index.ts': "import '#hash';" };
  const node = './dist/node/hash.js';
  expect(faultsOfPackage('query', sources, { '#hash': { node, default: './dist/hash.js' } })).toEqual([]);
  expect(faultsOfPackage('query', sources, { '#hash': node })).toEqual([expect.stringContaining('needs Node')]);
});

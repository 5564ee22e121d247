// The packages as a user's bundler leaves them: minified, in one file, and with or without Node.
import { symlinkSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { fileURLToPath, pathToFileURL } from 'node:url';
import { runInNewContext } from 'node:vm';
import { temporaryFolder } from '@mt/testing';
import fc from 'fast-check';
import { build } from 'rolldown';
import { expect, test } from 'vitest';
import * as inNode from '../packages/bytes/dist/node/platform.js';
import * as elsewhere from '../packages/bytes/dist/platform.js';

const pathOf = (path) => fileURLToPath(new URL(`../${path}`, import.meta.url));
const distOf = (name) => JSON.stringify(pathOf(`packages/${name}/dist/index.js`));

test('text is the same with and without Node', () => {
  const samples = fc.oneof(
    fc.uint8Array({ maxLength: 200 }),
    fc.string({ unit: 'binary' }).map((text) => new TextEncoder().encode(`\ufeff${text}`)),
  );
  const resultsOf = (platform, bytes) => {
    const byteText = platform.decodeLongLatin1(bytes);
    const text = platform.byteTextToString(byteText);
    const base64 = platform.byteTextToBase64(byteText, 'base64');
    return [
      [byteText, text, base64, platform.isUtf8(bytes), platform.stringToByteText(text)],
      [platform.byteTextToBase64(byteText, 'base64url'), platform.base64ToByteText(base64)],
      [...platform.base64ToBytes(base64)],
    ];
  };
  fc.assert(
    fc.property(samples, (bytes) => {
      expect(resultsOf(elsewhere, bytes)).toEqual(resultsOf(inNode, bytes));
    }),
  );
});

test('functions run where there is only what a browser has', async () => {
  const input = join(temporaryFolder(), 'program.js');
  writeFileSync(
    input,
    `import { columnFromValues, columnValues, types } from ${distOf('columns')};
    import { builtInCatalog } from ${distOf('functions')};
    import { withArena } from ${distOf('kernels')};
    globalThis.call = (name, ...texts) => withArena((arena) => {
      const values = texts.map((text) => new TextEncoder().encode(text));
      const args = values.map((constant) => ({ type: types.String, constant }));
      const bound = builtInCatalog().bind(name, args, { timeZone: 'UTC', startTimeMs: 0 });
      const columns = values.map((value) => columnFromValues(types.String, [value]));
      return columnValues(bound.execute(columns, 1, arena), bound.type)[0];
    });`,
  );
  const { output } = await build({
    input,
    platform: 'browser',
    write: false,
    output: { format: 'iife', minify: true },
  });
  // Arrays made by this realm's encoder must be of the class that the program knows.
  const globals = { Uint8Array, ArrayBuffer, TextEncoder, TextDecoder, atob, btoa, crypto, performance };
  runInNewContext(output[0].code, globals);
  const text = (...args) => Buffer.from(globals.call(...args));
  expect(text('MD5', 'abc').toString('hex')).toBe('900150983cd24fb0d6963f7d28e17f72');
  expect(text('base64Encode', 'é').toString()).toBe('w6k=');
  expect(text('extract', 'abc αβγ', '\\p{Greek}+').toString()).toBe('αβγ');
  expect(text('hostName').toString()).toBe('localhost');
}, 30_000);

test('workers find their tasks in a minified bundle of the engine', async () => {
  const folder = temporaryFolder();
  await build({
    input: { index: pathOf('apps/engine/dist/index.js'), worker: pathOf('apps/engine/dist/worker.js') },
    platform: 'node',
    // Some libraries read their WebAssembly from beside themselves.
    external: /^[@a-z](?!:)/,
    output: { dir: folder, minify: true, chunkFileNames: '[hash].js' },
  });
  writeFileSync(join(folder, 'package.json'), '{ "type": "module" }');
  symlinkSync(pathOf('apps/engine/node_modules'), join(folder, 'node_modules'), 'junction');
  const { open } = await import(pathToFileURL(join(folder, 'index.js')).href);
  await using database = await open(temporaryFolder(), { threads: 2 });
  await database.query('CREATE TABLE t (k UInt64, v String) ENGINE = MergeTree ORDER BY k');
  await database.query('INSERT INTO t SELECT number, toString(number % 7) FROM numbers(700000)');
  await database.query("ALTER TABLE t UPDATE v = base64Encode(v) WHERE v = '0'");
  await database.query('OPTIMIZE TABLE t FINAL');
  const result = await database.query("SELECT countIf(v = 'MA=='), uniqExact(k) FROM t FORMAT TSV");
  expect(await result.text()).toBe('100000\t700000\n');
}, 60_000);

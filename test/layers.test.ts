import { mkdirSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { temporaryFolder } from '@mt/testing';
import { expect, test } from 'vitest';
import { layerFaults } from '../scripts/layers.js';

test('no import goes against the layers', () => {
  expect(layerFaults()).toEqual([]);
});

test('each kind of bad import is found', () => {
  const root = temporaryFolder();
  const manifest = (name, dependencies) => JSON.stringify({ name, dependencies, exports: { '.': './dist/index.js' } });
  const files = {
    'packages/bytes/package.json': manifest('@mt/bytes', { '@mt/codec': '*' }),
    'packages/bytes/src/index.ts': "import '@mt/codec';",
    'packages/codec/package.json': manifest('@mt/codec', { '@mt/bytes': '*' }),
    'packages/codec/src/index.ts':
      "import '@mt/bytes/dist/text.js'; import '../../bytes/src/index.js'; await import('node:fs');",
    'apps/engine/package.json': manifest('@mt/engine', {}),
    'apps/engine/src/index.ts': "import 'node:fs'; export * from '@mt/bytes';",
  };
  for (const [path, text] of Object.entries(files)) {
    mkdirSync(dirname(join(root, path)), { recursive: true });
    writeFileSync(join(root, path), text);
  }
  expect(layerFaults(root)).toEqual([
    '@mt/bytes, index.ts: @mt/codec is not in a layer below @mt/bytes',
    '@mt/codec, index.ts: @mt/bytes/dist/text.js is not an entry point',
    '@mt/codec, index.ts: ../../bytes/src/index.js lies outside the package',
    '@mt/codec, index.ts: node:fs needs Node, so it belongs behind the /node entry point',
    '@mt/engine, index.ts: @mt/bytes is not a dependency of @mt/engine',
  ]);
});

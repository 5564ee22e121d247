// Compiles assembly/ into src/generated: the WebAssembly bytes with their typed binding, and the codes that they share.
import { existsSync, mkdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join, resolve } from 'node:path';
import { fileURLToPath } from 'node:url';
import asc from 'assemblyscript/asc';
import { assemblyEntry, binding, sharedCodes } from './generate.js';
import { findExports } from './signatures.js';

const root = fileURLToPath(new URL('..', import.meta.url));
const exported = findExports(join(root, 'assembly'));
const generated = join(root, 'src/generated');
mkdirSync(generated, { recursive: true });

const flags = [
  '-O3',
  '--noAssert',
  '--runtime',
  'stub',
  '--enable',
  'simd',
  '--use',
  'abort=',
  '--importMemory',
  '--zeroFilledMemory',
  '--exportTable',
];
// Warning 201 is about moving to 64-bit addresses.
flags.push('--disableWarning', '201');
// MT_KERNEL_NAMES=1 keeps function names, for a profiler.
if (process.env.MT_KERNEL_NAMES) flags.push('--debug');

let wasm;
const { error } = await asc.main(['entry.ts', '--baseDir', root, '--outFile', 'kernels.wasm', ...flags], {
  stderr: process.stderr,
  readFile: (name, folder) => (name === 'entry.ts' ? assemblyEntry(exported) : readIfPresent(resolve(folder, name))),
  writeFile(_, contents) {
    wasm = contents;
  },
});
if (error) throw error;
writeFileSync(join(generated, 'module.ts'), binding(exported, wasm));
writeFileSync(join(generated, 'codes.ts'), sharedCodes(exported.shared));

function readIfPresent(path) {
  return existsSync(path) ? readFileSync(path, 'utf8') : null;
}

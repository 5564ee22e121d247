// Verifies and decodes the frames of a .bin file, whatever their codecs, as `clickhouse-compressor -d` does.
//   node examples/decompress-bin.js examples/data/all_1_1_0/at.bin [OUTPUT]
import { readFile, writeFile } from 'node:fs/promises';
import { decompress } from '@mt/codec';

const [file = `${import.meta.dirname}/data/all_1_1_0/at.bin`, output] = process.argv.slice(2);

const frames = await readFile(file);
const bytes = await decompress(frames, { file });
console.log(`${frames.length} bytes hold ${bytes.length}`);
if (output) await writeFile(output, bytes, { flag: 'wx' });

// The files that hold a part's keys. All but the primary index are values end to end, as in RowBinary.
import { ByteReader, CorruptDataError, type ReadableFolder } from '@mt/bytes';
import { type CodecOptions, decompress } from '@mt/codec';
import { type DataType, type Field, readValue, type Value } from '@mt/columns';
import { PrimaryIndex } from '@mt/index';
import type { Granules } from '@mt/marks';
import { locate, parsing } from '../damage.js';
import { COMPRESSED_PRIMARY_FILE, findStem, minMaxStem, PARTITION_FILE, PRIMARY_FILE } from '../metadata/file-names.js';
import type { Part } from '../part.js';
import { readPartFile } from './files.js';
import { readGranules } from './marks.js';

async function readValues(
  folder: ReadableFolder,
  part: Part,
  name: string,
  types: readonly DataType[],
): Promise<Value[]> {
  const file = locate(folder, name);
  const reader = new ByteReader(await readPartFile(folder, part, name));
  const expected = `(${types.map((type) => type.name).join(', ')})`;
  const values = parsing(file, expected, () => types.map((type) => readValue(reader, type)));
  if (reader.remaining === 0) return values;
  throw new CorruptDataError({ file, offsetBytes: reader.offset, what: 'content', expected, found: 'more bytes' });
}

/** The value of each expression of the partition key. A part of the old engine syntax has none stored. */
export async function readPartition(
  folder: ReadableFolder,
  part: Part,
  types: readonly DataType[],
): Promise<Value[] | undefined> {
  if (types.length === 0) return [];
  return part.checksums.has(PARTITION_FILE) ? readValues(folder, part, PARTITION_FILE, types) : undefined;
}

/** The bounds of a column that the partition key uses. A part with no rows, or of the old engine syntax, has none. */
export async function readMinMax(
  folder: ReadableFolder,
  part: Part,
  { name, type }: Field,
): Promise<[min: Value, max: Value] | undefined> {
  const stem = part.rowCount > 0 ? findStem(part.checksums, minMaxStem(name), '.idx') : undefined;
  if (stem === undefined) return undefined;
  const [min, max] = await readValues(folder, part, `${stem}.idx`, [type, type]);
  return [min, max];
}

export function primaryIndexFileOf({ checksums }: Part): string {
  return checksums.has(PRIMARY_FILE) ? PRIMARY_FILE : COMPRESSED_PRIMARY_FILE;
}

/** The primary key, of these types, at each mark. */
export async function readPrimaryIndex(
  folder: ReadableFolder,
  part: Part,
  types: readonly DataType[],
  options: CodecOptions = {},
  granules?: Granules,
): Promise<PrimaryIndex> {
  if (types.length === 0 || part.rowCount === 0) return PrimaryIndex.decode(types, new Uint8Array());
  const name = primaryIndexFileOf(part);
  const file = locate(folder, name);
  const stored = await readPartFile(folder, part, name);
  const index = PrimaryIndex.decode(
    types,
    name === PRIMARY_FILE ? stored : await decompress(stored, { ...options, file }),
    file,
  );
  const { count, hasFinalMark } = granules ?? (await readGranules(folder, part, options));
  const markCount = count + Number(hasFinalMark);
  if (index.entryCount === markCount) return index;
  throw new CorruptDataError({
    file,
    what: 'entries',
    expected: `${markCount}, one for each mark`,
    found: `${index.entryCount}`,
  });
}

import { type Block, blockFromRows, type Field } from '@mt/columns';
import { sortBlock } from '@mt/merge';
import type { PartWriterOptions } from '@mt/part';
import fc from 'fast-check';
import { anyFields, anyRows } from './blocks.js';
import { scalarType } from './values.js';

/** The arguments of `writePart`, but for the folder. The block is sorted by the primary key. */
export interface PartSample {
  readonly options: PartWriterOptions & { readonly primaryKey: readonly Field[]; readonly sync: boolean };
  readonly block: Block;
}

/** Small enough that a few rows fill many granules and frames. */
const anySettings = fc.record({
  indexGranularity: fc.integer({ min: 1, max: 12 }),
  indexGranularityBytes: fc.constantFrom(0, 200, 1e7),
  minBytesForWidePart: fc.constantFrom(0, 1e7),
  minCompressBlockSize: fc.constantFrom(1, 30, 65536),
  maxCompressBlockSize: fc.constantFrom(37, 1048576),
  defaultCompressionCodec: fc.constantFrom('LZ4', 'ZSTD(1)', 'NONE'),
  compressMarks: fc.boolean(),
  compressPrimaryKey: fc.boolean(),
  writeMarksForSubstreamsInCompactParts: fc.boolean(),
  stringSerializationVersion: fc.constantFrom('with_size_stream', 'single_stream'),
  ratioOfDefaultsForSparseSerialization: fc.constantFrom(0, 0.9375, 1),
});

function partOf(primaryKey: readonly Field[], others: readonly Field[]): fc.Arbitrary<PartSample> {
  const columns = [...primaryKey, ...others];
  const order = primaryKey.map((_, position) => ({ position }));
  return fc.tuple(anyRows(columns, { minLength: 1 }), anySettings).map(([rows, settings]) => ({
    options: { columns, primaryKey, settings, sync: false },
    block: sortBlock(blockFromRows(columns, rows), order),
  }));
}

const anyKey = fc
  .array(scalarType, { minLength: 1, maxLength: 2 })
  .map((types) => types.map((type, index) => ({ name: `k${index}`, type })));

/** Any part, Wide or Compact. Its columns start with a primary key of one or two. */
export const anyPart: fc.Arbitrary<PartSample> = fc
  .tuple(anyKey, anyFields())
  .chain(([primaryKey, others]) => partOf(primaryKey, others));

// A block on the wire is one of the Native format, with two additions.
//   …       tagged fields that matter only to a merge of aggregates, each after its number as a varint; 0 ends them
//   varint  columns
//   varint  rows
//   …       for each column: its name and its type as strings; in new revisions a byte that says whether kinds of
//           serialization follow (see kinds.ts); and its rows in bulk form
// Defined by ClickHouse in src/Core/BlockInfo.cpp and src/Formats/NativeWriter.cpp.
import { type ByteReader, type ByteWriter, MergeTreeError, withContext } from '@mt/bytes';
import {
  type Block,
  type Column,
  concatBlocks,
  type DataType,
  type Field,
  parseType,
  withoutLowCardinality,
} from '@mt/columns';
import { encodeBulk } from '@mt/columns/internal';
import { blockSizes, type InputWindow, type NativeLayouts, readNativeColumn } from '@mt/formats/internal/native';
import { withArena } from '@mt/kernels';
import { checkedCount, int32, list, type Terms, text } from './fields.js';
import { readWithKinds } from './kinds.js';
import { SINCE } from './revisions.js';

export interface WireBlock {
  readonly fields: readonly Field[];
  /** Its rows. A large block is read in pieces, and one with no rows has none. */
  readonly pieces: readonly Block[];
}

export interface BlockTerms extends Terms {
  readonly layoutOf: NativeLayouts;
  /** The setting `low_cardinality_allow_in_native_format`. */
  readonly allowsLowCardinality?: boolean;
}

const INFO_FIELDS = { end: 0, isOverflow: 1, bucket: 2, unorderedBuckets: 3 };
const NO_BUCKET = -1;
const MAX_ROWS = 2 ** 27;
const MAX_COLUMNS = 2 ** 16;

function skipInfo(reader: ByteReader, terms: Terms): void {
  for (let last = 0, tag = reader.varint(); tag !== INFO_FIELDS.end; last = tag, tag = reader.varint()) {
    if (tag <= last || tag > INFO_FIELDS.unorderedBuckets)
      throw new MergeTreeError('INCORRECT_DATA', `A block starts with the field ${tag}, which is unknown or misplaced`);
    if (tag === INFO_FIELDS.unorderedBuckets) list(int32).read(reader, terms);
    else reader.skip(tag === INFO_FIELDS.bucket ? 4 : 1);
  }
}

async function readColumn(
  input: InputWindow,
  sizes: number[],
  terms: BlockTerms,
): Promise<Field & { pieces: Column[] }> {
  const { name, typeName, hasKinds } = await input.parse((reader) => ({
    name: text.read(reader, terms),
    typeName: text.read(reader, terms),
    hasKinds: terms.revision >= SINCE.serializationKinds && reader.uint8() !== 0,
  }));
  try {
    const type = parseType(typeName);
    const read = hasKinds ? readWithKinds : readNativeColumn;
    return { name, type, pieces: await read(input, terms.layoutOf(type), sizes) };
  } catch (error) {
    throw withContext(error, `The column ${name} of a block`);
  }
}

export async function readBlock(input: InputWindow, terms: BlockTerms): Promise<WireBlock> {
  const [columnCount, rowCount] = await input.parse((reader) => {
    skipInfo(reader, terms);
    const count = checkedCount(reader.varint(), 'columns', MAX_COLUMNS);
    return [count, checkedCount(reader.varint(), 'rows', count > 0 ? MAX_ROWS : 0)];
  });
  const sizes = blockSizes(rowCount);
  const columns: (Field & { pieces: Column[] })[] = [];
  while (columns.length < columnCount) columns.push(await readColumn(input, sizes, terms));
  const fields = columns.map(({ name, type }) => ({ name, type }));
  const pieceOf = (size: number, index: number): Block => ({
    fields,
    rowCount: size,
    columns: columns.map(({ pieces }) => pieces[index]),
  });
  return { fields, pieces: rowCount > 0 ? sizes.map(pieceOf) : [] };
}

/** The nearest type that the peer can read. */
function typeFor(type: DataType, { revision, allowsLowCardinality = true }: BlockTerms): DataType {
  const plain = allowsLowCardinality && revision >= SINCE.lowCardinality ? type : withoutLowCardinality(type);
  return revision < SINCE.timeZoneInType && plain.kind === 'DateTime' ? parseType('DateTime') : plain;
}

export function writeBlock(writer: ByteWriter, { fields, pieces }: WireBlock, terms: BlockTerms): void {
  const block: Block | undefined = pieces.length > 1 ? concatBlocks(fields, pieces) : pieces[0];
  writer.bytes(Uint8Array.of(INFO_FIELDS.isOverflow, 0, INFO_FIELDS.bucket));
  writer.uint32(NO_BUCKET);
  if (terms.revision >= SINCE.unorderedBuckets) writer.bytes(Uint8Array.of(INFO_FIELDS.unorderedBuckets, 0));
  writer.varint(INFO_FIELDS.end);
  writer.varint(fields.length);
  writer.varint(block?.rowCount ?? 0);
  for (const [index, field] of fields.entries()) {
    const type = typeFor(field.type, terms);
    text.write(writer, field.name, terms);
    text.write(writer, type.name, terms);
    if (terms.revision >= SINCE.serializationKinds) writer.uint8(0);
    if (block) withArena((arena) => encodeBulk(writer, terms.layoutOf(type), block.columns[index], arena));
  }
}

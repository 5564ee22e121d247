// Some files as one table.
import { basename } from 'node:path';
import { encodeUtf8, MergeTreeError } from '@mt/bytes';
import {
  type Block,
  type DataType,
  dateTimeType,
  type Field,
  isNullable,
  isNumber,
  lowCardinalityType,
  nullableType,
  repeatValue,
  types,
  unwrapType,
  type Value,
} from '@mt/columns';
import { findCommonType } from '@mt/columns/internal';
import type { InputBlock } from '@mt/formats';
import { blocksRelation, type Relation } from '@mt/query';
import type { StatementContext } from '../statement-context.js';
import { orNull } from '../tables/columns.js';
import type { DataFile } from './data-file.js';
import { FileReader, type Packing, withProgress } from './read-file.js';

const MOST_INFERRED_FILES = 50;

const VIRTUAL_COLUMNS: readonly (Field & { of(file: DataFile): Value })[] = [
  { name: '_path', type: lowCardinalityType(types.String), of: ({ path }) => encodeUtf8(path) },
  { name: '_file', type: lowCardinalityType(types.String), of: ({ path }) => encodeUtf8(basename(path)) },
  {
    name: '_size',
    type: nullableType(types.UInt64),
    of: ({ sizeBytes }) => (sizeBytes === undefined ? null : BigInt(sizeBytes)),
  },
  {
    name: '_time',
    type: nullableType(dateTimeType()),
    of: ({ modifiedAt }) => (modifiedAt === undefined ? null : Math.floor(modifiedAt / 1000)),
  },
];

/** Integers in one file and floats in another make floats, as they would within one. Failing all else, text holds both. */
function widerType(left: DataType, right: DataType): DataType {
  const [first, second] = [left, right].map(unwrapType);
  const hasFloat = isNumber(first) && isNumber(second) && (first.kind === 'Float' || second.kind === 'Float');
  const plain = findCommonType([first, second]) ?? (hasFloat ? types.Float64 : types.String);
  return isNullable(left) || isNullable(right) ? orNull(plain) : plain;
}

/** The columns of all the files, by name. One that some file lacks, or may lack, is Nullable. */
async function inferFields(readers: readonly FileReader[], pattern: string): Promise<readonly Field[]> {
  const lists: (readonly Field[])[] = [];
  for (const reader of readers.slice(0, MOST_INFERRED_FILES)) lists.push((await reader.infer()).fields);
  if (lists.length === 0)
    throw new MergeTreeError(
      'CANNOT_EXTRACT_TABLE_STRUCTURE',
      `The columns cannot be inferred, as there is no data in ${pattern}`,
    );
  if (lists.length === 1) return lists[0];
  const found = new Map<string, DataType[]>();
  for (const { name, type } of lists.flat()) found.set(name, [...(found.get(name) ?? []), type]);
  return [...found].map(([name, all]) => {
    const type = all.reduce((left, right) => (left.name === right.name ? left : widerType(left, right)));
    return { name, type: all.length < readers.length ? orNull(type) : type };
  });
}

function completed(
  { rowCount, fields: given, columns }: InputBlock,
  fields: readonly Field[],
  virtual: typeof VIRTUAL_COLUMNS,
  file: DataFile,
): Block {
  const columnOf = ({ name, type }: Field) =>
    columns[given.findIndex((field) => field.name === name)] ??
    repeatValue(type, rowCount, virtual.find((each) => each.name === name)?.of(file));
  return { rowCount, fields, columns: fields.map(columnOf) };
}

export interface FilesTable extends Packing {
  readonly files: readonly DataFile[];
  /** What the user called them. */
  readonly pattern: string;
  /** Without it, the columns are inferred. */
  readonly structure?: readonly Field[];
}

export async function filesRelation(table: FilesTable, context: StatementContext): Promise<Relation> {
  const { files, pattern, structure } = table;
  const readers = files.filter(({ sizeBytes }) => sizeBytes !== 0).map((file) => new FileReader(file, table, context));
  const fields = structure ?? (await inferFields(readers, pattern));
  const virtual = VIRTUAL_COLUMNS.filter(({ name }) => !fields.some((field) => field.name === name));
  const columns = [...fields, ...virtual.map(({ name, type }) => ({ name, type, isHidden: true }))];
  async function* blocks(wanted: readonly Field[]): AsyncGenerator<Block> {
    const only = wanted.map(({ name }) => name);
    for (const [reader, onProgress] of withProgress(readers, context)) {
      const request = { fields, only, onProgress };
      for await (const block of structure ? reader.read(request) : reader.readInferred(request))
        yield completed(block, wanted, virtual, reader.file);
    }
  }
  return {
    columns,
    scan: (request) =>
      blocksRelation(columns, () => blocks(columns.filter(({ name }) => request.columns?.includes(name) ?? true))).scan(
        request,
      ),
  };
}

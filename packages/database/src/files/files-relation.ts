// Some files as one table.

import { encodeUtf8, MergeTreeError } from '@mt/bytes';
import {
  type Block,
  dateTimeType,
  type Field,
  lowCardinalityType,
  nullableType,
  repeatValue,
  types,
  type Value,
} from '@mt/columns';
import type { Inference, InputBlock } from '@mt/formats';
import type { Relation, TableSource } from '@mt/query';
import { sentBlocksRelation } from '@mt/query/internal';
import type { TableContext } from '../interfaces/context.js';
import type { DataFile } from '../interfaces/files.js';
import { partitionFields } from './hive.js';
import { joinedColumns } from './joined-columns.js';
import { FileReader, hasName, isPositional, type Packing, withProgress } from './read-file.js';

const VIRTUAL_COLUMNS: readonly (Field & { of(file: DataFile): Value })[] = [
  { name: '_path', type: lowCardinalityType(types.String), of: ({ path }) => encodeUtf8(path) },
  {
    name: '_file',
    type: lowCardinalityType(types.String),
    of: ({ path }) => encodeUtf8(path.replace(/^.*[/\\]/s, '')),
  },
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

/** Between that of text and that of a compressed file of columns. */
const USUAL_VALUE_BYTES = 5;

type Columns = Pick<Inference, 'fields' | 'seenTypes'>;

/** Of many files, none stays in memory until it is read. */
async function columnsOf(reader: FileReader, isOnlyFile: boolean, likelyNames?: readonly string[]): Promise<Columns> {
  const { fields, seenTypes, holdsInput } = await reader.infer(likelyNames);
  if (holdsInput && !isOnlyFile) reader.forget();
  return { fields, seenTypes };
}

/** Every file counts. One that cannot tell whether it has a header, as when it has nothing else, goes by the others. */
async function inferFields(readers: readonly FileReader[], pattern: string): Promise<readonly Field[]> {
  if (readers.length === 0)
    throw new MergeTreeError(
      'CANNOT_EXTRACT_TABLE_STRUCTURE',
      `The columns cannot be inferred, as there is no data in ${pattern}`,
    );
  const undecided = (error: Error): undefined => {
    if (error.name !== 'CANNOT_EXTRACT_TABLE_STRUCTURE') throw error;
  };
  const first: (Columns | undefined)[] = [];
  for (const reader of readers) first.push(await columnsOf(reader, readers.length === 1).catch(undecided));
  const named = first.map((found) => (found && !isPositional(found.fields) ? found : undefined));
  const likelyNames = [...new Set(named.flatMap((found) => found?.fields.map(({ name }) => name) ?? []))];
  const all: Columns[] = [];
  for (const [place, reader] of readers.entries()) {
    if (!named[place] && likelyNames.length > 0) reader.forget();
    all.push(named[place] ?? (await columnsOf(reader, readers.length === 1, likelyNames)));
  }
  return joinedColumns(all);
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

/** Rough as it is, it tells a table of facts from a small one beside it. */
function guessedSize(files: readonly DataFile[], columnCount: number): { rowCount: number } | undefined {
  const totalBytes = files.reduce((total, { sizeBytes = Number.NaN }) => total + sizeBytes, 0);
  return Number.isNaN(totalBytes) ? undefined : { rowCount: totalBytes / (columnCount * USUAL_VALUE_BYTES) };
}

export interface FilesTable extends Packing {
  readonly files: readonly DataFile[];
  /** What the user called them. */
  readonly pattern: string;
  /** Without it, the columns are inferred. */
  readonly structure?: readonly Field[];
}

export async function filesRelation(table: FilesTable, context: TableContext): Promise<Relation> {
  const { files, pattern, structure } = table;
  const readers = files.filter(({ sizeBytes }) => sizeBytes !== 0).map((file) => new FileReader(file, table, context));
  const own = structure ?? (await inferFields(readers, pattern));
  const ofFolders = partitionFields(readers.map(({ partition }) => partition)).filter(
    ({ name }) => !hasName(own, name),
  );
  const fields = structure ?? [...own, ...ofFolders];
  const virtual = VIRTUAL_COLUMNS.filter(({ name }) => !hasName(fields, name));
  // As in ClickHouse, `*` has the folders' columns only if it was inferred.
  const extra = structure ? ofFolders : [];
  const columns = [...fields, ...[...extra, ...virtual].map(({ name, type }) => ({ name, type, isHidden: true }))];
  async function* blocks(wanted: readonly Field[]): AsyncGenerator<Block> {
    const only = wanted.map(({ name }) => name);
    for (const [reader, onProgress] of withProgress(readers, context)) {
      const request = { fields, extra, only, onProgress };
      for await (const block of structure ? reader.read(request) : reader.readInferred(request))
        yield completed(block, wanted, virtual, reader.file);
    }
  }
  return { ...sentBlocksRelation(columns, blocks), statistics: () => guessedSize(files, own.length) };
}

export async function filesSource(table: FilesTable, context: TableContext): Promise<TableSource> {
  return { kind: 'relation', relation: await filesRelation(table, context) };
}

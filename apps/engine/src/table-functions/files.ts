// file(), url(), s3() and format(), and the names after FROM that stand for data outside any table.
import { decodeUtf8, MergeTreeError } from '@mt/bytes';
import { withContext } from '@mt/bytes/internal';
import { type Field, parseType, type TupleType, unwrapType } from '@mt/columns';
import { checkTimeZonesOf } from '@mt/columns/internal';
import type { TableSource } from '@mt/query';
import type { Expression, TableName } from '@mt/sql';
import { literal } from '@mt/sql/internal';
import type { DataFile } from '../files/data-file.js';
import { type FilesTable, filesRelation } from '../files/files-relation.js';
import { filesAt, PLACES, type Place } from '../files/places.js';
import type { StatementContext } from '../statement-context.js';
import { isCall } from '../tables/syntax.js';
import { checkArgumentCount, type TableFunction, type TableFunctionCall } from './table-function.js';

async function bytesArgument({ call, constant }: TableFunctionCall, index: number): Promise<Uint8Array> {
  const { value, type } = await constant(index);
  if (unwrapType(type).kind === 'String' && value !== null) return value as Uint8Array;
  throw new MergeTreeError('BAD_ARGUMENTS', `Argument ${index + 1} of ${call.name} must be a string, not ${type.name}`);
}

/** A name, such as that of a format, needs no quotes. */
async function textArgument(tableCall: TableFunctionCall, index: number): Promise<string | undefined> {
  const node = tableCall.call.args[index];
  if (node?.kind === 'identifier' && index > 0) return node.parts.join('.');
  return node && decodeUtf8(await bytesArgument(tableCall, index));
}

/** The columns that text such as `a UInt8, b String` lists. For `auto` there are none. */
export function parseStructure(text = 'auto'): Field[] | undefined {
  if (text === 'auto') return undefined;
  try {
    const { names, elements } = checkTimeZonesOf(parseType(`Tuple(${text})`)) as TupleType;
    if (!names) throw new MergeTreeError('SYNTAX_ERROR', 'Each column needs a name and a type');
    return names.map((name, place) => ({ name, type: elements[place] }));
  } catch (error) {
    throw withContext(error, `The structure '${text}'`);
  }
}

export async function structureArgument(tableCall: TableFunctionCall, index: number): Promise<Field[] | undefined> {
  return parseStructure(await textArgument(tableCall, index));
}

/** `file(path [, format [, structure [, compression]]])`, and the same for `url` and `s3`. */
export async function placeOf({ call, context, constant }: TableFunctionCall): Promise<Place | undefined> {
  const makePlace = PLACES.get(call.name.toLowerCase());
  if (!makePlace) return undefined;
  checkArgumentCount(call, 1, call.name.toLowerCase() === 'file' ? 4 : 7);
  // An argument may use the query's aliases. A bare name after the first is that of a format.
  const args: Expression[] = [];
  for (const [index, node] of call.args.entries()) {
    const isKept = (node.kind === 'identifier' && index > 0) || isCall(node, 'headers', 'equals');
    args.push(isKept ? node : literal(await bytesArgument({ call, context, constant }, index)));
  }
  return makePlace(args, context, true);
}

async function sourceOf(table: FilesTable, context: StatementContext): Promise<TableSource> {
  return { kind: 'relation', relation: await filesRelation(table, context) };
}

export const outsideFiles: TableFunction = async (tableCall) => {
  const place = (await placeOf(tableCall)) as Place;
  return sourceOf(
    { ...place, structure: parseStructure(place.structure), files: await place.files() },
    tableCall.context,
  );
};

/** `format([format,] [structure,] data)` */
export const format: TableFunction = async (tableCall) => {
  const { call, context } = tableCall;
  checkArgumentCount(call, 1, 3);
  const [first] = call.args;
  const bytes = await bytesArgument(tableCall, call.args.length - 1);
  const name = 'the data';
  const data: DataFile = {
    name,
    path: '',
    sizeBytes: bytes.length,
    open: () => ({ kind: 'stream', name, chunks: [bytes] }),
  };
  const formatName = async () => (first.kind === 'identifier' ? first.parts.join('.') : textArgument(tableCall, 0));
  const named = call.args.length > 1 ? await formatName() : undefined;
  const structure = call.args.length === 3 ? await structureArgument(tableCall, 1) : undefined;
  return sourceOf({ files: [data], pattern: 'the argument', format: named, structure }, context);
};

/** `null(structure)` has no rows, and takes any. */
export const nullTable: TableFunction = async (tableCall) => {
  checkArgumentCount(tableCall.call, 0, 1);
  return sourceOf(
    { files: [], pattern: 'null()', structure: await structureArgument(tableCall, 0) },
    tableCall.context,
  );
};

/** The data that came with the statement under this name, or the file that it names, unless a table has the name. */
export async function outsideTable(tableName: TableName, context: StatementContext): Promise<TableSource | undefined> {
  const { database, name } = tableName;
  const given = context.run.tables?.get(name);
  if (database !== undefined || !(given || /[./]/.test(name)) || (await context.findEntry(tableName))) return undefined;
  if (given) return sourceOf(given, context);
  const isKnownKind = context.instance.formats.nameForFile(name) !== undefined || /\/|\.(txt|gz|zst)$/i.test(name);
  try {
    return await sourceOf({ pattern: name, files: filesAt(name, context) }, context);
  } catch (error) {
    // A name such as `db.table`, quoted whole by mistake, is better reported as a table that is missing.
    if (isKnownKind || !['FILE_DOESNT_EXIST', 'DATABASE_ACCESS_DENIED'].includes((error as Error).name)) throw error;
    return undefined;
  }
}

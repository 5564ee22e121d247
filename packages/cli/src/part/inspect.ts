import { basename } from 'node:path';
import { localFolder } from '@mt/bytes/node';
import { describeSkipIndexes, inspectPart, type PartSummary, readPrimaryIndex, readStatistics } from '@mt/part';
import type { TableSchema } from '@mt/table';
import type { Application } from '../application.js';
import { Flags } from '../flags.js';
import {
  COMMON_FLAGS,
  keysOf,
  keyText,
  pathArgument,
  printJson,
  printLines,
  schemaFinder,
  valueText,
} from './common.js';

/** The primary key's expressions, and its value at each mark. */
async function markKeys(
  path: string,
  { part }: PartSummary,
  schema: TableSchema | undefined,
): Promise<{ names: string[]; texts: string[] } | undefined> {
  const { sortingKey = [], primaryKeyLength } = keysOf(schema, path, part.fields);
  const fields = sortingKey.slice(0, primaryKeyLength);
  if (fields.length === 0) return undefined;
  const index = await readPrimaryIndex(
    localFolder(path),
    part,
    fields.map(({ type }) => type),
    schema,
  );
  const texts = Array.from({ length: index.entryCount }, (_, mark) =>
    keyText(
      fields.map((__, column) => index.values(column)[mark]),
      fields,
      schema?.timeZone ?? 'UTC',
    ),
  );
  return { names: fields.map(({ name }) => name), texts };
}

/** Numbers go to the right. */
function aligned(rows: readonly (readonly (string | number)[])[]): string[] {
  const texts = rows.map((row) => row.map((cell) => cell.toLocaleString('en-US')));
  const widths = texts[0].map((_, column) => Math.max(...texts.map((row) => row[column].length)));
  const isNumeric = (column: number): boolean => rows.some((row) => typeof row[column] === 'number');
  return texts.map((row) =>
    row
      .map((text, column) => (isNumeric(column) ? text.padStart(widths[column]) : text.padEnd(widths[column])))
      .join('  ')
      .trimEnd(),
  );
}

const MAX_LISTED_STREAMS = 4;

/** In a Compact part one entry has all of a column's streams, of which a JSON has hundreds. */
function shortened(list: string): string {
  const names = list.split(', ');
  return names.length > MAX_LISTED_STREAMS ? `${names[0]}, and ${names.length - 1} more` : list;
}

function streamTable({ columns }: PartSummary): string[] {
  const rows = columns.flatMap(({ name, type, isSparse, streams }) =>
    streams.map((stream, index) => [
      ...(index === 0 ? [name, `${type.name}${isSparse ? ', sparse' : ''}`] : ['', '']),
      shortened(stream.name),
      stream.storedBytes,
      stream.decodedBytes,
      stream.frameCount,
      stream.codecs.join(' or '),
    ]),
  );
  return aligned([['column', 'type', 'streams', 'stored', 'decoded', 'frames', 'codec'], ...rows]);
}

function indexTable({ part }: PartSummary): string[] {
  const rows = describeSkipIndexes(part).flatMap(({ name, files }) =>
    files.map((file, place) => [place === 0 ? name : '', file.role, file.storedBytes, file.decodedBytes]),
  );
  return rows.length > 0 ? ['', ...aligned([['index', 'holds', 'stored', 'decoded'], ...rows])] : [];
}

async function statisticsOf(path: string, { part }: PartSummary, schema: TableSchema | undefined) {
  const stored = await readStatistics(localFolder(path), part, { codecs: schema?.codecs });
  return stored.map(({ name, type, kinds, bounds, distinctCount, nullCount }) => {
    const [min, max] = bounds?.map((bound) => valueText(bound, type, schema?.timeZone ?? 'UTC')) ?? [];
    return { column: name, kinds, min, max, distinctCount, nullCount };
  });
}

function statisticsTable(statistics: Awaited<ReturnType<typeof statisticsOf>>): string[] {
  const rows = statistics.map(({ column, kinds, min, max, distinctCount, nullCount }) =>
    [column, kinds.join(', '), min, max, distinctCount, nullCount].map((cell) => cell ?? ''),
  );
  const head = ['column', 'statistics', 'min', 'max', 'distinct', 'nulls'];
  return rows.length > 0 ? ['', ...aligned([head, ...rows])] : [];
}

export async function inspect(args: readonly string[], application: Application): Promise<undefined> {
  const flags = new Flags(args, COMMON_FLAGS);
  const path = await pathArgument(flags);
  const codecs = application.plugins?.flatMap((plugin) => plugin.codecs ?? []);
  const summary = await inspectPart(localFolder(path), { codecs });
  const { part, granules, columns } = summary;
  const schema = await schemaFinder(flags.text('schema'), application)(path);
  const keys = await markKeys(path, summary, schema);
  const statistics = await statisticsOf(path, summary, schema);
  const { format, rowCount, sizeBytes, markExtension } = part;
  if (flags.isOn('json')) {
    const { starts, count } = granules;
    printJson({
      ...{ name: basename(path), format, rowCount, sizeBytes, markExtension, primaryKey: keys?.names },
      columns: columns.map((column) => ({ ...column, type: column.type.name })),
      skipIndexes: describeSkipIndexes(part),
      statistics,
      granules: Array.from({ length: count }, (_, index) => ({
        firstRow: starts[index],
        rowCount: starts[index + 1] - starts[index],
        firstKey: keys?.texts[index],
      })),
      lastKey: granules.hasFinalMark ? keys?.texts.at(-1) : undefined,
    });
    return;
  }
  const range = keys?.texts.length
    ? [
        `Primary key (${keys.names.join(', ')}): from ${keys.texts[0]} to ${keys.texts.at(-1)}${granules.hasFinalMark ? '' : ' or beyond'}`,
      ]
    : [];
  const [rows, granuleCount, bytes] = [rowCount, granules.count, sizeBytes].map((count) =>
    count.toLocaleString('en-US'),
  );
  printLines([
    `${basename(path)}: ${format}, ${rows} rows in ${granuleCount} granules, ${bytes} bytes, .${markExtension} marks`,
    ...range,
    '',
    ...streamTable(summary),
    ...indexTable(summary),
    ...statisticsTable(statistics),
  ]);
}

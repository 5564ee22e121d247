// ClickHouse's `UPDATE … SET` leaves a patch part: the new values of some columns, and for each row where it belongs.
// That is `_part` and `_part_offset`; or, once that part has been merged away, `_block_number` and `_block_offset`.

import { decodeUtf8, firstIndexWhere } from '@mt/bytes';
import {
  type Column,
  castColumn,
  columnValues,
  concatColumns,
  copyColumn,
  type Field,
  sliceColumn,
  takeRows,
} from '@mt/columns';
import { type Arena, withArena } from '@mt/kernels';
import { overlaps, type PartName, PartReader, parsePartName } from '@mt/part';
import { openTablePart, type PartAddress } from '../parts/table-part.js';
import { replaceRows } from '../replace-rows.js';
import type { TableStore } from '../store.js';
import { BLOCK_NUMBER, BLOCK_OFFSET, ROW_EXISTS } from './virtual-columns.js';

/** The new values of one column of one part. */
export interface ColumnPatch {
  /** Ascending rows of the part. */
  readonly rows: readonly number[];
  readonly values: Column;
}

const PLACE_COLUMNS = ['_part', '_part_offset', '_part_data_version', BLOCK_NUMBER.name, BLOCK_OFFSET.name];

interface PatchRow {
  /** Its place in the patch. */
  readonly row: number;
  readonly version: number;
  /** The row of the part, or else the key by which to find it. */
  readonly target: number | string;
}

interface Patch {
  readonly rows: readonly PatchRow[];
  readonly columns: ReadonlyMap<string, Column>;
}

export const blockKey = (number: unknown, offset: unknown): string => `${number} ${offset}`;

async function readPatch(store: TableStore, folderName: string, address: PartAddress): Promise<Patch> {
  const { schema, folder } = store;
  const part = await openTablePart(store, folderName);
  const reader = await PartReader.open(folder.at(folderName), part, schema);
  const read = await reader.read(part.fields.map(({ name }) => name)).finally(() => reader.close());
  const [names, offsets, versions, blockNumbers, blockOffsets] = PLACE_COLUMNS.map((name) => {
    const position = part.fields.findIndex((field) => field.name === name);
    return columnValues(read[position], part.fields[position].type);
  });
  const own = parsePartName(address.name) as PartName;
  const rows = names.flatMap((name, row): PatchRow | [] => {
    const source = parsePartName(decodeUtf8(name as Uint8Array));
    const version = Number(versions[row]);
    if (!source || !overlaps(source, own) || version <= address.dataVersion) return [];
    const isSame = source.level === own.level && source.minBlock === own.minBlock && source.maxBlock === own.maxBlock;
    return { row, version, target: isSame ? Number(offsets[row]) : blockKey(blockNumbers[row], blockOffsets[row]) };
  });
  const cast = (position: number, { type }: Field): Column =>
    withArena((arena) =>
      copyColumn(
        castColumn(read[position], part.fields[position].type, type, arena, { timeZone: schema.timeZone ?? 'UTC' }),
      ),
    );
  const columns = [...schema.columns, ROW_EXISTS].flatMap((field) => {
    const position = part.fields.findIndex(({ name }) => name === field.name);
    return position >= 0 ? [[field.name, cast(position, field)] as const] : [];
  });
  return { rows, columns: new Map(columns) };
}

/** Of the values for one row, that of the latest version counts. */
function columnPatch(name: string, patches: readonly Patch[], found: ReadonlyMap<string, number>): ColumnPatch {
  const latest = new Map<number, { version: number; source: number }>();
  const pieces: Column[] = [];
  let firstSource = 0;
  for (const { rows, columns } of patches) {
    const column = columns.get(name);
    if (!column) continue;
    for (const { row, version, target } of rows) {
      const at = typeof target === 'number' ? target : found.get(target);
      if (at !== undefined && version >= (latest.get(at)?.version ?? 0))
        latest.set(at, { version, source: firstSource + row });
    }
    pieces.push(column);
    firstSource += column.length;
  }
  const entries = [...latest].sort(([left], [right]) => left - right);
  const sources = Uint32Array.from(entries, ([, { source }]) => source);
  const values = withArena((arena) => copyColumn(takeRows(concatColumns(pieces, arena), sources, arena)));
  return { rows: entries.map(([row]) => row), values };
}

/** By column name. `locate` gives the row of the part for each of some block keys that it has. */
export async function readPatches(
  store: TableStore,
  address: PartAddress,
  locate: (keys: ReadonlySet<string>) => Promise<Map<string, number>>,
): Promise<Map<string, ColumnPatch>> {
  const patches: Patch[] = [];
  for (const folderName of address.patches ?? []) patches.push(await readPatch(store, folderName, address));
  const keys = new Set(
    patches.flatMap(({ rows }) => rows.flatMap(({ target }) => (typeof target === 'string' ? target : []))),
  );
  const found = keys.size > 0 ? await locate(keys) : new Map<string, number>();
  const names = new Set(patches.flatMap(({ columns }) => [...columns.keys()]));
  return new Map([...names].map((name) => [name, columnPatch(name, patches, found)]));
}

function countBelow(rows: readonly number[], limit: number): number {
  return firstIndexWhere(0, rows.length, (index) => rows[index] >= limit);
}

/** `column` has the part's rows from `firstRow` on. */
export function applyPatch(column: Column, firstRow: number, { rows, values }: ColumnPatch, arena: Arena): Column {
  const start = countBelow(rows, firstRow);
  const end = countBelow(rows, firstRow + column.length);
  if (start === end) return column;
  const targets = Uint32Array.from(rows.slice(start, end), (row) => row - firstRow);
  return replaceRows(column, targets, sliceColumn(values, start, end, arena), arena);
}

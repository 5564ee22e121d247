// What the parts' statistics say of a table. Nothing here decides an answer, so it may be partial or a little old.
import { CorruptDataError, mapInBatches } from '@mt/bytes';
import type { Condition } from '@mt/index';
import { type ColumnStatistics, type Part, readStatistics } from '@mt/part';
import { ColumnEstimates, type Share } from '@mt/part/internal';
import type { TablePart } from '../parts/table-part.js';
import type { TableSchema } from '../schema.js';
import { shareMeeting } from './shares.js';

export interface TableEstimates {
  readonly rowCount: number;
  distinctCount(column: string): number | undefined;
  shareMeeting(condition: Condition): Share | undefined;
}

export interface MeasuredPart {
  readonly part: TablePart;
  readonly metadata: Part;
}

/** The largest parts hold most of the rows. */
const MAX_PARTS_READ = 16;
/** Statistics of a smaller share of the rows say too little of the rest. */
const MIN_COVERED_SHARE = 1 / 4;
/** Estimates serve until a mutation, or until the parts with statistics have grown or shrunk by this share. */
const MAX_DRIFT = 0.2;

interface Kept {
  readonly measuredRows: number;
  readonly lastMutation: number;
  readonly columns: Map<string, ColumnEstimates | undefined>;
}

const kept = new WeakMap<TableSchema, Kept>();

const rowsOf = (parts: readonly MeasuredPart[]): number =>
  parts.reduce((total, { metadata }) => total + metadata.rowCount, 0);

function keptFor(schema: TableSchema, measured: readonly MeasuredPart[]): Kept {
  const measuredRows = rowsOf(measured);
  const lastMutation = measured.reduce((last, { part }) => Math.max(last, part.name.mutation), 0);
  const known = kept.get(schema);
  if (known?.lastMutation === lastMutation && Math.abs(known.measuredRows - measuredRows) <= measuredRows * MAX_DRIFT)
    return known;
  const fresh = { measuredRows, lastMutation, columns: new Map() };
  kept.set(schema, fresh);
  return fresh;
}

/** A query needs no statistics, so damaged ones are left for CHECK TABLE to report. */
function readIfSound(
  { part, metadata }: MeasuredPart,
  { codecs }: TableSchema,
  columns: readonly string[],
): Promise<ColumnStatistics[]> {
  return readStatistics(part.folder, metadata, { codecs, columns }).catch((error) =>
    error instanceof CorruptDataError ? [] : Promise.reject(error),
  );
}

/** `measured` are the parts that have statistics, of a table with `rowCount` rows. Only the named columns are read. */
export async function estimatesOf(
  schema: TableSchema,
  measured: readonly MeasuredPart[],
  rowCount: number,
  names: readonly string[],
): Promise<TableEstimates | undefined> {
  if (rowsOf(measured) < rowCount * MIN_COVERED_SHARE) return undefined;
  const { columns } = keptFor(schema, measured);
  const missing = names.filter((name) => !columns.has(name));
  const largest = measured
    .toSorted((left, right) => right.metadata.rowCount - left.metadata.rowCount)
    .slice(0, MAX_PARTS_READ);
  const stored =
    missing.length > 0 ? (await mapInBatches(largest, (each) => readIfSound(each, schema, missing))).flat() : [];
  for (const name of missing) {
    const typeName = schema.columns.find((column) => column.name === name)?.type.name;
    const own = stored.filter((each) => each.name === name && each.type.name === typeName && each.rowCount > 0);
    const estimates = own.length > 0 ? new ColumnEstimates(own) : undefined;
    columns.set(name, estimates && estimates.rowCount >= rowsOf(largest) * MIN_COVERED_SHARE ? estimates : undefined);
  }
  return {
    rowCount,
    distinctCount(name) {
      const { distinctCount, rowCount: seenRows = 0 } = columns.get(name) ?? {};
      // The more of the values seen are different, the more new ones the other rows have.
      return distinctCount && distinctCount * (rowCount / seenRows) ** Math.min(distinctCount / seenRows, 1);
    },
    shareMeeting: (condition) => shareMeeting(condition, columns),
  };
}

// Splits the rows of an insert by partition and sorts them, with one sort and one gather for each column.
import { MergeTreeError, yieldIfDue } from '@mt/bytes';
import {
  type Block,
  type Column,
  copyValue,
  type Field,
  type FixedColumn,
  fixedColumn,
  flatten,
  KeyTable,
  sliceColumn,
  sortByBucket,
  takeRows,
  types,
  type Value,
  valueAt,
} from '@mt/columns';
import { Arena, withArena } from '@mt/kernels';
import { foldSorted, type MergeEngine, sortedRows } from '@mt/merge';
import { keepKeys } from '../blocks.js';
import { KeyedLayout } from '../scan/sorted-rows.js';
import type { Expression, TableSchema } from '../schema.js';
import type { HeldRows } from './held-rows.js';

// No column of a table has a zero byte in its name.
const ROW_NUMBER: Field = { name: '\0row', type: types.UInt32 };

/** The rows of one partition, in key order. */
export interface PartitionRows {
  readonly values: readonly Value[];
  readonly block: Block;
}

/** Where a partition's rows lie once they are sorted. */
interface Stretch {
  readonly values: Value[];
  readonly start: number;
  readonly end: number;
}

interface Partitioning {
  /** For each row, the number of its partition in order of first appearance. */
  readonly numbers?: Uint32Array;
  readonly partitions: readonly Stretch[];
}

function partition(rows: HeldRows, key: Expression | undefined, maxPartitions: number, arena: Arena): Partitioning {
  if (!key?.fields.length) return { partitions: [{ values: [], start: 0, end: rows.rowCount }] };
  const keyTypes = key.fields.map(({ type }) => type);
  const table = new KeyTable(keyTypes, arena);
  const numbers = table.insert(rows.evaluate(key, arena), rows.rowCount, arena);
  if (maxPartitions > 0 && table.size > maxPartitions) {
    const message = `One block of the insert has ${table.size} partitions, and max_partitions_per_insert_block is ${maxPartitions}. Partitions are meant to be few, such as one for each month`;
    throw new MergeTreeError('TOO_MANY_PARTS', message);
  }
  const starts = table.size > 1 ? sortByBucket(numbers, table.size, arena).starts : [0, rows.rowCount];
  const keys = table.keyColumns(arena);
  const partitions = Array.from({ length: table.size }, (_, number) => ({
    values: keys.map((column, index) => copyValue(valueAt(column, keyTypes[index], number))),
    start: starts[number],
    end: starts[number + 1],
  }));
  return { numbers: table.size > 1 ? numbers : undefined, partitions };
}

function sortOrder(
  rows: HeldRows,
  { sortingKey }: TableSchema,
  numbers: Uint32Array | undefined,
  arena: Arena,
): Uint32Array {
  const columns = sortingKey ? rows.evaluate(sortingKey, arena) : [];
  const keys = (sortingKey?.fields ?? []).map((field, index) => ({
    field,
    column: columns[index],
    descending: sortingKey?.descending?.[index],
  }));
  if (numbers)
    keys.unshift({ column: fixedColumn(numbers), field: { name: 'partition', type: types.UInt32 }, descending: false });
  const block = {
    fields: keys.map(({ field }) => field),
    columns: keys.map(({ column }) => column),
    rowCount: rows.rowCount,
  };
  return sortedRows(
    block,
    keys.map(({ descending }, position) => ({ position, descending })),
    arena,
  );
}

/** The rows' numbers in the order in which they are written, and each partition's stretch of those. */
interface Arrangement {
  readonly order: Uint32Array;
  readonly partitions: readonly Stretch[];
}

/** An engine that only picks rows, and the time by which it goes, in seconds. */
interface Picker {
  readonly engine: MergeEngine;
  readonly now: number;
}

/** Leaves out the rows that an engine drops. It is shown only the columns that it goes by, so the rest are copied once. */
async function pickRows(
  rows: HeldRows,
  schema: TableSchema,
  { engine, now }: Picker,
  { order, partitions }: Arrangement,
): Promise<Arrangement> {
  const layout = new KeyedLayout(schema, engine.inputs ?? []);
  const arena = new Arena();
  try {
    const columns = layout.columns.map((field) => takeRows(rows.column(field, arena), order, arena));
    const keyed = layout.addKeys({ fields: layout.columns, columns, rowCount: order.length }, arena);
    const fields = [...keyed.fields, ROW_NUMBER];
    const numbered = [...keyed.columns, fixedColumn(arena.copy(order))];
    const kept: Stretch[] = [];
    let keptCount = 0;
    for (const { values, start, end } of partitions) {
      const block = {
        fields,
        columns: numbered.map((each) => sliceColumn(each, start, end, arena)),
        rowCount: end - start,
      };
      const firstKept = keptCount;
      for await (const piece of foldSorted([block], layout.order, engine, { now })) {
        order.set((flatten(piece.columns[fields.length - 1], arena) as FixedColumn<Uint32Array>).data, keptCount);
        keptCount += piece.rowCount;
      }
      kept.push({ values, start: firstKept, end: keptCount });
    }
    return { order: order.subarray(0, keptCount), partitions: kept };
  } finally {
    arena.release();
  }
}

export interface ArrangeOptions {
  /** There is no limit without it, or with 0. */
  readonly maxPartitions?: number;
  readonly picker?: Picker;
}

/** Uses up the rows, which have the table's columns. Partitions come in order of first appearance, as views of the arena. */
export async function arrange(
  schema: TableSchema,
  rows: HeldRows,
  { maxPartitions = 0, picker }: ArrangeOptions,
  arena: Arena,
): Promise<PartitionRows[]> {
  const all = withArena((scratch) => {
    const { partitions, numbers } = partition(rows, schema.partitionKey, maxPartitions, scratch);
    return { partitions, order: arena.copy(sortOrder(rows, schema, numbers, scratch)) };
  });
  const { partitions, order } = picker ? await pickRows(rows, schema, picker, all) : all;
  const sorted: Column[] = [];
  for (const [position, field] of schema.columns.entries()) {
    sorted.push(withArena((scratch) => keepKeys(takeRows(rows.column(field, scratch), order, arena), arena)));
    rows.releaseColumn(position);
    await yieldIfDue();
  }
  return partitions.map(({ values, start, end }) => {
    const columns = sorted.map((column) => sliceColumn(column, start, end, arena));
    return { values, block: { fields: schema.columns, columns, rowCount: end - start } };
  });
}

// Splits the rows of an insert by partition and sorts them, with one sort and one gather for each column.
import { MergeTreeError } from '@mt/bytes';
import { breathe } from '@mt/bytes/internal';
import {
  type Block,
  type Column,
  concatColumns,
  fixedColumn,
  KeyTable,
  sliceColumn,
  takeRows,
  types,
  type Value,
  valueAt,
} from '@mt/columns';
import { copyValue, sortByBucket } from '@mt/columns/internal';
import { type Arena, withArena } from '@mt/kernels';
import { sortedRows } from '@mt/merge/internal';
import { keepKeys } from '../blocks.js';
import { evaluateOn, ownerOf } from '../scan/table-columns.js';
import type { Expression, TableSchema } from '../schema.js';

/** The rows of one partition, in key order. */
export interface PartitionRows {
  readonly values: readonly Value[];
  readonly block: Block;
}

interface Partitioning {
  /** For each row, the number of its partition in order of first appearance. */
  readonly numbers?: Uint32Array;
  readonly partitions: readonly { readonly values: Value[]; readonly start: number; readonly end: number }[];
}

class Rows {
  readonly rowCount: number;
  readonly #blocks: readonly Block[];

  constructor(blocks: readonly Block[]) {
    this.#blocks = blocks;
    this.rowCount = blocks.reduce((total, { rowCount }) => total + rowCount, 0);
  }

  join(position: number, arena: Arena): Column {
    return concatColumns(
      this.#blocks.map(({ columns }) => columns[position]),
      arena,
    );
  }

  evaluate(expression: Expression, arena: Arena): Column[] {
    const all = this.#blocks[0].fields;
    const fields = [...new Set(expression.inputs.map((name) => ownerOf(all, name)))];
    const columns = fields.map((field) => this.join(all.indexOf(field), arena));
    return evaluateOn({ fields, columns, rowCount: this.rowCount }, expression, arena);
  }
}

function partition(rows: Rows, key: Expression | undefined, maxPartitions: number, arena: Arena): Partitioning {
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
  rows: Rows,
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

/** The blocks have the table's columns, in its order. Partitions come in order of first appearance, as views of the arena. */
export async function arrange(
  schema: TableSchema,
  blocks: readonly Block[],
  maxPartitions: number,
  arena: Arena,
): Promise<PartitionRows[]> {
  const rows = new Rows(blocks);
  const { partitions, order } = withArena((scratch) => {
    const { partitions, numbers } = partition(rows, schema.partitionKey, maxPartitions, scratch);
    return { partitions, order: arena.copy(sortOrder(rows, schema, numbers, scratch)) };
  });
  const sorted: Column[] = [];
  for (const position of schema.columns.keys()) {
    sorted.push(withArena((scratch) => keepKeys(takeRows(rows.join(position, scratch), order, arena), arena)));
    await breathe();
  }
  return partitions.map(({ values, start, end }) => {
    const columns = sorted.map((column) => sliceColumn(column, start, end, arena));
    return { values, block: { fields: schema.columns, columns, rowCount: end - start } };
  });
}

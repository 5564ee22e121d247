import { isInHeap, type TypedArray, withArena } from '@mt/kernels';
import type { Block, Field } from '../column.js';
import { columnValues, copyValue } from '../values/from-column.js';
import { columnFromValues } from '../values/to-column.js';
import type { Value } from '../values/value.js';
import { concatColumns } from './concat.js';
import { copyColumn, mapArrays } from './ownership.js';
import { sliceColumn } from './slice.js';

/** A block of rows, each a value for every field. */
export function blockFromRows(fields: readonly Field[], rows: readonly (readonly Value[])[]): Block {
  const columns = fields.map(({ type }, index) =>
    columnFromValues(
      type,
      rows.map((row) => row[index]),
    ),
  );
  return { rowCount: rows.length, fields, columns };
}

/** The reverse of `blockFromRows`. The values share no memory with the block. */
export function blockToRows({ fields, columns, rowCount }: Block): Value[][] {
  const values = columns.map((column, index) => columnValues(column, fields[index].type));
  return Array.from({ length: rowCount }, (_, row) => values.map((list) => copyValue(list[row])));
}

/** Any number of blocks with these fields, as one in ordinary memory. */
export function concatBlocks(fields: readonly Field[], blocks: readonly Block[]): Block {
  if (blocks.length === 0) return blockFromRows(fields, []);
  const joinAt = (index: number) =>
    withArena((arena) =>
      copyColumn(
        concatColumns(
          blocks.map(({ columns }) => columns[index]),
          arena,
        ),
      ),
    );
  return {
    rowCount: blocks.reduce((total, { rowCount }) => total + rowCount, 0),
    fields,
    columns: fields.map((_, index) => joinAt(index)),
  };
}

/** The rows from `start` up to `end`, in ordinary memory. */
export function sliceBlock({ fields, columns }: Block, start: number, end: number): Block {
  return withArena((arena) => ({
    rowCount: end - start,
    fields,
    columns: columns.map((column) => copyColumn(sliceColumn(column, start, end, arena))),
  }));
}

/** The same rows, of a block in ordinary memory, whose arrays the result shares where it can. */
export function viewOfRows({ fields, columns }: Block, start: number, end: number): Block {
  return withArena((arena) => {
    const keep = <Elements extends TypedArray>(array: Elements): Elements =>
      isInHeap(array) ? (array.slice() as Elements) : array;
    return {
      rowCount: end - start,
      fields,
      columns: columns.map((column) => mapArrays(sliceColumn(column, start, end, arena), keep, arena)),
    };
  });
}

import { giveAway } from '@mt/bytes';
import { type Column, type Field, giveAwayColumn } from '@mt/columns';
import type { InputBlock } from '../format.js';

/** About how many rows a reader puts in a block. */
export const BLOCK_ROWS = 65536;

/** A column in ordinary memory that nothing else holds. */
export interface InputColumn {
  readonly field: Field;
  readonly column: Column;
  readonly omitted?: Uint8Array;
}

/** A block whose columns are in the order of `fields`, and which an executor may move to another thread. */
export function inputBlock(rowCount: number, given: readonly InputColumn[], fields: readonly Field[]): InputBlock {
  const byName = new Map(given.map((input) => [input.field.name, input]));
  const inputs = fields.flatMap(({ name }) => byName.get(name) ?? []);
  const omitted = new Map<string, Uint8Array>();
  for (const input of inputs) if (input.omitted) omitted.set(input.field.name, giveAway(input.omitted));
  return {
    rowCount,
    fields: inputs.map(({ field }) => field),
    columns: inputs.map(({ column }) => giveAwayColumn(column)),
    ...(omitted.size > 0 && { omitted }),
  };
}

/** A block that came from another thread may move on to a third. */
export function giveAwayBlock(block: InputBlock): InputBlock {
  for (const column of block.columns) giveAwayColumn(column);
  for (const mask of block.omitted?.values() ?? []) giveAway(mask);
  return block;
}

/** Cuts a number of rows into nearly equal blocks. */
export function blockSizes(rowCount: number): number[] {
  const count = Math.max(Math.round(rowCount / BLOCK_ROWS), 1);
  const start = (index: number): number => Math.floor((rowCount * index) / count);
  return Array.from({ length: count }, (_, index) => start(index + 1) - start(index));
}

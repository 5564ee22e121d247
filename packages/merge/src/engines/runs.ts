// Lets an engine think in whole runs of equal keys, whatever the blocks that they arrive in.
import { MergeTreeError } from '@mt/bytes';
import {
  type Block,
  type Column,
  concatColumns,
  copyColumn,
  type FixedColumn,
  flatten,
  maskToRows,
  sliceColumn,
  takeRows,
} from '@mt/columns';
import type { Arena, TypedArray } from '@mt/kernels';
import type { Folding } from '../fold.js';

/** Run `n` has the rows from `bounds[n]` up to `bounds[n + 1]`. The bounds lie in the heap, and span the block. */
export interface Runs {
  readonly block: Block;
  readonly bounds: Uint32Array;
  readonly count: number;
}

export interface RunReducer {
  /** The result of runs that have ended. */
  close(runs: Runs, arena: Arena): Block;
  /** Fewer rows that can stand for one run that may go on. This keeps memory from growing with a run. */
  shorten(run: Runs, arena: Arena): Block;
}

export function positionOf({ fields }: Block, name: string): number {
  const position = fields.findIndex((field) => field.name === name);
  if (position < 0) throw new MergeTreeError('NOT_FOUND_COLUMN_IN_BLOCK', `The merge engine needs the column ${name}`);
  return position;
}

export function numbersOf<Elements extends TypedArray>(block: Block, name: string, arena: Arena): Elements {
  return arena.inHeap((flatten(block.columns[positionOf(block, name)], arena) as FixedColumn<Elements>).data);
}

/** `rows` ascend. */
export function keepRows(block: Block, rows: Uint32Array, arena: Arena): Block {
  if (rows.length === block.rowCount) return block;
  return { ...block, rowCount: rows.length, columns: block.columns.map((column) => takeRows(column, rows, arena)) };
}

export function sliceRows({ fields, columns }: Block, start: number, end: number, arena: Arena): Block {
  return { fields, rowCount: end - start, columns: columns.map((column) => sliceColumn(column, start, end, arena)) };
}

export function runsOf(block: Block, startsRun: Uint8Array, arena: Arena): Runs {
  const starts = maskToRows(startsRun, arena);
  const bounds = arena.array(Uint32Array, starts.length + 1);
  bounds.set(starts);
  bounds[starts.length] = block.rowCount;
  return { block, bounds, count: starts.length };
}

export function lastRows({ bounds }: Runs, arena: Arena): Uint32Array {
  const rows = arena.copy(bounds.subarray(1));
  for (let run = 0; run < rows.length; run++) rows[run]--;
  return rows;
}

function oneRun(block: Block, arena: Arena): Runs {
  return { block, bounds: arena.copy(Uint32Array.of(0, block.rowCount)), count: 1 };
}

function joinRuns(carried: Block | undefined, block: Block, startsRun: Uint8Array, arena: Arena): Runs {
  const carriedRows = carried?.rowCount ?? 0;
  const starts = arena.zeros(Uint8Array, carriedRows + block.rowCount);
  starts.set(startsRun, carriedRows);
  starts[0] = 1;
  if (!carried) return runsOf(block, starts, arena);
  const columns = block.columns.map((column, at): Column => concatColumns([carried.columns[at], column], arena));
  return runsOf({ fields: block.fields, columns, rowCount: starts.length }, starts, arena);
}

export function foldingByRuns({ close, shorten }: RunReducer): Folding {
  let carried: Block | undefined;
  return {
    fold(given, startsRun, arena) {
      const { block, bounds, count } = joinRuns(carried, given, startsRun, arena);
      const lastStart = bounds[count - 1];
      const ended = sliceRows(block, 0, lastStart, arena);
      const result =
        count > 1 ? close({ block: ended, bounds: bounds.subarray(0, count), count: count - 1 }, arena) : ended;
      const open = shorten(oneRun(sliceRows(block, lastStart, block.rowCount, arena), arena), arena);
      carried = open.rowCount > 0 ? { ...open, columns: open.columns.map((column) => copyColumn(column)) } : undefined;
      return result;
    },
    finish: (arena) => carried && close(oneRun(carried, arena), arena),
  };
}

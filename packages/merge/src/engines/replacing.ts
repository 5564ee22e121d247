import { MergeTreeError } from '@mt/bytes';
import { type Block, type FixedType, maskToRows, numberBounds, sortRows, unwrapType } from '@mt/columns';
import type { Arena } from '@mt/kernels';
import { kernels } from '@mt/kernels/internal';
import type { MergeEngine } from '../fold.js';
import { foldingByRuns, keepRows, lastRows, numbersOf, positionOf, type Runs } from './runs.js';

/** Each row's place in a stable sort, which stands for a version too wide for a kernel. */
function ranksOf(block: Block, position: number, arena: Arena): Uint32Array {
  const key = { column: block.columns[position], type: block.fields[position].type };
  const ranks = arena.array(Uint32Array, block.rowCount);
  for (const [rank, row] of sortRows([key], block.rowCount, arena).entries()) ranks[row] = rank;
  return ranks;
}

/** For each run, the last of the rows with its greatest version. */
export function newestRows({ block, bounds, count }: Runs, version: string, arena: Arena): Uint32Array {
  const position = positionOf(block, version);
  const { element } = unwrapType(block.fields[position].type) as FixedType;
  const versions = element ? numbersOf(block, version, arena) : ranksOf(block, position, arena);
  const rows = arena.array(Uint32Array, count);
  const pick = kernels.pickNewestRows[(element ?? 'u32') as keyof typeof kernels.pickNewestRows];
  pick(versions.byteOffset, bounds.byteOffset, count, rows.byteOffset);
  return rows;
}

function requireFlags(block: Block, name: string, arena: Arena): void {
  const [, greatest] = numberBounds(numbersOf(block, name, arena), 'u8', arena);
  if (greatest > 1) throw new MergeTreeError('INCORRECT_DATA', `The column ${name} must be 0 or 1, found ${greatest}`);
}

/** Keeps the newest row of each key. */
export function replacingEngine(version?: string, isDeleted?: string): MergeEngine {
  const newest = (runs: Runs, arena: Arena): Block => {
    if (isDeleted) requireFlags(runs.block, isDeleted, arena);
    return keepRows(runs.block, version ? newestRows(runs, version, arena) : lastRows(runs, arena), arena);
  };
  const existing = (runs: Runs, arena: Arena): Block => {
    const block = newest(runs, arena);
    if (!isDeleted) return block;
    return keepRows(block, maskToRows(numbersOf<Uint8Array>(block, isDeleted, arena), arena, true), arena);
  };
  return {
    inputs: [version, isDeleted].filter((name) => name !== undefined),
    mergesAreFinal: !isDeleted,
    picksRows: true,
    // A deleted row outlives a merge, as it may have to hide an older row in some other part.
    start: ({ purpose = 'merge' }) =>
      foldingByRuns({ shorten: newest, close: purpose === 'merge' ? newest : existing }),
  };
}

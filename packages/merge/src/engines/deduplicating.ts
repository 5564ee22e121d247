import { type Block, KeyTable } from '@mt/columns';
import { Arena } from '@mt/kernels';
import type { Folding, MergeEngine } from '../fold.js';
import { keepRows, positionOf, sliceRows } from './runs.js';

function deduplicate(names: readonly string[]): Folding {
  const seenArena = new Arena();
  let seen: KeyTable | undefined;
  const firstRows = (block: Block, arena: Arena): Uint32Array => {
    const positions = names.map((name) => positionOf(block, name));
    seen ??= new KeyTable(
      positions.map((position) => block.fields[position].type),
      seenArena,
    );
    return seen.insertDistinct(
      positions.map((position) => block.columns[position]),
      block.rowCount,
      arena,
    );
  };
  return {
    fold(block, startsRun, arena) {
      const rows = arena.copy(firstRows(block, arena));
      const lastStart = startsRun.lastIndexOf(1);
      if (lastStart >= 0) {
        // Only the last run's rows can come again.
        seenArena.release();
        seen = undefined;
        firstRows(sliceRows(block, lastStart, block.rowCount, arena), arena);
      }
      return keepRows(block, rows, arena);
    },
    finish: () => undefined,
    release: () => seenArena.release(),
  };
}

/** Keeps the first of the rows that are equal in these columns, which must include all that the sorting key uses. */
export function deduplicatingEngine(columns: readonly string[]): MergeEngine {
  return { inputs: columns, start: () => deduplicate(columns) };
}

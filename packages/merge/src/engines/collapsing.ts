// A row with the sign 1 is a state, and one with -1 cancels a state.
import { MergeTreeError } from '@mt/bytes';
import { type Block, numberBounds } from '@mt/columns';
import type { Arena } from '@mt/kernels';
import { kernels } from '@mt/kernels/internal';
import type { Folding, FoldOptions, MergeEngine } from '../fold.js';
import { foldingByRuns, keepRows, numbersOf, type Runs } from './runs.js';

function checkedSigns(block: Block, name: string, arena: Arena): Int8Array {
  const signs = numbersOf<Int8Array>(block, name, arena);
  const [least, greatest] = numberBounds(signs, 'i8', arena);
  if (least >= -1 && greatest <= 1 && !signs.includes(0)) return signs;
  const found = signs.find((sign) => Math.abs(sign) !== 1);
  throw new MergeTreeError('INCORRECT_DATA', `The column ${name} must be 1 or -1, found ${found}`);
}

function collapse(sign: string, keepsCancels: boolean): Folding {
  /** The sum of the signs of the rows that were left out of the open run. */
  let surplus = 0;
  return foldingByRuns({
    close({ block, bounds, count }, arena) {
      const signs = checkedSigns(block, sign, arena).byteOffset;
      const rows = arena.array(Uint32Array, block.rowCount);
      const kept = kernels.pickUncollapsedRows(
        signs,
        bounds.byteOffset,
        count,
        surplus,
        Number(keepsCancels),
        rows.byteOffset,
      );
      surplus = 0;
      return keepRows(block, rows.subarray(0, kept), arena);
    },
    shorten({ block }, arena) {
      const signs = checkedSigns(block, sign, arena);
      const telling = new Set([signs.indexOf(-1), signs.lastIndexOf(1), signs.length - 1].filter((row) => row >= 0));
      const rows = Uint32Array.from(telling).sort();
      surplus += signs.reduce((sum, each) => sum + each, 0) - rows.reduce((sum, row) => sum + signs[row], 0);
      return keepRows(block, rows, arena);
    },
  });
}

/**
 * A folded source keeps a cancel before a state only because the cancel is meant for some older row. So where such a
 * source begins a run, each of its rows begins another, as in ClickHouse.
 */
function sparingFoldedCancels(folding: Folding, { column, folded }: NonNullable<FoldOptions['origins']>): Folding {
  const foldedSources = new Set(folded);
  let firstSource = -1;
  const fold = (block: Block, startsRun: Uint8Array, arena: Arena): Block => {
    const { buffer, byteOffset } = numbersOf(block, column, arena);
    const halves = new Uint32Array(buffer, byteOffset, 2 * block.rowCount);
    for (let row = 0; row < block.rowCount; row++) {
      if (startsRun[row]) firstSource = halves[2 * row];
      else if (halves[2 * row] === firstSource && foldedSources.has(firstSource)) startsRun[row] = 1;
    }
    return folding.fold(block, startsRun, arena);
  };
  return { ...folding, fold };
}

/** Keeps at most the first cancel and the last state of each key. A query sees only the state. */
export function collapsingEngine(sign: string): MergeEngine {
  return {
    inputs: [sign],
    picksRows: true,
    readsOrigins: true,
    start({ purpose, origins }) {
      const folding = collapse(sign, purpose !== 'final');
      return origins ? sparingFoldedCancels(folding, origins) : folding;
    },
  };
}

/** Removes pairs of rows with the same key and version and opposite signs, in whichever order they came. */
export function versionedCollapsingEngine(sign: string, version: string): MergeEngine {
  const unpaired = ({ block, bounds, count }: Runs, arena: Arena): Block => {
    const signs = numbersOf(block, sign, arena);
    const rows = arena.array(Uint32Array, block.rowCount);
    const kept = kernels.pickUnpairedRows(signs.byteOffset, bounds.byteOffset, count, rows.byteOffset);
    return keepRows(block, rows.subarray(0, kept), arena);
  };
  return {
    inputs: [sign, version],
    sortsBy: version,
    mergesAreFinal: true,
    picksRows: true,
    start: () => foldingByRuns({ close: unpaired, shorten: unpaired }),
  };
}

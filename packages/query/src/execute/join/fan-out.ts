// A few probe rows make much work if each has many matches, so they are then dealt out to all the threads.
import { type Block, type Field, hashRows, sliceBlock, takeRows } from '@mt/columns';
import { withArena } from '@mt/kernels';
import { totalRows } from '../exchange/packed-rows.js';
import { runsWithin } from '../exchange/partition-buffer.js';
import type { Assignment } from '../flow.js';
import { joinedColumn } from './join-table.js';

const SAMPLE_ROWS = 2048;
// The keys that it is drawn from are first put end to end, on the caller's thread.
const MAX_SAMPLED_ROWS = 2 ** 21;
const PAIRS_PER_UNIT = 2 ** 19;

/** How many rows share a row's key, on average. It goes by how often two rows of a sample do. */
export function rowsPerKey(all: readonly Block[], keys: readonly Field[]): number {
  if (keys.length === 0) return totalRows(all);
  const [blocks = []] = runsWithin(all, MAX_SAMPLED_ROWS, (block) => block.rowCount);
  const rowCount = totalRows(blocks);
  if (rowCount < 2) return rowCount;
  const count = Math.min(rowCount * 2, SAMPLE_ROWS);
  // Even steps would never meet two neighbours. This is Lehmer's generator, so that a query always runs alike.
  let state = 1;
  const rows = new Uint32Array(count).map(() => {
    state = (state * 48271) % 2147483647;
    return state % rowCount;
  });
  return withArena((arena) => {
    const sample = keys.map((key) => takeRows(joinedColumn(blocks, key, arena), rows, arena));
    const hashes = hashRows(
      sample,
      keys.map(({ type }) => type),
      count,
      arena,
    ).sort();
    let alikePairs = 0;
    for (let index = 1, runLength = 0; index < count; index++) {
      runLength = hashes[index] === hashes[index - 1] ? runLength + 1 : 0;
      alikePairs += runLength;
    }
    return Math.max((rowCount * alikePairs * 2) / (count * (count - 1)), 1);
  });
}

/** The blocks in order, cut so that no unit makes very many pairs. */
export async function* unitsByPairs(blocks: AsyncIterable<Block>, pairsPerRow: number): AsyncGenerator<Assignment> {
  const step = Math.ceil(PAIRS_PER_UNIT / pairsPerRow);
  for await (const whole of blocks)
    for (let start = 0; start < whole.rowCount; start += step) {
      const block = whole.rowCount <= step ? whole : sliceBlock(whole, start, Math.min(start + step, whole.rowCount));
      yield { unit: { kind: 'block', block } };
    }
}

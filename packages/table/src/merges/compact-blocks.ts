// ClickHouse ends a Compact part's granules where its merge ends a block. Cutting blocks at the same rows gives the same
// granules, and so the same entries in every index. It ends a block before and after any granule of a source that comes
// through in one piece while no other source is partway through one, and otherwise after 8,192 rows.
import { type Block, concatBlocks, sliceBlock } from '@mt/columns';
import { withArena } from '@mt/kernels';
import type { Granules } from '@mt/marks';
import { columnNamed } from '../blocks.js';
import { granuleOf } from '../scan/batches.js';
import { halvesOf, ORIGIN_COLUMNS } from './gather.js';

const BLOCK_ROWS = 8192;

/** Is told where each merged row came from, and lists the sizes of the blocks as they become certain. */
class Cutter {
  readonly sizes: number[] = [];
  readonly #sources: readonly Granules[];
  /** Rows since the last cut, but for those of the run. */
  #looseRows = 0;
  readonly #partwaySources = new Set<number>();
  /** The latest rows that follow one another in a source's granule. They may yet prove to be all of it. */
  readonly #run = { source: -1, start: 0, next: 0, end: 0, isFromStart: false };

  constructor(sources: readonly Granules[]) {
    this.#sources = sources;
  }

  add(source: number, offset: number): void {
    const run = this.#run;
    if (source !== run.source || offset !== run.next) {
      this.loosenRun();
      const granules = this.#sources[source];
      const granule = granuleOf(granules, { begin: 0, end: granules.count }, offset);
      this.#partwaySources.add(source);
      run.source = source;
      run.start = run.next = offset;
      run.end = granules.starts[granule + 1];
      run.isFromStart = granules.starts[granule] === offset;
    }
    if (++run.next < run.end) return;
    this.#partwaySources.delete(source);
    if (run.isFromStart && this.#partwaySources.size === 0) {
      this.sizes.push(this.#looseRows, run.end - run.start);
      [this.#looseRows, run.start] = [0, run.next];
    }
    this.loosenRun();
  }

  loosenRun(): void {
    const run = this.#run;
    this.#looseRows += run.next - run.start;
    for (; this.#looseRows >= BLOCK_ROWS; this.#looseRows -= BLOCK_ROWS) this.sizes.push(BLOCK_ROWS);
    run.source = -1;
    run.start = run.next;
  }
}

/** The blocks have the columns of their rows' origins. */
export async function* inClickHouseBlocks(
  blocks: AsyncIterable<Block>,
  sources: readonly Granules[],
): AsyncGenerator<Block> {
  const cutter = new Cutter(sources);
  let held: Block | undefined;
  function* cut(rows: Block): Generator<Block> {
    let start = 0;
    for (const size of cutter.sizes.splice(0).filter(Boolean)) {
      yield sliceBlock(rows, start, start + size);
      start += size;
    }
    held = sliceBlock(rows, start, rows.rowCount);
  }
  for await (const block of blocks) {
    withArena((arena) => {
      const [indexes, offsets] = ORIGIN_COLUMNS.map(({ name }) => halvesOf(columnNamed(block, name), arena));
      for (let row = 0; row < block.rowCount; row++)
        cutter.add(indexes[2 * row], offsets[2 * row] + offsets[2 * row + 1] * 2 ** 32);
    });
    yield* cut(concatBlocks(block.fields, held ? [held, block] : [block]));
  }
  cutter.loosenRun();
  if (held) yield* cut(held);
  if (held?.rowCount) yield held;
}

import { breathe } from '@mt/bytes/internal';
import { type Block, sliceBlock } from '@mt/columns';
import { rangesWithin } from '@mt/columns/internal';
import type { FormatWriter } from '@mt/formats';
import type { Monitor } from '../monitor.js';
import type { Output } from '../statements/output.js';

/** Writing happens on the caller's thread, so a large block is written in turns. */
const SLICE_ROWS = 65536;
const SLICE_BYTES = 2 ** 22;

export function* slicesOf(
  block: Block,
  maxRows: number = SLICE_ROWS,
  maxBytes: number = SLICE_BYTES,
): Generator<Block> {
  const { columns, rowCount } = block;
  for (let first = 0; first < rowCount; first += maxRows)
    for (const [start, end] of rangesWithin(columns, maxBytes, first, Math.min(first + maxRows, rowCount)))
      yield end - start < rowCount ? sliceBlock(block, start, end) : block;
}

/** The rows as bytes, and after them the totals, extremes and statistics, as far as the format has a place for those. */
export async function* encodeOutput(
  writer: FormatWriter,
  output: Output,
  monitor?: Monitor,
): AsyncGenerator<Uint8Array> {
  const unlessEmpty = (bytes?: Uint8Array): Uint8Array[] => (bytes?.length ? [bytes] : []);
  yield* unlessEmpty(writer.start());
  for await (const block of output.blocks) {
    for (const slice of slicesOf(block)) {
      yield* unlessEmpty(writer.write(slice));
      await breathe();
    }
  }
  const { totals, extremes, rowsBeforeLimit } = output.trailer?.() ?? {};
  yield* unlessEmpty(totals && writer.totals?.(totals));
  yield* unlessEmpty(extremes && writer.extremes?.(extremes));
  const progress = monitor?.progress;
  const statistics = progress && { ...progress, elapsedSeconds: Math.round(progress.elapsedMs * 1000) / 1e6 };
  yield* unlessEmpty(writer.finish({ rowsBeforeLimit, statistics }));
}

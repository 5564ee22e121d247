import { giveAway, yieldIfDue } from '@mt/bytes';
import { type Block, rangesWithin, viewOfRows } from '@mt/columns';
import { isEncoded, keepColumn, outletOf, withOutlet } from '@mt/columns/internal';
import type { FormatWriter } from '@mt/formats';
import type { Output } from '../interfaces/output.js';
import type { StatementMonitor } from '../monitor/monitor.js';

/** A large block is written in turns, or on several threads. */
const SLICE_ROWS = 65536;
const SLICE_BYTES = 2 ** 21;

export function* slicesOf(
  block: Block,
  maxRows: number = SLICE_ROWS,
  maxBytes: number = SLICE_BYTES,
): Generator<Block> {
  const { columns, rowCount } = block;
  for (let first = 0; first < rowCount; first += maxRows)
    for (const [start, end] of rangesWithin(columns, maxBytes, first, Math.min(first + maxRows, rowCount)))
      yield end - start < rowCount ? viewOfRows(block, start, end) : block;
}

const unlessEmpty = (bytes?: Uint8Array): Uint8Array[] => (bytes?.length ? [bytes] : []);

async function* allSlices({ blocks }: Output): AsyncGenerator<Block> {
  for await (const block of blocks) {
    // A writer may give a column's own bytes, and what is given away is freed once it is in a file.
    block.columns.forEach(keepColumn);
    for (const slice of isEncoded(block) ? [block] : slicesOf(block)) {
      yield slice;
      await yieldIfDue();
    }
  }
}

/** The rows as bytes, and after them the totals, extremes and statistics, as far as the format has a place for those. */
export function encodeOutput(
  writer: FormatWriter,
  output: Output,
  monitor?: StatementMonitor,
): AsyncGenerator<Uint8Array> {
  return encodeChunks(writer, output, monitor, false);
}

/** For a reader that keeps no chunk, `givesAway` marks those that it may free. */
export async function* encodeChunks(
  writer: FormatWriter,
  output: Output,
  monitor: StatementMonitor | undefined,
  givesAway: boolean,
): AsyncGenerator<Uint8Array> {
  yield* unlessEmpty(writer.start());
  const slices = withOutlet(allSlices(output), outletOf(output.blocks));
  if (writer.write.inParallel && !output.isLive)
    for await (const bytes of writer.write.inParallel(slices)) yield* unlessEmpty(givesAway ? giveAway(bytes) : bytes);
  else
    for await (const slice of slices) {
      yield* unlessEmpty(writer.write(slice));
      if (output.isLive) yield* unlessEmpty(writer.write.flush?.());
    }
  const { totals, extremes, rowsBeforeLimit } = output.trailer?.() ?? {};
  yield* unlessEmpty(totals && writer.totals?.(totals));
  yield* unlessEmpty(extremes && writer.extremes?.(extremes));
  const progress = monitor?.progress;
  const statistics = progress && { ...progress, elapsedSeconds: Math.round(progress.elapsedMs * 1000) / 1e6 };
  yield* unlessEmpty(writer.finish({ rowsBeforeLimit, statistics }));
}

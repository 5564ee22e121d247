import { yieldIfDue } from '@mt/bytes';
import { type Block, flatBlockBytes, rangesWithin, viewOfRows } from '@mt/columns';
import type { FormatWriter } from '@mt/formats';
import type { Output } from '../interfaces/output.js';
import type { StatementMonitor } from '../monitor/monitor.js';

/** Writing happens on the caller's thread, so a large block is written in turns. */
const SLICE_ROWS = 65536;
const SLICE_BYTES = 2 ** 21;
/** Up to this size, a result is written sooner than a worker could load its format. */
const MAX_UNDELEGATED_BYTES = 2 ** 19;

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

/** For a format whose writer cannot work in turns. It has no place for totals or statistics. */
async function* encodeElsewhere(
  writer: FormatWriter,
  delegate: NonNullable<FormatWriter['delegate']>,
  { blocks }: Output,
  monitor?: StatementMonitor,
): AsyncGenerator<Uint8Array> {
  const unlessCancelled = (bytes: Promise<Uint8Array>): Promise<Uint8Array> => monitor?.unlessCancelled(bytes) ?? bytes;
  const waiting: Block[] = [];
  let sizeBytes = 0;
  let actor: ReturnType<typeof delegate> | undefined;
  try {
    for await (const block of blocks) {
      waiting.push(block);
      sizeBytes += flatBlockBytes(block);
      if (sizeBytes <= MAX_UNDELEGATED_BYTES) continue;
      actor ??= delegate();
      for (const each of waiting.splice(0)) {
        for (const slice of slicesOf({ ...each, fields: each.fields.map(({ name, type }) => ({ name, type })) }))
          yield* unlessEmpty(await unlessCancelled(actor.call('write', slice)));
      }
    }
    for (const block of waiting) yield* unlessEmpty(writer.write(block));
    yield actor ? await unlessCancelled(actor.call('finish')) : writer.finish();
  } finally {
    // It holds nothing but memory, so a cancelled statement need not wait for it.
    actor?.close().catch(() => {});
  }
}

/** The rows as bytes, and after them the totals, extremes and statistics, as far as the format has a place for those. */
export async function* encodeOutput(
  writer: FormatWriter,
  output: Output,
  monitor?: StatementMonitor,
): AsyncGenerator<Uint8Array> {
  yield* unlessEmpty(writer.start());
  if (writer.delegate) return yield* encodeElsewhere(writer, writer.delegate, output, monitor);
  for await (const block of output.blocks) {
    for (const slice of slicesOf(block)) {
      yield* unlessEmpty(writer.write(slice));
      await yieldIfDue();
    }
  }
  const { totals, extremes, rowsBeforeLimit } = output.trailer?.() ?? {};
  yield* unlessEmpty(totals && writer.totals?.(totals));
  yield* unlessEmpty(extremes && writer.extremes?.(extremes));
  const progress = monitor?.progress;
  const statistics = progress && { ...progress, elapsedSeconds: Math.round(progress.elapsedMs * 1000) / 1e6 };
  yield* unlessEmpty(writer.finish({ rowsBeforeLimit, statistics }));
}

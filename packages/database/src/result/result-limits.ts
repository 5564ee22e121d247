// The settings that limit a SELECT's result, or let it end early.
import { MergeTreeError } from '@mt/bytes';
import { type Block, flatBlockBytes } from '@mt/columns';
import type { StatementContext } from '../context/statement-context.js';

export function hasResultLimits({ settings }: StatementContext): boolean {
  const modes = [settings.timeout_overflow_mode, settings.read_overflow_mode, settings.read_overflow_mode_leaf];
  return settings.max_result_rows + settings.max_result_bytes > 0 || modes.includes('break');
}

/** With `break`, the block that passes a limit is still given whole, as in ClickHouse. */
export async function* withinResultLimits(
  blocks: AsyncIterable<Block>,
  { settings, monitor, run }: StatementContext,
): AsyncGenerator<Block> {
  const tellOfCut = (setting: string): void => monitor?.notify(`The result may be partial, as ${setting} was reached`);
  const totals = { rows: 0, bytes: 0 };
  try {
    for await (const block of blocks) {
      totals.rows += block.rowCount;
      if (settings.max_result_bytes > 0) totals.bytes += flatBlockBytes(block);
      const isFull = settings.result_overflow_mode === 'break' && totals.rows === settings.max_result_rows;
      const unit = isFull
        ? 'rows'
        : (['rows', 'bytes'] as const).find((each) => totals[each] > (settings[`max_result_${each}`] || Infinity));
      if (unit && settings.result_overflow_mode === 'throw') {
        const message = `The result has more ${unit} than max_result_${unit}, ${settings[`max_result_${unit}`]}`;
        throw new MergeTreeError('TOO_MANY_ROWS_OR_BYTES', message);
      }
      yield block;
      if (unit) return tellOfCut(`max_result_${unit}`);
    }
  } catch (error) {
    const isLate = error instanceof MergeTreeError && error.name === 'TIMEOUT_EXCEEDED';
    if (!isLate || settings.timeout_overflow_mode === 'throw') throw error;
    tellOfCut('max_execution_time');
  }
  if (run.counts.brokenBy) tellOfCut(run.counts.brokenBy);
}

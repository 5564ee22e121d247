import type { Monitor } from '../monitor/monitor.js';
import { leadingTokens } from '../plugins/outline.js';
import type { PluginSet } from '../plugins/plugin-set.js';
import { hideSecrets } from '../plugins/secrets.js';
import { type OwnTable, ownTable } from './own-table.js';

/** The rows of an INSERT are part of its text, and may be many. */
const MAX_SHOWN_CHARACTERS = 10_000;

export const shownText = ({ text }: Monitor, plugins: PluginSet): string =>
  hideSecrets(leadingTokens(text, MAX_SHOWN_CHARACTERS), plugins).slice(0, MAX_SHOWN_CHARACTERS);

export const processes: OwnTable = (context) =>
  ownTable<Monitor>(
    {
      is_initial_query: ['UInt8', () => 1],
      user: ['String', () => 'default'],
      query_id: ['String', ({ queryId }) => queryId],
      initial_query_id: ['String', ({ queryId }) => queryId],
      elapsed: ['Float64', ({ progress }) => progress.elapsedMs / 1000],
      is_cancelled: ['UInt8', ({ cancellation }) => cancellation !== undefined],
      read_rows: ['UInt64', ({ progress }) => BigInt(progress.rowsRead)],
      read_bytes: ['UInt64', ({ progress }) => BigInt(progress.bytesRead)],
      total_rows_approx: ['UInt64', ({ progress }) => BigInt(progress.rowsToRead)],
      written_rows: ['UInt64', ({ progress }) => BigInt(progress.rowsWritten)],
      written_bytes: ['UInt64', ({ progress }) => BigInt(progress.bytesWritten)],
      query: ['String', (monitor) => shownText(monitor, context.instance.plugins)],
      current_database: ['String', ({ database }) => database],
    },
    ({ instance }) => [...instance.processes],
  )(context);

import type { Monitor } from '../monitor/monitor.js';
import { MAX_SHOWN_CHARACTERS } from '../monitor/query-log.js';
import { leadingTokens } from '../plugins/outline.js';
import type { PluginSet } from '../plugins/plugin-set.js';
import { hideSecrets } from '../plugins/secrets.js';
import { type OwnTable, ownTable } from './own-table.js';

export const shownText = ({ text }: Pick<Monitor, 'text'>, plugins: PluginSet): string =>
  hideSecrets(leadingTokens(text, MAX_SHOWN_CHARACTERS), plugins).slice(0, MAX_SHOWN_CHARACTERS);

export const processes: OwnTable = (context) =>
  ownTable<Monitor>(
    {
      is_initial_query: ['UInt8', () => 1],
      user: ['String', ({ user }) => user],
      query_id: ['String', ({ queryId }) => queryId],
      initial_query_id: ['String', ({ queryId }) => queryId],
      initial_user: ['String', ({ user }) => user],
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
    ({ instance, run: { rights } }) =>
      [...instance.processes].filter(
        ({ user }) => !rights || user === rights.user || rights.allows('SELECT', ['system', 'processes']),
      ),
  )(context);

import { decodeUtf8 } from '@mt/bytes';
import { columnValues, types } from '@mt/columns';
import { planQuery, runQuery } from '@mt/query';
import { identifier, type KillQuery } from '@mt/sql';
import type { StatementContext } from '../context/statement-context.js';
import type { Output } from '../interfaces/output.js';
import type { Monitor } from '../monitor/monitor.js';
import { outputOf } from '../output/cells.js';
import { selectAllFrom } from '../syntax/stored-query.js';
import { shownText } from '../system/processes.js';

const STATUSES = { async: 'waiting', sync: 'finished', test: 'unknown_status' };

export async function killQuery({ where, mode = 'async' }: KillQuery, context: StatementContext): Promise<Output> {
  const { instance, run } = context;
  const all = selectAllFrom({ kind: 'table', table: { database: 'system', name: 'processes' } });
  const chosen: Monitor[] = [];
  for await (const { columns } of runQuery(
    await planQuery({ ...all, columns: [identifier('query_id')], where }, context),
    context,
  )) {
    const found = columnValues(columns[0], types.String).map((id) =>
      [...instance.processes].find(({ queryId }) => queryId === decodeUtf8(id as Uint8Array)),
    );
    chosen.push(...found.flatMap((monitor) => (monitor && monitor !== run.monitor ? monitor : [])));
  }
  if (chosen.some(({ user }) => user !== context.user)) run.rights?.demand('KILL QUERY', []);
  if (mode !== 'test') for (const monitor of chosen) monitor.cancel('The statement was stopped by KILL QUERY');
  if (mode === 'sync') {
    const ended = Promise.all(chosen.map((monitor) => monitor.ended()));
    await (run.monitor?.unlessCancelled(ended) ?? ended);
  }
  return outputOf(
    { kill_status: 'String', query_id: 'String', user: 'String', query: 'String' },
    chosen.map((monitor) => [STATUSES[mode], monitor.queryId, monitor.user, shownText(monitor, instance.plugins)]),
  );
}

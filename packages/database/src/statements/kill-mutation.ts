import { decodeUtf8 } from '@mt/bytes';
import { columnValues, types } from '@mt/columns';
import { collectRows, planQuery } from '@mt/query';
import { call, identifier, type KillMutation, operator } from '@mt/sql';
import type { StatementContext } from '../context/statement-context.js';
import type { Output } from '../interfaces/output.js';
import { outputOf } from '../output/cells.js';
import { selectAllFrom } from '../syntax/stored-query.js';

const LISTED = ['database', 'table', 'mutation_id', 'command'];

export async function killMutation({ where, mode }: KillMutation, context: StatementContext): Promise<Output> {
  const query = {
    ...selectAllFrom({ kind: 'table', table: { database: 'system', name: 'mutations' } }),
    columns: LISTED.map((name) => identifier(name)),
    where: operator('and', call('not', identifier('is_done')), where),
  };
  const { columns, rowCount } = await collectRows(await planQuery(query, context), context);
  const texts = columns.map((column) =>
    columnValues(column, types.String).map((value) => decodeUtf8(value as Uint8Array)),
  );
  const rows = Array.from({ length: rowCount }, (_, row) => texts.map((values) => values[row]));
  for (const [database, name, id] of mode === 'test' ? [] : rows) {
    const { parts } = await context.openTable({ database, name });
    await parts?.killMutation(Number(id.replace(/\D/g, '')));
  }
  const typeNames = Object.fromEntries(['kill_status', ...LISTED].map((name) => [name, 'String']));
  return outputOf(
    typeNames,
    rows.map((row) => [mode === 'test' ? 'unknown_status' : 'waiting', ...row]),
  );
}

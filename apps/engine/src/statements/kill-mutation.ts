import { decodeUtf8 } from '@mt/bytes';
import { columnValues, types } from '@mt/columns';
import { collectRows, planQuery } from '@mt/query';
import type { KillMutation } from '@mt/sql';
import { call, identifier, operator } from '@mt/sql/internal';
import type { StatementContext } from '../statement-context.js';
import { requireMergeTree } from '../tables/merge-tree/table.js';
import { selectAllFrom } from '../tables/stored-query.js';
import { type Output, outputOf } from './output.js';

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
    const { storage } = requireMergeTree(await context.openTable({ database, name }), 'KILL MUTATION');
    await storage.killMutation(Number(id.replace(/\D/g, '')));
  }
  const typeNames = Object.fromEntries(['kill_status', ...LISTED].map((name) => [name, 'String']));
  return outputOf(
    typeNames,
    rows.map((row) => [mode === 'test' ? 'unknown_status' : 'waiting', ...row]),
  );
}

import { inlineExecutor } from '@mt/bytes';
import { columnValues } from '@mt/columns';
import { builtInLibrary, collectRows, DEFAULT_QUERY_SETTINGS, numbersRelation, planQuery } from '@mt/query';
import { parseStatement } from '@mt/sql';
import { expect, test } from 'vitest';

const context = {
  environment: { library: builtInLibrary(), context: { timeZone: 'UTC', startTimeMs: 0 } },
  settings: DEFAULT_QUERY_SETTINGS,
  executor: inlineExecutor,
  checkCancelled() {},
  withSettings: () => context,
  table: async () => ({ kind: 'relation', relation: numbersRelation(0n, 10) }),
};

async function firstColumn(sql) {
  const { columns, fields } = await collectRows(await planQuery(parseStatement(sql).query, context), context);
  return columnValues(columns[0], fields[0].type);
}

test('the default settings serve a query with no engine around it', async () => {
  expect(await firstColumn('SELECT count(DISTINCT number % 3) FROM digits')).toEqual([3n]);
  expect(await firstColumn('SELECT number FROM digits ORDER BY 1 DESC LIMIT 2')).toEqual([9n, 8n]);
});

test('a context with no table functions or parameters refuses them', async () => {
  await expect(firstColumn('SELECT * FROM numbers(3)')).rejects.toMatchObject({ name: 'UNKNOWN_FUNCTION' });
  await expect(firstColumn('SELECT {n:UInt8}')).rejects.toMatchObject({ name: 'UNKNOWN_QUERY_PARAMETER' });
});

import { notSupported } from '@mt/bytes';
import { planQuery } from '@mt/query';
import { estimateScans, explainPlan, type ScanEstimate } from '@mt/query/internal';
import type { Explain } from '@mt/sql';
import type { StatementContext } from '../context/statement-context.js';
import type { Output } from '../interfaces/output.js';
import { outputOf } from '../output/cells.js';
import { settingValues } from '../settings/settings.js';
import { contextOfQuery } from './select.js';

/** A table that the query reads twice has one row, with the sums. */
function estimateOutput(estimates: readonly ScanEstimate[]): Output {
  const byTable = new Map<string, [string, string, number, number, number]>();
  for (const { database, table, partCount, rowCount, granuleCount } of estimates) {
    const key = JSON.stringify([database, table]);
    const [, , parts, rows, marks] = byTable.get(key) ?? [database, table, 0, 0, 0];
    byTable.set(key, [database, table, parts + partCount, rows + rowCount, marks + granuleCount]);
  }
  return outputOf({ database: 'String', table: 'String', parts: 'UInt64', rows: 'UInt64', marks: 'UInt64' }, [
    ...byTable.values(),
  ]);
}

export async function explain({ what, options, statement }: Explain, outer: StatementContext): Promise<Output> {
  if (what !== 'plan' && what !== 'estimate') throw notSupported(`EXPLAIN ${what.toUpperCase()}`);
  if (statement.kind !== 'query') throw notSupported('EXPLAIN of anything but SELECT');
  const { indexes, ...others } = settingValues(options);
  for (const [name, value] of Object.entries(others)) if (value) throw notSupported(`EXPLAIN ${name} = ${value}`);
  const context = contextOfQuery(statement.query, outer.withSettings(statement.settings));
  const plan = await planQuery(statement.query, context);
  if (what === 'estimate') return estimateOutput(await estimateScans(plan, context));
  return outputOf(
    { explain: 'String' },
    (await explainPlan(plan, Boolean(indexes), context)).map((line) => [line]),
  );
}

import { notSupported } from '@mt/bytes';
import { estimateScans, explainAnalyzed, explainPipeline, explainPlan, type ScanEstimate } from '@mt/query/internal';
import { type Explain, formatStatement } from '@mt/sql';
import { planInSnapshot } from '../context/plan-in-snapshot.js';
import type { StatementContext } from '../context/statement-context.js';
import type { Output } from '../interfaces/output.js';
import { outputOf } from '../output/cells.js';
import { hideSecrets } from '../plugins/secrets.js';
import { settingValues } from '../settings/settings.js';
import { contextOfQuery, withLimitSettings } from './select.js';
import { inlineUserFunctions, withStandardSpelling } from './user-functions.js';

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

/** The options that are honoured. Any other is refused, unless it is off. */
const OPTIONS: Partial<Record<Explain['what'], readonly string[]>> = {
  plan: ['indexes', 'estimates'],
  pipeline: [],
  analyze: [],
  estimate: [],
  syntax: ['oneline'],
};

const linesOutput = (lines: readonly string[]): Output =>
  outputOf(
    { explain: 'String' },
    lines.map((line) => [line]),
  );

export async function explain({ what, options, statement }: Explain, outer: StatementContext): Promise<Output> {
  const known = OPTIONS[what];
  if (!known) throw notSupported(`EXPLAIN ${what.toUpperCase()}`);
  const given = settingValues(options);
  for (const [name, value] of Object.entries(given))
    if (value && !known.includes(name)) throw notSupported(`EXPLAIN ${name} = ${value}`);
  if (statement.kind !== 'query') throw notSupported('EXPLAIN of anything but SELECT');
  const context = contextOfQuery(statement.query, outer.withSettings(statement.settings));
  const plan = await planInSnapshot(withLimitSettings(statement.query, context), context);
  if (what === 'estimate') return estimateOutput(await estimateScans(plan, context));
  if (what === 'pipeline') return linesOutput(await explainPipeline(plan, context));
  if (what === 'analyze') return linesOutput(await explainAnalyzed(plan, context));
  if (what === 'plan')
    return linesOutput(
      await explainPlan(plan, { indexes: Boolean(given.indexes), estimates: Boolean(given.estimates) }, context),
    );
  const { instance } = context;
  const text = formatStatement(withStandardSpelling(inlineUserFunctions(statement, instance), instance), {
    oneLine: Boolean(given.oneline),
  });
  return linesOutput(hideSecrets(text, instance.plugins).split('\n'));
}

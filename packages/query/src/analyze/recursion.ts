// WITH RECURSIVE. The first query of the UNION ALL gives some rows; the others run again and again, each time over
// the rows that the last round gave, until a round gives none.
import { notSupported } from '@mt/bytes';
import { type Block, commonType, type Field } from '@mt/columns';
import type { CommonTable, Query } from '@mt/sql';
import { Resources } from '../execute/resources.js';
import { runQuery } from '../execute/run-query.js';
import { convertToCommon } from '../expression/build.js';
import type { QueryPlan } from '../plan/plan.js';
import type { Relation } from '../relation.js';
import { blocksRelation } from '../sources/blocks.js';
import { Scope } from './scope.js';
import { countTableUses } from './table-uses.js';

// Each round may widen a type, as `n + 1` does, but only so often.
const MAX_WIDENINGS = 10;

/** The same query, with its columns named and converted to be these. */
function giving(fields: readonly Field[], { plan, outputs }: QueryPlan, { context }: Scope): QueryPlan {
  const converted = fields.map(({ name, type }, index) => ({
    name,
    expression: convertToCommon(outputs[index].expression, type, context.environment),
  }));
  return { plan, outputs: converted };
}

/** The table's rows, or nothing if its query does not use it. `scope` is where it was declared. */
export async function recursiveRelation(
  { name, query, columnNames }: CommonTable,
  scope: Scope,
): Promise<Relation | undefined> {
  if (countTableUses(query, name) === 0) return undefined;
  if (query.kind !== 'setOperation' || query.operator !== 'union' || query.mode !== 'all')
    throw scope.error('UNSUPPORTED_METHOD', `The recursive table ${name} must be a UNION ALL`, query);
  const { context } = scope;
  const { findOuter } = scope;
  scope.findOuter = (node, inner) => {
    if (findOuter?.(node, inner)) throw notSupported('A column of an outer query in a recursive table');
    return undefined;
  };
  const [first, ...others] = query.queries;
  const start = await scope.planQuery(first, scope);
  let fields: Field[] = start.outputs.map((output, index) => ({
    name: columnNames?.[index] ?? output.name,
    type: output.expression.type,
  }));

  async function planRound(queries: readonly Query[], lastRows: readonly Block[]): Promise<QueryPlan[]> {
    const round = new Scope(context, scope.analysis, scope, scope.depth);
    round.workingTables.set(
      name,
      blocksRelation(fields, () => lastRows),
    );
    const plans: QueryPlan[] = [];
    for (const each of queries) plans.push(await scope.planQuery(each, round));
    if (plans.some(({ outputs }) => outputs.length !== fields.length))
      throw scope.error('TYPE_MISMATCH', `The queries of ${name} have different numbers of columns`, query);
    return plans;
  }
  for (let attempt = 0; attempt < MAX_WIDENINGS; attempt++) {
    const plans = await planRound(others, []);
    const before = fields;
    fields = before.map((field, index) => ({
      ...field,
      type: commonType([field.type, ...plans.map(({ outputs }) => outputs[index].expression.type)]),
    }));
    if (fields.every(({ type }, index) => type.name === before[index].type.name)) break;
  }

  async function* rowsOf(plans: readonly QueryPlan[]): AsyncGenerator<Block> {
    for (const plan of plans) yield* runQuery(giving(fields, plan, scope), context);
  }

  return blocksRelation(fields, async function* () {
    const most = context.settings.max_recursive_cte_evaluation_depth;
    for (let plans = [start], depth = 0; ; depth++) {
      if (depth > most)
        throw scope.error(
          'TOO_DEEP_RECURSION',
          `${name} needs more rounds than max_recursive_cte_evaluation_depth, ${most}`,
        );
      const rows = await new Resources(context).collect(rowsOf(plans));
      if (rows.every(({ rowCount }) => rowCount === 0)) return;
      yield* rows;
      plans = await planRound(others, rows);
    }
  });
}

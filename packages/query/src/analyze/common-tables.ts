// The tables of WITH. One that is used twice is planned once, and its uses share its rows.

import type { CommonTable } from '@mt/sql';
import type { QueryContext } from '../context.js';
import { dependsOnChance } from '../expression/walk.js';
import { expressionsOf, nodesOf, subqueriesIn } from '../plan/expressions.js';
import { filteredTable } from '../plan/filtered-table.js';
import { type QueryPlan, queryOf } from '../plan/plan.js';
import { totalsOf } from '../plan/totals.js';
import type { Relation } from '../relation.js';
import { admitQueries } from './admit.js';
import { passInward } from './correlation.js';
import { recursiveRelation } from './recursion.js';
import { Scope } from './scope.js';
import { countTableUses } from './table-uses.js';

export type CommonTablePlan = QueryPlan & Pick<CommonTable, 'columnNames'>;

interface SharedTable {
  readonly context: QueryContext;
  readonly query: CommonTablePlan;
  /** How many queries it stands for. */
  readonly queryCount: number;
}

/** A common table that is being planned. */
interface Expansion {
  readonly table: CommonTable;
  /** The others of its WITH clause that are being planned, and so are hidden from it. */
  readonly around?: Expansion;
  /** Whether it names one of those, so that its plan would be another if it were used somewhere else. */
  hasHiddenNames: boolean;
}

/** By the parent of the scope that declares them, which all that see a table have in common. */
const sharedTables = new WeakMap<Scope, Map<CommonTable, SharedTable>>();
const expansions = new WeakMap<Scope, Expansion>();

/** Rows that are made up may be drawn by chance, or have no end. */
function givesSameRows({ plan, outputs }: QueryPlan): boolean {
  const nodes = [...nodesOf(plan)];
  const expressions = [...nodes.flatMap(expressionsOf), ...outputs.map(({ expression }) => expression)];
  return (
    !nodes.some((node) => node.kind === 'scan' && node.relation.isGenerated) &&
    !expressions.some(dependsOnChance) &&
    subqueriesIn(expressions).map(queryOf).every(givesSameRows)
  );
}

/** A common table sees those declared with it, and the outer rows of the place where it is declared. */
function scopeFor(expansion: Expansion, declaring: Scope, user: Scope): Scope {
  const scope = new Scope(declaring.context, declaring.analysis, declaring.parent, declaring.depth);
  expansions.set(scope, expansion);
  scope.root = declaring.root;
  scope.settings = declaring.settings;
  scope.isRecursive = declaring.isRecursive;
  for (const [alias, node] of declaring.withAliases) scope.withAliases.set(alias, node);
  for (const other of declaring.commonTables.values())
    if (other !== expansion.table) scope.commonTables.set(other.name, other);
  scope.correlation = user.correlation;
  scope.findOuter = (node, inner) => {
    const value = declaring.findOuter?.(node, inner);
    return value && passInward(value, declaring.correlation, user.correlation);
  };
  return scope;
}

async function planDeclared(table: CommonTable, declaring: Scope, user: Scope): Promise<Relation | CommonTablePlan> {
  const { analysis, context, parent = declaring } = declaring;
  const shared = sharedTables.get(parent) ?? new Map<CommonTable, SharedTable>();
  sharedTables.set(parent, shared);
  const known = shared.get(table);
  if (known?.context === context) {
    await admitQueries(known.queryCount, user);
    return known.query;
  }
  const expansion: Expansion = { table, around: expansions.get(declaring), hasHiddenNames: false };
  const scope = scopeFor(expansion, declaring, user);
  const recursive = scope.isRecursive ? await recursiveRelation(table, scope) : undefined;
  if (recursive) return recursive;
  const countBefore = analysis.queryCount;
  const { plan, outputs } = await scope.planQuery(table.query, scope);
  const query = { plan, outputs, columnNames: table.columnNames };
  const isUsedTwice = declaring.root !== undefined && countTableUses(declaring.root, table.name) > 1;
  const dependsOnUse = expansion.hasHiddenNames || user.correlation?.row.isUsedIn(plan);
  // Sharing would gain it nothing, and would hide the table's projections from the uses.
  const isTable = filteredTable(plan, ({ relation }) => relation.preaggregations !== undefined) !== undefined;
  if (!isUsedTwice || dependsOnUse || isTable || totalsOf(plan) || !givesSameRows(query)) return query;
  const sharing: CommonTablePlan = {
    ...query,
    plan: { kind: 'shared', id: analysis.nextNumber(), input: plan, isOptional: true },
  };
  shared.set(table, { context, query: sharing, queryCount: analysis.queryCount - countBefore });
  return sharing;
}

/** Where two tables name each other, what each name means depends on which of them was used first. */
function noteIfHidden(name: string, innermost: Expansion | undefined): void {
  const chain: Expansion[] = [];
  for (let each = innermost; each; each = each.around) chain.push(each);
  if (chain.slice(1).some(({ table }) => table.name === name)) for (const each of chain) each.hasHiddenNames = true;
}

/** Gives nothing if no common table has the name. */
export async function planCommonTable(name: string, user: Scope): Promise<Relation | CommonTablePlan | undefined> {
  for (let scope: Scope | undefined = user; scope; scope = scope.parent) {
    const working = scope.workingTables.get(name);
    if (working) return working;
    const table = scope.commonTables.get(name);
    if (table) return planDeclared(table, scope, user);
    noteIfHidden(name, expansions.get(scope));
  }
  return undefined;
}

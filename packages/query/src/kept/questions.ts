// A plan depends on its text and on what analysis asked of the database. If the same questions get the same answers,
// it is still right: so no change to the catalog, in this process or another, needs to be heard of.
import type { DataType, Field } from '@mt/columns';
import type { Lambda, Query, Setting, TableName } from '@mt/sql';
import type { QueryContext } from '../context.js';
import type { Environment } from '../environment.js';
import type { Expression } from '../expression/expression.js';
import type { Relation, RelationColumn } from '../relation.js';

/** All that analysis looks at in a relation. */
export type RelationFacts = Pick<
  Relation,
  'columns' | 'isGenerated' | 'mergesRows' | 'samplingKey' | 'textSearches'
> & {
  readonly subcolumnTypes: Map<string, DataType | undefined>;
  readonly hasPreaggregations: boolean;
};

/** What was asked of one context, and the answers. */
export interface Questions {
  readonly database: string | undefined;
  readonly userFunctions: Map<string, Lambda | undefined>;
  readonly clauses: { readonly changes: readonly Setting[]; readonly questions: Questions }[];
  readonly tables: TableAnswer[];
}

export type TableAnswer = { readonly name: TableName; readonly database: string | undefined } & (
  | { readonly kind: 'relation'; readonly facts: RelationFacts; readonly standIn: Relation }
  | { readonly kind: 'view'; readonly query: Query; readonly fields?: readonly Field[]; readonly questions: Questions }
);

function haveSameValues(left: object, right: object): boolean {
  if (left === right) return true;
  const entries = Object.entries(left);
  return (
    entries.length === Object.keys(right).length &&
    entries.every(([name, value]) => (right as Record<string, unknown>)[name] === value)
  );
}

/** What gives an expression its meaning. */
export type Circumstances = Pick<QueryContext, 'settings'> & { readonly environment: Environment };

export function areAlike(left: Circumstances, right: Circumstances): boolean {
  const [first, second] = [left, right].map(({ environment }) => environment.context);
  return (
    left.environment.library === right.environment.library &&
    first.timeZone === second.timeZone &&
    first.serverTimeZone === second.serverTimeZone &&
    first.user === second.user &&
    haveSameValues(left.settings, right.settings)
  );
}

/** An expression may hold a set or a dictionary, of which its key says nothing. */
function isSameExpression(left: Expression | undefined, right: Expression | undefined): boolean {
  return left === right || (left?.kind === 'constant' && left.key === right?.key);
}

function areSameColumns(left: readonly RelationColumn[] = [], right: readonly RelationColumn[] = []): boolean {
  const isSame = (column: RelationColumn, other: RelationColumn): boolean =>
    column.name === other.name &&
    column.type.name === other.type.name &&
    column.isHidden === other.isHidden &&
    isSameExpression(column.alias, other.alias);
  return left === right || (left.length === right.length && left.every((each, place) => isSame(each, right[place])));
}

function stillHold(facts: RelationFacts, relation: Relation): boolean {
  return (
    areSameColumns(facts.columns, relation.columns) &&
    facts.isGenerated === relation.isGenerated &&
    facts.mergesRows === relation.mergesRows &&
    facts.samplingKey === relation.samplingKey &&
    facts.textSearches === relation.textSearches &&
    facts.hasPreaggregations === (relation.preaggregations !== undefined) &&
    relation.preparedJoin === undefined &&
    [...facts.subcolumnTypes].every(([name, type]) => relation.subcolumnType?.(name)?.name === type?.name)
  );
}

/** Asks again. `relations` is given this statement's relation for each stand-in. */
export async function haveSameAnswers(
  questions: Questions,
  circumstances: Circumstances,
  context: QueryContext,
  relations: Map<Relation, Relation>,
): Promise<boolean> {
  if (!areAlike(circumstances, context) || questions.database !== context.environment.context.database) return false;
  for (const [name, lambda] of questions.userFunctions) if (context.userFunction?.(name) !== lambda) return false;
  for (const answer of questions.tables) {
    const source = await context.table(answer.name);
    if (source.database !== answer.database) return false;
    if (answer.kind === 'relation') {
      if (source.kind !== 'relation' || !stillHold(answer.facts, source.relation)) return false;
      relations.set(answer.standIn, source.relation);
      continue;
    }
    const isSameView =
      source.kind === 'view' && source.query === answer.query && areSameColumns(answer.fields, source.fields);
    if (!isSameView || !(await haveSameAnswers(answer.questions, circumstances, source.context, relations)))
      return false;
  }
  for (const { changes, questions: inner } of questions.clauses)
    if (!(await haveSameAnswers(inner, circumstances, context.withSettings(changes), relations))) return false;
  return true;
}

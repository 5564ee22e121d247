import { MergeTreeError } from '@mt/bytes';
import type { Query } from '@mt/sql';
import { planQuery } from '../analyze/query.js';
import type { QueryContext } from '../context.js';
import type { Environment } from '../environment.js';
import { type Closing, close } from '../expression/close.js';
import { type Constant, compound, type Expression, type Subquery } from '../expression/expression.js';
import { mapExpressions } from '../plan/expressions.js';
import { type Plan, type QueryPlan, queryOf, rewritePlan } from '../plan/plan.js';
import type { Relation } from '../relation.js';
import { oneRow } from '../sources/blocks.js';
import { type Circumstances, haveSameAnswers, type Questions } from './questions.js';
import { NotKeepable, type OpenValue, Recorder } from './recorder.js';

/** Plain analysis follows, and gives the error again, with its place, if there is one. */
export async function unlessRefused<Result>(work: () => Result | Promise<Result>): Promise<Result | undefined> {
  try {
    return await work();
  } catch (error) {
    if (error instanceof NotKeepable || error instanceof MergeTreeError) return undefined;
    throw error;
  }
}

/** The same plan over other relations, with values for some of its parameters. Its subqueries change likewise. */
function rebound(
  query: QueryPlan,
  relations: ReadonlyMap<Relation, Relation>,
  values: ReadonlyMap<string, Constant>,
  environment: Environment,
): QueryPlan {
  const subqueries = new Map<number, Subquery>();
  const done = new Map<Plan, Plan>();
  const closing: Closing = {
    environment,
    onRetyped() {
      throw new NotKeepable();
    },
    valueOf(node) {
      if (node.kind !== 'subquery') return values.get(node.key);
      const { id } = node.subquery;
      const inner = queryOf(node.subquery);
      const subquery = subqueries.get(id) ?? { ...node.subquery, query: ofQuery(inner) };
      subqueries.set(id, subquery);
      return compound({ ...node, subquery });
    },
  };
  const ofExpression = (expression: Expression): Expression => close(expression, closing);

  function ofNode(node: Plan): Plan {
    if (node.kind !== 'scan' || node.relation === oneRow) return mapExpressions(node, ofExpression);
    const relation = relations.get(node.relation);
    // A recursive table, for one, is a relation that analysis made itself.
    if (!relation) throw new NotKeepable();
    return { ...node, relation };
  }

  function ofQuery({ plan, outputs }: QueryPlan): QueryPlan {
    return {
      plan: rewritePlan(plan, ofNode, done),
      outputs: outputs.map(({ name, expression }) => ({ name, expression: ofExpression(expression) })),
    };
  }
  return ofQuery(query);
}

/** A query's plan as analysis leaves it. The rules run anew each time, as estimates depend on the values and the data. */
export class KeptPlan {
  readonly #query: QueryPlan;
  readonly #circumstances: Circumstances;
  readonly #questions: Questions;
  readonly #openValues: ReadonlyMap<string, OpenValue>;
  readonly #pinned: ReadonlyMap<string, string>;

  private constructor(query: QueryPlan, { settings, environment }: QueryContext, recorder: Recorder) {
    this.#query = rebound(query, recorder.standIns, new Map(), environment);
    this.#circumstances = { settings, environment };
    this.#questions = recorder.questions;
    this.#openValues = recorder.openValues;
    this.#pinned = recorder.pinned;
  }

  /** Throws `NotKeepable`, before anything is run or read, if the plan would depend on more than can be checked. */
  static async of(query: Query, context: QueryContext): Promise<KeptPlan> {
    const recorder = new Recorder(context);
    return new KeptPlan(await planQuery(query, recorder.context), context, recorder);
  }

  /** Gives nothing where analysis might now give another plan. A table that cannot be found fails as it would there. */
  async planFor(context: QueryContext): Promise<QueryPlan | undefined> {
    const relations = new Map<Relation, Relation>();
    if (!(await haveSameAnswers(this.#questions, this.#circumstances, context, relations))) return undefined;
    return unlessRefused(() => this.#withValues(relations, context));
  }

  #withValues(relations: ReadonlyMap<Relation, Relation>, context: QueryContext): QueryPlan | undefined {
    const values = new Map([...this.#openValues].map(([key, value]) => [key, value(context)]));
    for (const [key, pinned] of this.#pinned) if (values.get(key)?.key !== pinned) return undefined;
    return rebound(this.#query, relations, values, context.environment);
  }
}

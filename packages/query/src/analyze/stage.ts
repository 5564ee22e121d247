import { notSupported } from '@mt/bytes';
import { type Field, types } from '@mt/columns';
import type { Environment } from '../environment.js';
import { convert, makeCall } from '../expression/build.js';
import {
  type Call,
  compound,
  constant,
  type Expression,
  fieldOf,
  input,
  type SubqueryCall,
} from '../expression/expression.js';
import { canThrow, conjunctsOf, holdsCorrelated, inputsOf, isCorrelated, mapChildren } from '../expression/walk.js';
import { computed, numbered, type Plan } from '../plan/plan.js';
import { SubqueryJoiner, subqueryTestIn } from '../plan/unnest/subquery-joiner.js';
import { filtered } from './any-join-filter.js';
import { isLambdaParameter } from './lambda-parameters.js';
import type { Scope } from './scope.js';

/** Counts rows from 0. No function can, as each sees one batch of one thread. */
export const ROW_NUMBER: Call = compound({
  kind: 'call',
  name: 'rowNumberInAllBlocks',
  args: [],
  type: types.UInt64,
  dependsOn: 'chance',
  canThrow: false,
});

/** The plan of one SELECT as it grows, before its aggregation or after it. */
export class Stage {
  plan: Plan;
  readonly #environment: Environment;
  readonly #named = new Set<string>();
  readonly #scope: Scope;
  /** What stands for each correlated subquery that has been joined, by key. */
  readonly #joined = new Map<string, Expression>();

  constructor(plan: Plan, scope: Scope) {
    this.plan = plan;
    this.#scope = scope;
    this.#environment = scope.context.environment;
  }

  /**
   * Makes operators of the calls that cannot be computed twice: `arrayJoin` changes the rows, and `rand()` must give
   * WHERE and SELECT the same value. Correlated subqueries become joins.
   */
  lift(expression: Expression): Expression {
    if (expression.kind === 'call' && expression.lambda) {
      return mapChildren(expression, (child) =>
        child === expression.lambda?.body ? this.joinSubqueries(child) : this.lift(child),
      );
    }
    const node = mapChildren(expression, (child) => this.lift(child));
    if (isCorrelated(node)) return this.#join(node);
    if (node.kind !== 'arrayJoin' && !(node.kind === 'call' && node.dependsOn === 'chance')) return node;
    const name = `\0${node.key}`;
    if (!this.#named.has(name)) this.plan = this.#withColumn(name, node);
    this.#named.add(name);
    return input({ name, type: node.type });
  }

  /** `lift`, for correlated subqueries alone. */
  joinSubqueries(expression: Expression): Expression {
    if (!holdsCorrelated(expression)) return expression;
    const node = mapChildren(expression, (child) => this.joinSubqueries(child));
    return isCorrelated(node) ? this.#join(node) : node;
  }

  get #joiner(): SubqueryJoiner {
    return new SubqueryJoiner(this.#environment, this.#scope.analysis.nextNumber);
  }

  #join(call: SubqueryCall): Expression {
    const known = this.#joined.get(call.key);
    if (known) return known;
    if (inputsOf(call.args).some(isLambdaParameter))
      throw notSupported("A lambda's parameter on the left of IN with a correlated subquery");
    const { plan, value } = this.#joiner.withValue(this.plan, call);
    this.plan = plan;
    this.#joined.set(call.key, value);
    return value;
  }

  #withColumn(name: string, node: Expression): Plan {
    const { plan } = this;
    if (node.kind === 'arrayJoin')
      return { kind: 'arrayJoin', input: plan, arrays: [{ name, expression: node.args[0] }], keepsEmpty: false };
    if (node.key !== ROW_NUMBER.key) return computed(plan, [{ name, expression: node }]);
    const fromOne = { name: `${name} + 1`, type: node.type };
    const difference = makeCall('minus', [input(fromOne), constant(1, types.UInt8)], this.#environment);
    return computed(numbered(plan, fromOne), [{ name, expression: convert(difference, node.type, this.#environment) }]);
  }

  /** Subqueries come last, so that they meet fewer rows. But one may be what keeps a later condition from failing. */
  filter(condition: Expression): void {
    const early: Expression[] = [];
    const late: Expression[] = [];
    for (const conjunct of conjunctsOf(condition))
      (holdsCorrelated(conjunct) || (late.length > 0 && canThrow(conjunct)) ? late : early).push(conjunct);
    for (const conjunct of early.map((each) => this.lift(each))) this.#keep(conjunct);
    for (const conjunct of late) {
      const test = subqueryTestIn(conjunct);
      if (!test || !isCorrelated(test.call)) this.#keep(this.lift(conjunct));
      else this.#keepByJoin(mapChildren(test.call, (child) => this.lift(child)) as SubqueryCall, test.isWanted);
    }
  }

  #keepByJoin(call: SubqueryCall, isWanted: boolean): void {
    this.plan = this.#joiner.filtered(this.plan, call, isWanted);
  }

  #keep(condition: Expression): void {
    // Unnesting looks for the conditions on the outer row in filters.
    this.plan = this.#scope.correlation?.row.isUsedBy(condition)
      ? { kind: 'filter', input: this.plan, conditions: [condition] }
      : filtered(this.plan, condition);
  }

  /** Gives each expression a column, so that operators can name it. */
  compute(expressions: readonly Expression[]): Field[] {
    const outputs = expressions.map((expression) => ({
      name: expression.kind === 'input' ? expression.name : `\0${expression.key}`,
      expression,
    }));
    const added = outputs.filter(({ name }) => !this.#named.has(name));
    for (const { name } of added) this.#named.add(name);
    this.plan = computed(this.plan, added);
    return outputs.map(fieldOf);
  }
}

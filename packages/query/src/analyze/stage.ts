import { type Field, types } from '@mt/columns';
import type { Environment } from '../environment.js';
import { convert, makeCall } from '../expression/build.js';
import { type Call, compound, constant, type Expression, fieldOf, input } from '../expression/expression.js';
import { conjunctsOf, mapChildren } from '../expression/walk.js';
import { filtered } from '../plan/join-conditions.js';
import { computed, type Plan } from '../plan/plan.js';

/** Counts rows from 0. No function can, as each sees one batch of one thread. */
export const ROW_NUMBER: Call = compound({
  kind: 'call',
  name: 'rowNumberInAllBlocks',
  args: [],
  type: types.UInt64,
  dependsOn: 'chance',
  canThrow: false,
});

/** Adds a column that numbers the rows from 1. */
export function numbered(plan: Plan, field: Field): Plan {
  const frame = { unit: 'rows', start: { side: 'current' }, end: { side: 'current' } } as const;
  const calls = [{ ...field, functionName: 'row_number', parameters: [], args: [], frame }];
  return { kind: 'window', input: plan, partitionKeys: [], orderKeys: [], calls };
}

/** The plan of one SELECT as it grows, before its aggregation or after it. */
export class Stage {
  plan: Plan;
  readonly #environment: Environment;
  readonly #named = new Set<string>();

  constructor(plan: Plan, environment: Environment) {
    this.plan = plan;
    this.#environment = environment;
  }

  /**
   * Makes operators of the calls that cannot be computed twice: `arrayJoin` changes the rows, and `rand()` must give
   * WHERE and SELECT the same value.
   */
  lift(expression: Expression): Expression {
    if (expression.kind === 'call' && expression.lambda) {
      return mapChildren(expression, (child) => (child === expression.lambda?.body ? child : this.lift(child)));
    }
    const node = mapChildren(expression, (child) => this.lift(child));
    if (node.kind !== 'arrayJoin' && !(node.kind === 'call' && node.dependsOn === 'chance')) return node;
    const name = `\0${node.key}`;
    if (!this.#named.has(name)) this.plan = this.#withColumn(name, node);
    this.#named.add(name);
    return input({ name, type: node.type });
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

  filter(condition: Expression): void {
    for (const conjunct of conjunctsOf(this.lift(condition)))
      this.plan = filtered(this.plan, conjunct, this.#environment);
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

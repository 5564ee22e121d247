import type { Field } from '@mt/columns';
import type { Environment } from '../environment.js';
import { type Expression, fieldOf, input } from '../expression/expression.js';
import { conjunctsOf, mapChildren } from '../expression/walk.js';
import { filtered } from '../plan/join-conditions.js';
import { computed, type Plan } from '../plan/plan.js';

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
    if (!this.#named.has(name)) {
      this.#named.add(name);
      this.plan =
        node.kind === 'arrayJoin'
          ? { kind: 'arrayJoin', input: this.plan, arrays: [{ name, expression: node.args[0] }], keepsEmpty: false }
          : computed(this.plan, [{ name, expression: node }]);
    }
    return input({ name, type: node.type });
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

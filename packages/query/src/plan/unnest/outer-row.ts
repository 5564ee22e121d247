import type { Field } from '@mt/columns';
import { type Expression, input } from '../../expression/expression.js';
import { findNode, isConstantOnceBound } from '../../expression/walk.js';
import { expressionsOf } from '../expressions.js';
import { inputsOfPlan, type Plan } from '../plan.js';

/** The values that a correlated subquery takes from the query around it. Its plan reads them as columns that no node makes. */
export class OuterRow {
  readonly id: number;
  readonly fields: Field[];
  /** Of each field, over the rows of the outer query. */
  readonly values: Expression[];
  readonly #isUsedIn = new WeakMap<Plan, boolean>();

  constructor(id: number, fields: readonly Field[] = [], values: readonly Expression[] = []) {
    this.id = id;
    this.fields = [...fields];
    this.values = [...values];
  }

  /** What stands for a value of the outer query, inside the subquery. */
  pass(value: Expression): Expression {
    if (isConstantOnceBound(value)) return value;
    const place = this.values.findIndex(({ key }) => key === value.key);
    if (place >= 0) return input(this.fields[place]);
    const field = { name: `\0outer${this.id}.${this.fields.length}`, type: value.type };
    this.fields.push(field);
    this.values.push(value);
    return input(field);
  }

  has(name: string): boolean {
    return this.fields.some((field) => field.name === name);
  }

  isUsedBy(expression: Expression): boolean {
    if (this.fields.length === 0) return false;
    return findNode(expression, (node) => node.kind === 'input' && this.has(node.name)) !== undefined;
  }

  isUsedIn(plan: Plan): boolean {
    if (this.fields.length === 0) return false;
    const isUsed =
      this.#isUsedIn.get(plan) ??
      (expressionsOf(plan).some((each) => this.isUsedBy(each)) ||
        inputsOfPlan(plan).some((each) => this.isUsedIn(each)));
    this.#isUsedIn.set(plan, isUsed);
    return isUsed;
  }
}

// The cheap way to unnest: lift the conditions on the outer row to the top of the subquery, to be those of a join.
// It cannot pass a node that looks at several rows, such as an aggregation or a LIMIT.
import type { Field } from '@mt/columns';
import type { Expression, Named } from '../../expression/expression.js';
import { dependsOnChance, inputNames, substitute } from '../../expression/walk.js';
import { expressionsOf } from '../expressions.js';
import { computed, type JoinPlan, type Plan } from '../plan.js';
import type { OuterRow } from './outer-row.js';
import { type Unnesting, withCopies } from './unnesting.js';

/** A subquery, as a plan that does not use the outer row, and expressions over that row and the plan's `fields`. */
export interface PulledUp {
  readonly plan: Plan;
  readonly fields: readonly Field[];
  readonly conditions: readonly Expression[];
  /** The columns that the plan no longer makes, by name. */
  readonly columns: ReadonlyMap<string, Expression>;
}

const without = (columns: PulledUp['columns'], hiding: readonly { name: string }[]): Map<string, Expression> =>
  new Map([...columns].filter(([name]) => !hiding.some((each) => each.name === name)));

export class PullUp {
  readonly #row: OuterRow;
  readonly #unnesting: Unnesting;

  constructor(row: OuterRow, unnesting: Unnesting) {
    this.#row = row;
    this.#unnesting = unnesting;
  }

  /** Gives nothing where it cannot be done. */
  of(plan: Plan): PulledUp | undefined {
    if (!this.#row.isUsedIn(plan)) return { plan, fields: [], conditions: [], columns: new Map() };
    if (plan.kind === 'join') return this.#join(plan);
    const below = 'input' in plan ? this.of(plan.input) : undefined;
    if (!below) return undefined;
    switch (plan.kind) {
      case 'filter':
        return this.#filter(below, plan.conditions, plan.hints);
      case 'compute':
        return this.#compute(below, plan.outputs);
      case 'arrayJoin':
        if (plan.arrays.some(({ expression }) => this.#needsRow(expression, below))) return undefined;
        return { ...below, plan: { ...plan, input: below.plan }, columns: without(below.columns, plan.arrays) };
      case 'sort':
        if (plan.limit < Infinity || plan.keys.some(({ name }) => this.#isMissing(name, below))) return undefined;
        return { ...below, plan: { ...plan, input: below.plan } };
      default:
        return undefined;
    }
  }

  /** Expressions over the subquery's rows, as ones over the outer row and `fields`. */
  lifted(below: PulledUp, given: readonly Expression[]): PulledUp & { expressions: Expression[] } {
    const { plan, expressions, fields } = withCopies(
      below.plan,
      given.map((expression) => substitute(expression, below.columns)),
      (name) => !this.#row.has(name) && !below.fields.some((field) => field.name === name),
      this.#unnesting,
    );
    return { ...below, plan, fields: [...below.fields, ...fields], expressions };
  }

  #isMissing(name: string, { columns }: PulledUp): boolean {
    return this.#row.has(name) || columns.has(name);
  }

  #needsRow(expression: Expression, below: PulledUp): boolean {
    return inputNames([expression]).some((name) => this.#isMissing(name, below));
  }

  #filter(below: PulledUp, all: readonly Expression[], allHints: readonly Expression[] = []): PulledUp {
    const [conditions, hints] = [all, allHints].map((list) => list.filter((each) => !this.#needsRow(each, below)));
    const isEmpty = conditions.length + hints.length === 0;
    const plan: Plan = isEmpty ? below.plan : { kind: 'filter', input: below.plan, conditions, hints };
    const { expressions, ...lifted } = this.lifted(
      { ...below, plan },
      all.filter((condition) => !conditions.includes(condition)),
    );
    return { ...lifted, conditions: [...below.conditions, ...expressions] };
  }

  #compute(below: PulledUp, outputs: readonly Named[]): PulledUp | undefined {
    const late = outputs.filter(({ expression }) => this.#needsRow(expression, below));
    if (late.some(({ expression }) => dependsOnChance(expression))) return undefined;
    const { expressions, ...lifted } = this.lifted(
      below,
      late.map(({ expression }) => expression),
    );
    const columns = without(below.columns, outputs);
    for (const [place, { name }] of late.entries()) columns.set(name, expressions[place]);
    const early = outputs.filter((output) => !late.includes(output));
    return { ...lifted, plan: computed(lifted.plan, early), columns };
  }

  /** A condition can leave a side only if the join treats each row of that side apart from the others. */
  #join(join: JoinPlan): PulledUp | undefined {
    const isPlain = join.type === 'inner' && join.strictness === 'all';
    if (!isPlain && join.type !== 'left') return undefined;
    if (this.#row.isUsedIn(join.right) && (!isPlain || join.nearest)) return undefined;
    const left = this.of(join.input);
    const right = left && this.of(join.right);
    if (!left || !right || join.rightFields.some(({ name }) => right.columns.has(name))) return undefined;
    if (expressionsOf(join).some((expression) => this.#needsRow(expression, left))) return undefined;
    return {
      plan: { ...join, input: left.plan, right: right.plan, rightFields: [...join.rightFields, ...right.fields] },
      fields: [...left.fields, ...right.fields],
      conditions: [...left.conditions, ...right.conditions],
      columns: without(left.columns, join.rightFields),
    };
  }
}

// The general way to unnest, after Neumann and Kemper, "Unnesting Arbitrary Queries" (2015). The domain is the distinct
// values of the outer row. The subquery is computed for all of them at once, each of its rows beside the values that
// it is for, and is then joined back by those.
import { notSupported } from '@mt/bytes';
import type { Field } from '@mt/columns';
import { convert, makeCall } from '../../expression/build.js';
import { type Expression, fieldOf, input } from '../../expression/expression.js';
import { inputNames } from '../../expression/walk.js';
import { expressionsOf } from '../expressions.js';
import { type AggregatePlan, computed, type JoinPlan, type LimitPlan, type Plan, type SortKey } from '../plan.js';
import type { OuterRow } from './outer-row.js';
import { columnOf, crossJoin, newColumn, newMark, type Unnesting, withSameValues } from './unnesting.js';

/**
 * The outer rows are read twice, and must be the same both times. Joins that only add columns are left out, so that
 * several subqueries share one input.
 */
function withSharedSource(plan: Plan, names: readonly string[], unnesting: Unnesting): { plan: Plan; source: Plan } {
  if (plan.kind === 'shared' && !plan.isOptional) return { plan, source: plan };
  const addsColumns = plan.kind === 'join' && plan.type === 'left' && plan.strictness === 'any';
  if (addsColumns && !plan.rightFields.some(({ name }) => names.includes(name))) {
    const below = withSharedSource(plan.input, names, unnesting);
    return { plan: { ...plan, input: below.plan }, source: below.source };
  }
  const source: Plan = { kind: 'shared', id: unnesting.nextNumber(), input: plan };
  return { plan: source, source };
}

export class Domain {
  /** What to join the subquery to, in the place of the plan that was given. */
  readonly outerPlan: Plan;
  readonly #domain: Plan;
  readonly #row: OuterRow;
  readonly #fields: readonly Field[];
  readonly #unnesting: Unnesting;
  readonly #shared = new Map<number, Plan>();

  constructor(outerPlan: Plan, row: OuterRow, unnesting: Unnesting) {
    const { plan, source } = withSharedSource(outerPlan, inputNames(row.values), unnesting);
    const keys = row.fields.map(({ name }, place) => ({ name, expression: row.values[place] }));
    const distinct: Plan = { kind: 'aggregate', input: source, keys, aggregates: [], alwaysHasRow: false };
    this.outerPlan = plan;
    this.#domain = { kind: 'shared', id: unnesting.nextNumber(), input: distinct };
    this.#row = row;
    this.#fields = row.fields;
    this.#unnesting = unnesting;
  }

  /** The plan's rows for each of the domain's, with the outer fields as true columns. */
  forEach(plan: Plan): Plan {
    if (!this.#row.isUsedIn(plan)) return crossJoin(plan, this.#domain, this.#fields);
    switch (plan.kind) {
      case 'filter':
      case 'compute':
      case 'arrayJoin':
        return { ...plan, input: this.forEach(plan.input) };
      case 'limitBy':
        return { ...plan, input: this.forEach(plan.input), keys: [...this.#fields, ...plan.keys] };
      case 'sort':
        return this.#sorted(this.forEach(plan.input), plan.keys);
      case 'limit':
        return this.#limit(plan);
      case 'window':
        return { ...plan, input: this.forEach(plan.input), partitionKeys: [...this.#fields, ...plan.partitionKeys] };
      case 'aggregate':
        return this.#aggregate(plan);
      case 'union':
        return { ...plan, inputs: plan.inputs.map((each) => this.forEach(each)) };
      case 'join':
        return this.#join(plan);
      case 'shared': {
        const known = this.#shared.get(plan.id);
        const shared = known ?? { ...plan, input: this.forEach(plan.input), id: this.#unnesting.nextNumber() };
        this.#shared.set(plan.id, shared);
        return shared;
      }
      default:
        throw notSupported(
          `${plan.kind === 'fill' ? 'WITH FILL' : 'ROLLUP, CUBE or GROUPING SETS'} in a correlated subquery`,
        );
    }
  }

  /** Without a limit, which the LIMIT above applies to the rows for each outer value. */
  #sorted(rows: Plan, keys: readonly SortKey[]): Plan {
    const first = this.#fields.map((field) => ({ ...field, descending: false, nullsFirst: false }));
    return { kind: 'sort', input: rows, keys: [...first, ...keys], limit: Infinity };
  }

  #limit({ input: below, offset, limit, tieKeys }: LimitPlan): Plan {
    const isWhole = (count: number): boolean => count === Infinity || (Number.isInteger(count) && count >= 0);
    if (tieKeys || !isWhole(offset) || !isWhole(limit))
      throw notSupported('WITH TIES, or a negative or fractional LIMIT, in a correlated subquery');
    return { kind: 'limitBy', input: this.forEach(below), keys: this.#fields, offset, limit };
  }

  /** An outer value that picks no rows still gets its row, of defaults. Analysis has made NULLs of those that are no counts. */
  #aggregate(plan: AggregatePlan): Plan {
    const own = this.#fields.map((field) => ({ name: field.name, expression: input(field) }));
    const grouped = { ...plan, input: this.forEach(plan.input), keys: [...own, ...plan.keys], alwaysHasRow: false };
    if (!plan.alwaysHasRow) return grouped;
    const results = plan.aggregates.map(({ name, call }) => ({ name, type: call.type }));
    return this.#paired({ ...crossJoin(this.#domain, grouped, results), type: 'left', strictness: 'any' }).join;
  }

  /** For a join both of whose sides have the outer fields. Gives the right side's too. */
  #paired(join: JoinPlan): { join: JoinPlan; rightValues: Expression[] } {
    const copies = this.#fields.map((field) => newColumn(input(field), this.#unnesting));
    const rightValues = copies.map(columnOf);
    const right = computed(join.right, copies);
    const widened = { ...join, right, rightFields: [...join.rightFields, ...copies.map(fieldOf)] };
    return { join: withSameValues(widened, this.#fields.map(input), rightValues, this.#unnesting), rightValues };
  }

  #join(plan: JoinPlan): Plan {
    const row = this.#row;
    const isPlain = plan.type === 'inner' && plan.strictness === 'all';
    if ((isPlain || plan.type === 'left') && !row.isUsedIn(plan.right))
      return { ...plan, input: this.forEach(plan.input) };
    const right = this.forEach(plan.right);
    if (
      isPlain &&
      !plan.nearest &&
      !row.isUsedIn(plan.input) &&
      !expressionsOf(plan).some((each) => row.isUsedBy(each))
    )
      return { ...plan, right, rightFields: [...plan.rightFields, ...this.#fields] };
    const { join, rightValues } = this.#paired({ ...plan, input: this.forEach(plan.input), right });
    return plan.type === 'right' || plan.type === 'full' ? this.#keepingRight(join, rightValues) : join;
  }

  /** A right row with no match has the outer values only on its own side. */
  #keepingRight(join: JoinPlan, rightValues: readonly Expression[]): Plan {
    const { environment } = this.#unnesting;
    const mark = newMark(this.#unnesting);
    const leftFields = [...join.leftFields, ...this.#fields, fieldOf(mark)];
    const outputs = this.#fields.map((field, place) => {
      const either = makeCall('if', [columnOf(mark), input(field), rightValues[place]], environment);
      return { name: field.name, expression: convert(either, field.type, environment) };
    });
    return computed({ ...join, input: computed(join.input, [mark]), leftFields }, outputs);
  }
}

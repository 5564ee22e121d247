// What the ways of unnesting have in common.
import { type Field, isNullable, types, withoutLowCardinality } from '@mt/columns';
import type { Environment } from '../../environment.js';
import { convert, makeCall } from '../../expression/build.js';
import { constant, type Expression, fieldOf, input, type Named } from '../../expression/expression.js';
import { inputsOf, substitute } from '../../expression/walk.js';
import { computed, type JoinPlan, type Plan } from '../plan.js';

export interface Unnesting {
  readonly environment: Environment;
  /** Gives another each time. */
  nextNumber(): number;
}

/** A column under a name that no other has. */
export function newColumn(expression: Expression, unnesting: Unnesting): Named {
  return { name: `\0inner${unnesting.nextNumber()}`, expression };
}

/** A row that an outer join adds is all defaults, so a column of ones tells where a row is there. */
export function newMark(unnesting: Unnesting): Named {
  return newColumn(makeCall('materialize', [constant(1, types.UInt8)], unnesting.environment), unnesting);
}

export const columnOf = (named: Named): Expression => input(fieldOf(named));

/** Copies the columns that some expressions read, so that no node above can hide them, and rewrites those to the copies. */
export function withCopies(
  plan: Plan,
  expressions: readonly Expression[],
  needsCopy: (name: string) => boolean,
  unnesting: Unnesting,
): { plan: Plan; expressions: Expression[]; fields: Field[] } {
  const originals = inputsOf(expressions).filter(({ name }) => needsCopy(name));
  const copies = originals.map((original) => newColumn(original, unnesting));
  const replacements = new Map(originals.map(({ name }, place) => [name, columnOf(copies[place])]));
  return {
    plan: computed(plan, copies),
    expressions: expressions.map((expression) => substitute(expression, replacements)),
    fields: copies.map(fieldOf),
  };
}

/** One that pairs every row with every other. */
export function crossJoin(left: Plan, right: Plan, rightFields: readonly Field[]): JoinPlan {
  const unconditional = { leftKeys: [], rightKeys: [], conditions: [], leftFields: [] };
  return { kind: 'join', type: 'inner', strictness: 'all', input: left, right, rightFields, ...unconditional };
}

/** Adds keys that match where the values are the same, NULL being a value like any other. */
export function withSameValues(
  join: JoinPlan,
  left: readonly Expression[],
  right: readonly Expression[],
  { environment }: Unnesting,
): JoinPlan {
  function keyOf(value: Expression): Expression {
    const plain = convert(value, withoutLowCardinality(value.type), environment);
    return isNullable(plain.type) ? makeCall('tuple', [plain], environment) : plain;
  }
  return {
    ...join,
    leftKeys: [...join.leftKeys, ...left.map(keyOf)],
    rightKeys: [...join.rightKeys, ...right.map(keyOf)],
  };
}

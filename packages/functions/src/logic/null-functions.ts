import {
  type DataType,
  fixedColumn,
  flatten,
  isNullable,
  isTagged,
  nullableType,
  type TupleColumn,
  type TupleType,
  truthMask,
  types,
  unwrapType,
  withoutLowCardinality,
} from '@mt/columns';
import { bothMasks, eitherMask, invertMask, taggedNulls } from '@mt/columns/internal';
import type { Arena } from '@mt/kernels';
import { equals } from '../comparison/comparisons.js';
import type { Call } from '../define/call.js';
import { defineFunction } from '../define/define.js';
import { type Implementation, type Input, MANY } from '../define/definition.js';
import { STRICTLY_RISING } from '../define/monotonicity.js';
import { isNullType, NULL_TYPE, nullsOf, withNulls } from '../define/nulls.js';
import { constantResult } from '../define/templates.js';
import type { ScalarFunction } from '../scalar-function.js';
import { valuesOf } from '../vectors/select.js';
import { argumentBranch, type Branch, bindChoice } from './conditionals.js';

function nullMask(column: Input, type: DataType, arena: Arena): Uint8Array {
  if (isTagged(type)) return taggedNulls(column, type, arena);
  return nullsOf(column, arena) ?? arena.zeros(Uint8Array, column.length);
}

function bindFirstPresent(call: Call): Implementation {
  const candidates = [...call.types.keys()].filter((index) => !isNullType(call.types[index]));
  if (candidates.length === 0) return constantResult(NULL_TYPE, null);
  const firstCertain = candidates.findIndex((index) => !isNullable(call.types[index]) && !isTagged(call.types[index]));
  const last = firstCertain < 0 ? candidates.length - 1 : firstCertain;
  const branches = candidates.slice(0, last).map(
    (index): Branch => ({
      result: { type: unwrapType(call.types[index]) },
      column: (columns) => valuesOf(columns[index]),
      mask: (columns, _, arena) => invertMask(nullMask(columns[index], call.types[index], arena), arena),
    }),
  );
  return bindChoice(call, branches, argumentBranch(call, candidates[last]));
}

function bindEquality(call: Call): (columns: readonly Input[], arena: Arena) => Uint8Array {
  const { type, execute } = equals.bind(call.args, call.context);
  return (columns, arena) => truthMask(execute(columns, columns[0].length, arena), type, arena);
}

function test(
  name: string,
  description: string,
  arity: number,
  negated: boolean,
  bind: typeof bindEquality,
): ScalarFunction {
  return defineFunction({
    name,
    anyCase: name === 'isNull',
    description,
    arity,
    seesNulls: true,
    lowCardinality: 'dropped',
    bind(call) {
      const holds = bind(call);
      return {
        type: types.UInt8,
        canThrow: arity > 1 && call.types.some(isTagged),
        run: (columns, _, arena) =>
          fixedColumn(negated ? invertMask(holds(columns, arena), arena) : holds(columns, arena)),
      };
    },
  });
}

const bindIsNull: typeof bindEquality =
  ({ types: [type] }) =>
  (columns, arena) =>
    nullMask(columns[0], type, arena);

/** Inside tuples too, NULL equals NULL. */
function bindElementSameness(call: Call, [left, right]: readonly TupleType[]): ReturnType<typeof bindEquality> {
  const tests = left.elements.map((type, place) =>
    bindSameness(call.with([type, right.elements[place]].map((each) => ({ type: withoutLowCardinality(each) })))),
  );
  return (columns, arena) => {
    const sides = columns.map((column) => (flatten(column, arena) as TupleColumn).elements);
    return tests
      .map((holds, place) =>
        holds(
          sides.map((elements) => flatten(elements[place], arena)),
          arena,
        ),
      )
      .reduce((all, mask) => bothMasks(all, mask, arena));
  };
}

const bindSameness: typeof bindEquality = (call) => {
  const tuples = call.types.filter((type) => type.kind === 'Tuple');
  const arePaired = tuples.length === 2 && tuples[0].elements.length === tuples[1].elements.length;
  if (arePaired && tuples[0].elements.length > 0) return bindElementSameness(call, tuples);
  const areEqual = bindEquality(call);
  return (columns, arena) =>
    eitherMask(
      areEqual(columns, arena),
      bothMasks(nullMask(columns[0], call.types[0], arena), nullMask(columns[1], call.types[1], arena), arena),
      arena,
    );
};

export const isNotDistinctFrom = test('isNotDistinctFrom', 'a = b, where NULL equals NULL.', 2, false, bindSameness);

export const nullFunctions: readonly ScalarFunction[] = [
  test('isNull', 'a IS NULL.', 1, false, bindIsNull),
  test('isNotNull', 'a IS NOT NULL.', 1, true, bindIsNull),
  isNotDistinctFrom,
  test('isDistinctFrom', 'a != b, where NULL equals NULL.', 2, true, bindSameness),
  defineFunction({
    name: 'ifNull',
    anyCase: true,
    description: 'The first argument, or the second where that is NULL.',
    arity: 2,
    seesNulls: true,
    bind: bindFirstPresent,
  }),
  defineFunction({
    name: 'coalesce',
    anyCase: true,
    description: 'The first argument that is not NULL.',
    arity: [0, MANY],
    seesNulls: true,
    bind: bindFirstPresent,
  }),
  defineFunction({
    name: 'nullIf',
    anyCase: true,
    description: 'The first argument, or NULL where it equals the second.',
    arity: 2,
    seesNulls: true,
    bind(call) {
      const areEqual = bindEquality(call);
      return {
        type: nullableType(call.types[0]),
        run: (columns, _, arena) => withNulls(columns[0], areEqual(columns, arena), arena),
      };
    },
  }),
  defineFunction({
    name: 'assumeNotNull',
    description: 'The value without Nullable. A NULL gives an arbitrary value.',
    arity: 1,
    seesNulls: true,
    bind: ({ types: [type] }) => ({
      type: unwrapType(type),
      run: ([column], _, arena) => valuesOf(flatten(column, arena)),
    }),
  }),
  defineFunction({
    name: 'toNullable',
    description: 'The same value, in a type that admits NULL.',
    arity: 1,
    seesNulls: true,
    bind: ({ types: [type] }) => ({
      type: nullableType(type),
      monotonicity: () => STRICTLY_RISING,
      run: ([column], _, arena) => withNulls(column, undefined, arena),
    }),
  }),
];

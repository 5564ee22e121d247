import {
  type Column,
  type DataType,
  flatten,
  type TupleColumn,
  type TupleType,
  types,
  type Value,
  withoutLowCardinality,
} from '@mt/columns';
import type { Arena } from '@mt/kernels';
import type { Call } from '../define/call.js';
import type { Implementation } from '../define/definition.js';
import { isNullType, NULL_TYPE } from '../define/nulls.js';
import { constantResult } from '../define/templates.js';
import { and, or } from '../logic/logic.js';
import type { ScalarFunction } from '../scalar-function.js';
import { EQUAL, NOT_EQUAL } from '../vectors/outcomes.js';

interface Test {
  readonly type: DataType;
  run(sides: readonly TupleColumn[], arena: Arena): Column;
}

/** The first pair of elements that is not equal decides: `a1 < b1 OR (a1 = b1 AND …)`, NULLs and all. */
export function bindTupleComparison(
  call: Call,
  outcomes: number,
  comparisonFor: (outcomes: number) => ScalarFunction,
): Implementation {
  const tuples = call.types as TupleType[];
  const size = tuples[0].elements.length;
  if (size !== tuples[1].elements.length)
    throw call.error('ILLEGAL_TYPE_OF_ARGUMENT', 'the tuples have different sizes');
  if (size === 0) return constantResult(types.UInt8, Number((outcomes & EQUAL) !== 0));
  if (tuples.some(({ elements }) => elements.some(isNullType))) return constantResult(NULL_TYPE, null);

  const compareAt = (index: number, wanted: number): Test => {
    const args = call.args.map(({ constant }, side) => ({
      type: tuples[side].elements[index],
      constant: (constant as Value[] | undefined)?.[index],
    }));
    const { type, execute } = comparisonFor(wanted).bind(args, call.context);
    return {
      type: withoutLowCardinality(type),
      run: (sides, arena) =>
        execute(
          sides.map(({ elements }) => elements[index]),
          sides[0].length,
          arena,
        ),
    };
  };
  const join = (connective: ScalarFunction, ...tests: Test[]): Test => {
    const { type, execute } = connective.bind(tests, call.context);
    return {
      type,
      run: (sides, arena) =>
        execute(
          tests.map(({ run }) => run(sides, arena)),
          sides[0].length,
          arena,
        ),
    };
  };
  let test = compareAt(size - 1, outcomes);
  for (let index = size - 2; index >= 0; index--) {
    if (outcomes !== NOT_EQUAL) test = join(and, compareAt(index, EQUAL), test);
    if (outcomes !== EQUAL) test = join(or, compareAt(index, outcomes & ~EQUAL), test);
  }
  return {
    type: test.type,
    run: (columns, _, arena) =>
      test.run(
        columns.map((column) => flatten(column, arena) as TupleColumn),
        arena,
      ),
  };
}

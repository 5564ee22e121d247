// Rounding down to one of some steps.

import type { DataType, FixedType } from '@mt/columns';
import {
  arrayType,
  columnFromValues,
  commonType,
  compareValues,
  type FixedColumn,
  holdsBigInt,
  integerType,
  isInteger,
  isNumber,
  isSigned,
  takeRows,
  types,
  type Value,
} from '@mt/columns';
import { scalars } from '@mt/kernels/internal';
import { isIntegerOrFloat, widened } from '../arithmetic/number-types.js';
import { isArray, itemTypeOf } from '../arrays/shape.js';
import type { Call } from '../define/call.js';
import { afterCasts, afterFloatCasts } from '../define/casts.js';
import type { FunctionDefinition, Implementation, Run } from '../define/definition.js';
import { ANY, BadValue, bindFormula, checkParameters, INTEGER, ITEMS, NUMBER, parameter } from '../define/formula.js';
import { bindScalar, columnOf } from '../define/scalar.js';
import type { Numeric } from '../vectors/numbers.js';

const { UInt8 } = types;
const AGES = [18, 25, 35, 45, 55];
const DURATIONS = [1, 10, 30, 60, 120, 180, 240, 300, 600, 1200, 1800, 3600, 7200, 18000, 36000];

const PLAIN_NUMBER = parameter<Numeric>('a number', isIntegerOrFloat);

function bindWidthBucket(call: Call): Implementation {
  const { width } = call.expect(
    3,
    (type) => isInteger(type) && !isSigned(type) && type.width <= 8,
    'an unsigned integer',
  ) as FixedType;
  return afterFloatCasts(call, 3, (cast) =>
    bindScalar(cast, [NUMBER, NUMBER, NUMBER, INTEGER], integerType(false, widened(width)), scalars.widthBucket, {
      failure: () => new BadValue('there must be a bucket, the bounds must be finite, and the value a number'),
    }),
  );
}

function lowerPowerOfTwo(value: Numeric): Numeric {
  if (!(value > 0)) return typeof value === 'number' && value < 0 ? 0 : value < 0 ? 0n : value;
  return typeof value === 'bigint' ? 1n << BigInt(value.toString(2).length - 1) : 2 ** Math.floor(Math.log2(value));
}

function bindPowerOfTwo(call: Call): Implementation {
  const [type] = call.types;
  if (!INTEGER.test(type)) return bindFormula(call, [PLAIN_NUMBER], type, lowerPowerOfTwo);
  return bindScalar(call, [INTEGER], type, (value) => scalars.lowerPowerOfTwo(value, isSigned(type as FixedType)));
}

/** The first result is for what lies below all the bounds, and each of the others for one bound. */
function bindSteps(call: Call, type: DataType, bounds: readonly number[], results: readonly Value[]): Implementation {
  const table = Float64Array.from(bounds);
  const choices = columnFromValues(type, results as Value[]);
  const run: Run = ([column], rowCount, arena) => {
    const steps = columnOf(
      scalars.countBoundsReached(column, table, table.length),
      types.UInt32,
      rowCount,
      arena,
    ) as FixedColumn<Uint32Array>;
    return takeRows(choices, steps.data, arena);
  };
  return afterFloatCasts(call, 1, () => ({ type, run }));
}

function stepper(
  name: string,
  description: string,
  type: DataType,
  bounds: readonly number[],
  results = bounds,
): FunctionDefinition {
  const bind = (call: Call): Implementation =>
    checkParameters(call, [PLAIN_NUMBER]) && bindSteps(call, type, bounds, [0, ...results]);
  return { name, description, arity: 1, bind };
}

function bindRoundDown(call: Call): Implementation {
  call.expect(0, isNumber, 'a number');
  call.expect(1, (given) => isArray(given) && isNumber(given.item), 'an array of numbers');
  const type = commonType([call.types[0], itemTypeOf(call, 1)]);
  const listed = (call.args[1].constant as Numeric[] | undefined)?.toSorted(compareValues) ?? [];
  // A float tells every number from a bound that is small.
  if (
    isIntegerOrFloat(type) &&
    itemTypeOf(call, 1).kind !== 'Decimal' &&
    listed.length > 0 &&
    listed.every((bound) => Math.abs(Number(bound)) < 2 ** 24)
  )
    return bindSteps(
      call,
      type,
      listed.map(Number),
      [listed[0], ...listed].map((bound) => (holdsBigInt(type) ? BigInt(bound) : Number(bound))),
    );
  return afterCasts(call, [type, arrayType(type)], (cast) =>
    bindFormula(cast, [ANY, ITEMS], type, (value, given) => {
      if (given.length === 0) throw new BadValue('the array is empty', 'ILLEGAL_COLUMN');
      const bounds = given.toSorted(compareValues);
      return bounds.findLast((bound) => compareValues(bound, value) <= 0) ?? bounds[0];
    }),
  );
}

export const stepFunctions = (): FunctionDefinition[] => [
  {
    name: 'widthBucket',
    sqlAliases: ['width_bucket'],
    description: 'In which of some equal buckets between two bounds a number lies.',
    arity: 4,
    bind: bindWidthBucket,
  },
  stepper('roundAge', 'Rounds down to 0, 17, 18, 25, 35, 45 or 55.', UInt8, [1, ...AGES], [17, ...AGES]),
  stepper('roundDuration', 'Rounds seconds down to one of some common durations.', types.UInt16, DURATIONS),
  { name: 'roundToExp2', description: 'Rounds down to a power of two, or 0.', arity: 1, bind: bindPowerOfTwo },
  { name: 'roundDown', description: 'Rounds down to an item of an array.', arity: 2, bind: bindRoundDown },
];

// Rounding down to one of some steps.

import type { DataType, FixedType } from '@mt/columns';
import { arrayType, commonType, compareValues, integerType, isInteger, isNumber, isSigned, types } from '@mt/columns';
import { isIntegerOrFloat, widened } from '../arithmetic/number-types.js';
import { isArray, itemTypeOf } from '../arrays/shape.js';
import type { Call } from '../define/call.js';
import { afterCasts } from '../define/casts.js';
import type { FunctionDefinition, Implementation } from '../define/definition.js';
import { ANY, BadValue, bindFormula, formula, INTEGER, ITEMS, NUMBER, parameter } from '../define/formula.js';
import type { Numeric } from '../vectors/numbers.js';

const { UInt8 } = types;
const AGES = [
  [1, 0],
  [18, 17],
  [25, 18],
  [35, 25],
  [45, 35],
  [55, 45],
  [Infinity, 55],
];
const DURATIONS = [1, 10, 30, 60, 120, 180, 240, 300, 600, 1200, 1800, 3600, 7200, 18000, 36000];

const PLAIN_NUMBER = parameter<Numeric>('a number', isIntegerOrFloat);

function ownType({ types: [type] }: Call): DataType {
  return type;
}

function widthBucket(value: number, low: number, high: number, count: number): number {
  if (count < 1) throw new BadValue('there must be a bucket');
  if ([value, low, high].some(Number.isNaN) || !Number.isFinite(low - high))
    throw new BadValue('the bounds must be finite, and the value a number');
  if (value < low || low >= high) return 0;
  return value >= high ? count + 1 : Math.floor(count * ((value - low) / (high - low)) + 1);
}

function bindWidthBucket(call: Call): Implementation {
  const { width } = call.expect(
    3,
    (type) => isInteger(type) && !isSigned(type) && type.width <= 8,
    'an unsigned integer',
  ) as FixedType;
  return bindFormula(call, [NUMBER, NUMBER, NUMBER, INTEGER], integerType(false, widened(width)), widthBucket);
}

function lowerPowerOfTwo(value: Numeric): Numeric {
  if (!(value > 0)) return typeof value === 'number' && value < 0 ? 0 : value < 0 ? 0n : value;
  return typeof value === 'bigint' ? 1n << BigInt(value.toString(2).length - 1) : 2 ** Math.floor(Math.log2(value));
}

function bindRoundDown(call: Call): Implementation {
  call.expect(0, isNumber, 'a number');
  call.expect(1, (given) => isArray(given) && isNumber(given.item), 'an array of numbers');
  const type = commonType([call.types[0], itemTypeOf(call, 1)]);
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
  formula(
    'roundAge',
    'Rounds down to 0, 17, 18, 25, 35, 45 or 55.',
    [PLAIN_NUMBER],
    UInt8,
    (age) => AGES.find(([limit]) => age < limit)?.[1] ?? 55,
  ),
  formula(
    'roundDuration',
    'Rounds seconds down to one of some common durations.',
    [PLAIN_NUMBER],
    types.UInt16,
    (seconds) => DURATIONS.findLast((step) => !(seconds < step)) ?? 0,
  ),
  formula('roundToExp2', 'Rounds down to a power of two, or 0.', [PLAIN_NUMBER], ownType, lowerPowerOfTwo),
  { name: 'roundDown', description: 'Rounds down to an item of an array.', arity: 2, bind: bindRoundDown },
];

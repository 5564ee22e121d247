// Integer division and remainders. Where signed and unsigned numbers meet, ClickHouse gives what C++ gives.

import { type DataType, type FixedType, integerType, isSigned, types, wrapInteger } from '@mt/columns';
import { ifAllDone, resizeIntegers } from '@mt/columns/internal';
import type { ScalarCall } from '@mt/kernels/internal';
import { kernels, scalars } from '@mt/kernels/internal';
import type { Call } from '../define/call.js';
import { afterCasts } from '../define/casts.js';
import { builtIns } from '../define/compose.js';
import { defineFunction } from '../define/define.js';
import type { FunctionDefinition, Implementation, Input } from '../define/definition.js';
import { ANY, BadValue, NUMBER } from '../define/formula.js';
import { closeRange, fitsIn, type MonotonicityRule, storedRange } from '../define/monotonicity.js';
import { bindScalar } from '../define/scalar.js';
import { rowByRow, withFastPath } from '../define/templates.js';
import type { ScalarFunction } from '../scalar-function.js';
import {
  dataOf,
  divideByConstant,
  fill,
  isNative,
  type Numeric,
  numberOperand,
  numbersAs,
  powerOfTen,
  scaleOf,
} from '../vectors/numbers.js';
import { bindDecimalRemainder } from './decimals.js';
import { bindOnElements, bindOnItems } from './elementwise.js';
import { asWide } from './in-type.js';
import { isFloat, numberTypes, widened } from './number-types.js';

interface Division {
  readonly wants: 'quotient' | 'remainder';
  /** Gives 0 where the plain form fails. */
  readonly orZero: boolean;
  /** The types that the two sides are read as, and the one that the division is done in. */
  readonly sides: readonly [FixedType, FixedType];
  readonly work: FixedType;
  readonly type: FixedType;
}

function failure(call: Call, orZero: boolean, problem: string): 0 {
  if (orZero) return 0;
  throw call.error('ILLEGAL_DIVISION', problem);
}

function withWideKernel(call: Call, general: Implementation, { wants, sides, work, type }: Division): Implementation {
  // The kernel reads both sides in one type, which must keep their values.
  const changesSign = (side: FixedType, index: number): boolean => {
    const from = call.types[index] as FixedType;
    return isSigned(from) !== isSigned(side) ? from.width === side.width : isSigned(side) && !isSigned(work);
  };
  if (sides.some(changesSign)) return general;
  return withFastPath(general, (columns, rowCount, arena) => {
    const [left, right] = asWide(call, columns, work, arena);
    const results = ifAllDone(
      scalars.divideWide(left, right, work.width, isSigned(work), wants === 'remainder'),
      work,
      rowCount,
      arena,
    );
    return results && resizeIntegers(results, work, type, false, arena);
  });
}

function bindIntegers(call: Call, { wants, orZero, sides, work, type }: Division): Implementation {
  const [lowest] = storedRange(sides[0]);
  const exact = rowByRow(call, type, (left: Numeric, right: Numeric) => {
    const [dividend, divisor] = [left, right].map((value, side) => BigInt(wrapInteger(BigInt(value), sides[side])));
    if (divisor === 0n) return failure(call, orZero, 'division by zero');
    if (divisor === -1n && lowest < 0n && dividend === lowest)
      return failure(call, orZero, 'division of the least signed number by -1');
    const [top, bottom] = [dividend, divisor].map((value) => (work.element ? BigInt(wrapInteger(value, work)) : value));
    return wrapInteger(wants === 'quotient' ? top / bottom : top % bottom, type);
  });
  const divisor = call.args[1].constant as Numeric | undefined;
  const isSafeDivisor = divisor !== undefined && Number(wrapInteger(BigInt(divisor), sides[1])) > 0;
  const general = { ...exact, canThrow: !orZero && !isSafeDivisor };
  if (!isNative(work)) return withWideKernel(call, general, { wants, orZero, sides, work, type });
  return withFastPath(general, (columns, rowCount, arena) => {
    const [left, right] = columns.map((column, side) => {
      const numbers = numbersAs(column, call.types[side], sides[side], arena);
      return column.kind === 'constant' ? { ...column, value: numbers } : numbers;
    });
    if (!isSigned(work) && right.kind === 'constant' && dataOf(right)[0] > 0) {
      const dividends = numbersAs(left, sides[0], work, arena);
      return numbersAs(divideByConstant(dividends, work, dataOf(right)[0], wants, arena), work, type, arena);
    }
    const operands = [
      ...numberOperand(left, sides[0], work, arena),
      ...numberOperand(right, sides[1], work, arena),
    ] as const;
    const divide = kernels.divideIntegers[work.element as 'u32' | 'i32' | 'u64' | 'i64'];
    let isDefined = 0;
    const result = fill(work, rowCount, arena, (target) => {
      isDefined = divide(Number(wants === 'remainder'), ...operands, lowest, rowCount, target);
    });
    return isDefined ? numbersAs(result, work, type, arena) : undefined;
  });
}

function quotientMonotonicity(
  call: Call,
  dividendType: DataType,
  divisorType: FixedType,
): MonotonicityRule | undefined {
  const written = call.args[1].constant as Numeric | undefined;
  const divisor = written === undefined ? 0 : wrapInteger(BigInt(written), divisorType);
  if (Number(divisor) === 0 || Number(divisor) === -1) return undefined;
  return (min, max) =>
    fitsIn(dividendType, ...closeRange(call.types[0], min, max))
      ? { increasing: divisor > 0, strict: false }
      : undefined;
}

function bindInexactQuotient(call: Call, type: FixedType, orZero: boolean): Implementation {
  const [leftUnit, rightUnit] = call.types.map((side) => powerOfTen(scaleOf(side)));
  const hasFloat = call.types.some(isFloat);
  const exact = rowByRow(call, type, (left: Numeric, right: Numeric) => {
    if (Number(right) === 0) return failure(call, orZero, 'division by zero');
    if (!hasFloat) return wrapInteger((BigInt(left) * rightUnit) / (BigInt(right) * leftUnit), type);
    const quotient = Math.trunc(Number(left) / Number(leftUnit) / (Number(right) / Number(rightUnit)));
    if (Number.isFinite(quotient) && fitsIn(type, BigInt(quotient))) return BigInt(quotient);
    throw call.error('ILLEGAL_DIVISION', `the quotient does not fit ${type.name}`);
  });
  return { ...exact, canThrow: true };
}

function bindQuotient(call: Call, orZero: boolean): Implementation {
  const [left, right] = numberTypes(call);
  const signed = isSigned(left) || isSigned(right);
  const type = integerType(signed, left.width);
  if ([left, right].some(({ kind }) => kind === 'Float' || kind === 'Decimal'))
    return bindInexactQuotient(call, type, orZero);
  const width = Math.max(left.width, right.width);
  const sides = [type, left.width > right.width ? right : integerType(signed, width)] as const;
  const division: Division = { wants: 'quotient', orZero, sides, work: integerType(signed, Math.max(width, 4)), type };
  return { ...bindIntegers(call, division), monotonicity: quotientMonotonicity(call, type, sides[1]) };
}

/** The usual arithmetic conversions of C++. */
function promoted(left: FixedType, right: FixedType): FixedType {
  const width = Math.max(left.width, right.width, 4);
  const isUnsigned = [left, right].some((side) => side.width === width && !isSigned(side));
  return integerType(!isUnsigned && (isSigned(left) || isSigned(right)), width);
}

/** A Date or DateTime counts as its number here, as partition keys often need. */
function remainderTypes(call: Call): [FixedType, FixedType] {
  const asNumber = (type: DataType): DataType =>
    type.kind === 'Date' || type.kind === 'DateTime' ? integerType(false, type.width) : type;
  return numberTypes(call.with(call.types.map((type) => ({ type: asNumber(type) }))));
}

function bindFloatRemainder(call: Call, orZero: boolean, isPositive: boolean): Implementation {
  const kernel = (left: Input, right: Input): ScalarCall => scalars.floatRemainder(left, right, orZero, isPositive);
  return afterCasts(call, [types.Float64, types.Float64], (cast) =>
    bindScalar(cast, [NUMBER, NUMBER], types.Float64, kernel),
  );
}

const isDecimal = ({ kind }: DataType): boolean => kind === 'Decimal';

function bindRemainder(call: Call, orZero: boolean, isLegacy = false): Implementation {
  const [left, right] = remainderTypes(call);
  if (isFloat(left) || isFloat(right)) return bindFloatRemainder(call, orZero, false);
  if (call.types.some(isDecimal)) return bindDecimalRemainder(call, (stored) => bindRemainder(stored, orZero));
  const type = isLegacy
    ? integerType(isSigned(left) || isSigned(right), right.width)
    : integerType(isSigned(left), isSigned(left) ? widened(right.width) : right.width);
  return bindIntegers(call, { wants: 'remainder', orZero, sides: [left, right], work: promoted(left, right), type });
}

function bindPositiveRemainder(call: Call): Implementation {
  const [left, right] = remainderTypes(call);
  if (isFloat(left) || isFloat(right)) return bindFloatRemainder(call, false, true);
  if (call.types.some(isDecimal)) return bindDecimalRemainder(call, bindPositiveRemainder);
  if (isNative(left) && isNative(right))
    return bindScalar(
      call,
      [ANY, ANY],
      integerType(false, right.width),
      (dividend, divisor) => scalars.positiveRemainder(dividend, isSigned(left), divisor, isSigned(right)),
      { failure: () => new BadValue('division by zero', 'ILLEGAL_DIVISION') },
    );
  const exact = rowByRow(call, integerType(false, right.width), (dividend: Numeric, divisor: Numeric) => {
    const size = divisor < 0 ? -BigInt(divisor) : BigInt(divisor);
    return size === 0n ? failure(call, false, 'division by zero') : ((BigInt(dividend) % size) + size) % size;
  });
  return { ...exact, canThrow: true };
}

const DEFINITIONS: Omit<FunctionDefinition, 'arity'>[] = [
  { name: 'intDiv', description: 'The quotient, rounded toward zero.', bind: (call) => bindQuotient(call, false) },
  {
    name: 'intDivOrZero',
    description: 'intDiv, but 0 for a division by zero.',
    bind: (call) => bindQuotient(call, true),
  },
  {
    name: 'modulo',
    sqlAliases: ['mod'],
    description: 'a % b, with the sign of a.',
    bind: (call) => bindRemainder(call, false),
  },
  {
    name: 'moduloOrZero',
    description: 'modulo, but 0 for a division by zero.',
    bind: (call) => bindRemainder(call, true),
  },
  {
    name: 'moduloLegacy',
    description: 'modulo with the narrower result type that partition keys keep.',
    bind: (call) => bindRemainder(call, false, true),
  },
  {
    name: 'positiveModulo',
    anyCase: true,
    sqlAliases: ['pmod', 'positive_modulo'],
    description: 'The remainder that is not negative.',
    bind: bindPositiveRemainder,
  },
];

function bindInside(call: Call): Implementation | undefined {
  const [{ kind }] = call.types;
  if (kind !== 'Tuple' && kind !== 'Array') return undefined;
  return (kind === 'Tuple' ? bindOnElements : bindOnItems)(call, builtIns().get(call.name));
}

export const divisionFunctions: readonly ScalarFunction[] = DEFINITIONS.map((definition) =>
  defineFunction({ ...definition, arity: 2, bind: (call) => bindInside(call) ?? definition.bind(call) }),
);

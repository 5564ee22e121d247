import { maxOf } from '@mt/bytes';
import {
  type DataType,
  type DecimalType,
  decimalPrecisionOf,
  decimalType,
  type FixedType,
  integerType,
  types,
} from '@mt/columns';
import { combineWide, narrowType, rescaleWide, widened } from '@mt/columns/internal';
import type { Arena } from '@mt/kernels';
import { kernels, Operation as OperationCode } from '@mt/kernels/internal';
import type { Call } from '../define/call.js';
import { afterCasts } from '../define/casts.js';
import type { Implementation, Input, Run } from '../define/definition.js';
import { storedRange } from '../define/monotonicity.js';
import { rowByRow, withFastPath } from '../define/templates.js';
import { narrowInput } from '../define/wide-decimals.js';
import {
  fill,
  isNative,
  type Numeric,
  numberOperand,
  numbersAs,
  type Operand,
  type Operation,
  powerOfTen,
  scaleOf,
} from '../vectors/numbers.js';
import { EXACT_OPERATIONS } from './exact.js';

/** Leaves room for the rounding of the floats with which the kernel watches for overflow. */
const SAFE_SHARE = 0.999;

function resultType(call: Call, operation: Operation): DecimalType {
  const decimals = call.types.filter((type) => type.kind === 'Decimal');
  if (decimals.length === 1) return decimals[0];
  const [left, right] = call.types.map(scaleOf);
  const precision = decimalPrecisionOf(maxOf(decimals.map(({ width }) => width)));
  if (operation === 'multiply') return decimalType(precision, left + right);
  if (operation === 'divide') {
    if (left + right > precision) throw call.error('DECIMAL_OVERFLOW', 'the scales are too large to divide');
    if (left < right) throw call.error('ARGUMENT_OUT_OF_BOUND', 'the divisor has a larger scale than the dividend');
  }
  return decimalType(precision, Math.max(left, right));
}

/** What each side's stored number is multiplied by first. */
function scaleFactors([left, right]: readonly DataType[], operation: Operation, { scale }: DecimalType): bigint[] {
  if (operation === 'multiply') return [1n, 1n];
  if (operation === 'divide') return [powerOfTen(scale - scaleOf(left) + scaleOf(right)), 1n];
  return [powerOfTen(scale - scaleOf(left)), powerOfTen(scale - scaleOf(right))];
}

function narrowOperand(column: Input, type: DataType, arena: Arena): Operand | undefined {
  const input = narrowInput(column, type, arena);
  return input && numberOperand(input, narrowType(type), types.Int64, arena);
}

function withWideKernels(call: Call, operation: Operation, exact: Implementation): Implementation {
  const type = exact.type as DecimalType;
  const work = integerType(true, type.width);
  const digits = scaleFactors(call.types, operation, type).map((factor) => String(factor).length - 1);
  if (isNative(type)) return exact;
  return withFastPath(exact, (columns, rowCount, arena) => {
    const [left, right] = columns.map((column, side) =>
      rescaleWide(column, call.types[side] as FixedType, work, digits[side], arena),
    );
    return left && right && combineWide(operation, [left, right], work, true, rowCount, arena);
  });
}

/** A Decimal with a Decimal or an integer. A result that does not fit is an error. */
export function bindDecimalOperator(call: Call, operation: Operation): Implementation {
  const type = resultType(call, operation);
  const [leftFactor, rightFactor] = scaleFactors(call.types, operation, type);
  const [least, greatest] = storedRange(type);
  const checked = (value: bigint): bigint => {
    if (value < least || value > greatest) throw call.error('DECIMAL_OVERFLOW', `the result does not fit ${type.name}`);
    return value;
  };
  const exact = rowByRow(call, type, (left: Numeric, right: Numeric) => {
    if (operation === 'divide' && BigInt(right) === 0n) throw call.error('ILLEGAL_DIVISION', 'division by zero');
    return checked(
      EXACT_OPERATIONS[operation](checked(BigInt(left) * leftFactor), checked(BigInt(right) * rightFactor)),
    );
  });
  const general = withWideKernels(call, operation, { ...exact, canThrow: true });
  const [narrowResult, ...narrowTypes] = [type, ...call.types].map(narrowType);
  const [, greatestNarrow] = storedRange(narrowResult as DecimalType);
  if (![narrowResult, ...narrowTypes].every(isNative) || leftFactor > greatestNarrow) return general;
  return withFastPath(general, (columns, rowCount, arena) => {
    const [left, right] = columns.map((column, index) => narrowOperand(column, call.types[index], arena));
    if (!left || !right) return undefined;
    const limit = Number(greatestNarrow) * SAFE_SHARE;
    let isSafe = 0;
    const result = fill(types.Int64, rowCount, arena, (target) => {
      isSafe = kernels.combineDecimals(
        OperationCode[operation],
        ...left,
        leftFactor,
        ...right,
        rightFactor,
        limit,
        rowCount,
        target,
      );
    });
    return isSafe ? widened(numbersAs(result, types.Int64, narrowResult, arena), type, arena) : undefined;
  });
}

/** Brings both sides to the type of their sum. `ofIntegers` then binds to the integers that this stores. */
export function bindDecimalRemainder(call: Call, ofIntegers: (call: Call) => Implementation): Implementation {
  const type = resultType(call, 'add');
  const stored = integerType(true, type.width);
  return afterCasts(call, [type, type], (cast) => {
    const remainders = ofIntegers(cast.with([{ type: stored }, { type: stored }]));
    const run: Run = (columns, rowCount, arena) =>
      numbersAs(remainders.run(columns, rowCount, arena) as Input, remainders.type, stored, arena);
    return { type, canThrow: true, run };
  });
}

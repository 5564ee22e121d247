import { type DataType, type DecimalType, decimalType, types } from '@mt/columns';
import { decimalPrecisionOf } from '@mt/columns/internal';
import { kernels } from '@mt/kernels/internal';
import type { Call } from '../define/call.js';
import type { Implementation } from '../define/definition.js';
import { storedRange } from '../define/monotonicity.js';
import { rowByRow, withFastPath } from '../define/templates.js';
import {
  fill,
  isNative,
  type Numeric,
  numberOperand,
  numbersAs,
  OPERATIONS,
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
  const precision = decimalPrecisionOf(Math.max(...decimals.map(({ width }) => width)));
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
  const general = { ...exact, canThrow: true };
  if (![type, ...call.types].every(isNative) || leftFactor > greatest) return general;
  return withFastPath(general, (columns, rowCount, arena) => {
    const [left, right] = columns.map((column, index) => numberOperand(column, call.types[index], types.Int64, arena));
    const limit = Number(greatest) * SAFE_SHARE;
    let isSafe = 0;
    const result = fill(types.Int64, rowCount, arena, (target) => {
      isSafe = kernels.combineDecimals(
        OPERATIONS[operation],
        ...left,
        leftFactor,
        ...right,
        rightFactor,
        limit,
        rowCount,
        target,
      );
    });
    return isSafe ? numbersAs(result, types.Int64, type, arena) : undefined;
  });
}

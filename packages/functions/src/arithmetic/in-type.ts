import type { DataType } from '@mt/columns';
import type { Call } from '../define/call.js';
import { afterCasts } from '../define/casts.js';
import type { Implementation } from '../define/definition.js';
import { rowByRow } from '../define/templates.js';
import { combine, isNative, type Numeric, numberOperand, type Operation } from '../vectors/numbers.js';
import { EXACT_OPERATIONS } from './exact.js';

/** Converts both sides to `type`, and works in that. Integers wrap. */
export function bindInType(call: Call, operation: Operation, type: DataType): Implementation {
  const [leftType, rightType] = call.types;
  if (!isNative(type)) {
    return rowByRow(call, type, (left: Numeric, right: Numeric) =>
      EXACT_OPERATIONS[operation](BigInt(left), BigInt(right)),
    );
  }
  if (!call.types.every(isNative)) return afterCasts(call, [type, type], (cast) => bindInType(cast, operation, type));
  return {
    type,
    run: ([left, right], rowCount, arena) =>
      combine(
        operation,
        numberOperand(left, leftType, type, arena),
        numberOperand(right, rightType, type, arena),
        type,
        rowCount,
        arena,
      ),
  };
}

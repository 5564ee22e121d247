import type { Column, DataType, FixedType } from '@mt/columns';
import { combineWide, resizeIntegers } from '@mt/columns/internal';
import type { Arena } from '@mt/kernels';
import type { Call } from '../define/call.js';
import { afterCasts } from '../define/casts.js';
import type { Implementation, Input, Run } from '../define/definition.js';
import { combine, isNative, numberOperand, type Operation } from '../vectors/numbers.js';

/** Integers in a type of over 64 bits, in which they wrap. */
export function asWide({ types }: Call, columns: readonly Input[], type: FixedType, arena: Arena): Column[] {
  return columns.map(
    (column, index) => resizeIntegers(column, types[index] as FixedType, type, false, arena) as Column,
  );
}

/** Converts both sides to `type`, and works in that. Integers wrap. */
export function bindInType(call: Call, operation: Operation, type: DataType): Implementation {
  const [leftType, rightType] = call.types;
  if (!isNative(type)) {
    const run: Run = (columns, rowCount, arena) =>
      combineWide(
        operation,
        asWide(call, columns, type as FixedType, arena),
        type as FixedType,
        false,
        rowCount,
        arena,
      ) as Column;
    return { type, run };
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

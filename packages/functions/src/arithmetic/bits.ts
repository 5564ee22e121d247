import {
  type FixedType,
  integerType,
  isInteger,
  isSigned,
  isStringLike,
  numberBounds,
  repeatValue,
  types,
  wrapInteger,
} from '@mt/columns';
import { kernels, scalars } from '@mt/kernels/internal';
import type { Call } from '../define/call.js';
import { argumentTerm, asImplementation, callTerm } from '../define/compose.js';
import { defineFunction } from '../define/define.js';
import type { Implementation } from '../define/definition.js';
import { ANY, BadValue, INTEGER } from '../define/formula.js';
import { bindScalar } from '../define/scalar.js';
import { rowByRow, withFastPath } from '../define/templates.js';
import type { ScalarFunction } from '../scalar-function.js';
import { dataOf, elementOf, fill, isNative, type Numeric, numberOperand, type Operation } from '../vectors/numbers.js';
import { bindInType } from './in-type.js';
import { sumType, widerInteger } from './number-types.js';
import { STRING_BIT_OPERATIONS } from './string-bits.js';

type Binder = (call: Call, left: FixedType, right: FixedType) => Implementation;

function onIntegers(name: string, arity: number, description: string, bind: Binder): ScalarFunction {
  return defineFunction({
    name,
    description,
    arity,
    bind(call) {
      const [first] = call.types;
      if (isStringLike(first) && STRING_BIT_OPERATIONS[name]) return STRING_BIT_OPERATIONS[name](call);
      if (name === 'bitCount' && first.kind === 'Float')
        return asImplementation(
          callTerm(call, name, callTerm(call, `reinterpretAsUInt${first.width * 8}`, argumentTerm(call, 0))),
        );
      call.expectAll((type) => isInteger(type) || type.kind === 'IPv4', 'an integer');
      return bind(call, call.types[0] as FixedType, call.types[1] as FixedType);
    },
  });
}

function bitwise(operation: Operation): Binder {
  return (call, left, right) => bindInType(call, operation, widerInteger(left, right));
}

function bindNot(call: Call, from: FixedType): Implementation {
  const type = integerType(isSigned(from), from.width);
  const { run } = bindInType(call.with([call.args[0], { type: types.Int8 }]), 'xor', type);
  return {
    type,
    run: ([column], rowCount, arena) => run([column, repeatValue(types.Int8, rowCount, -1)], rowCount, arena),
  };
}

function shift(isLeft: boolean): Binder {
  return (call, left, right) => {
    const type = widerInteger(left, right);
    const exact = rowByRow(call, type, (value: Numeric, distance: Numeric) => {
      if (distance < 0) throw call.error('ARGUMENT_OUT_OF_BOUND', 'the distance is negative');
      if (distance >= left.width * 8) return 0;
      const bits = BigInt(wrapInteger(BigInt(value), type));
      return wrapInteger(isLeft ? bits << BigInt(distance) : bits >> BigInt(distance), type);
    });
    const general = { ...exact, canThrow: isSigned(right) };
    if (!isNative(type)) return general;
    return withFastPath(general, ([values, distances], rowCount, arena) => {
      const [least, greatest] = numberBounds(dataOf(distances), elementOf(right), arena);
      if (least < 0 || greatest >= left.width * 8) return undefined;
      const operands = [
        ...numberOperand(values, left, type, arena),
        ...numberOperand(distances, right, types.UInt64, arena),
      ] as const;
      const kernel = kernels.shiftBits[type.element as keyof typeof kernels.shiftBits];
      return fill(type, rowCount, arena, (target) => kernel(Number(isLeft), ...operands, rowCount, target));
    });
  };
}

function rotate(direction: 1 | -1): Binder {
  return (call, left, right) => {
    const type = widerInteger(left, right);
    if (isNative(type))
      return bindScalar(call, [ANY, ANY], type, (value, distance) =>
        scalars.rotateBits(value, distance, direction, type.width),
      );
    const size = BigInt(type.width * 8);
    return rowByRow(call, type, (value: Numeric, distance: Numeric) => {
      const bits = BigInt.asUintN(type.width * 8, BigInt(value));
      const leftward = (BigInt(direction) * BigInt(distance)) & (size - 1n);
      return wrapInteger((bits << leftward) | (bits >> (size - leftward)), type);
    });
  };
}

function greatestCommonDivisor(left: bigint, right: bigint): bigint {
  return right === 0n ? (left < 0n ? -left : left) : greatestCommonDivisor(right, left % right);
}

function ofDivisors(wantsMultiple: boolean, compute: (left: bigint, right: bigint) => bigint): Binder {
  return (call, leftType, rightType) => {
    const type = sumType(leftType, rightType, false);
    if (isNative(type))
      return bindScalar(
        call,
        [ANY, ANY],
        type,
        (left, right) => scalars.commonDivisor(left, isSigned(leftType), right, isSigned(rightType), wantsMultiple),
        { failure: () => new BadValue('division by zero', 'ILLEGAL_DIVISION') },
      );
    const exact = rowByRow(call, type, (left: Numeric, right: Numeric) => {
      if (Number(left) === 0 || Number(right) === 0) throw call.error('ILLEGAL_DIVISION', 'division by zero');
      return compute(BigInt(left), BigInt(right));
    });
    return { ...exact, canThrow: true };
  };
}

export const bitFunctions: readonly ScalarFunction[] = [
  onIntegers('bitAnd', 2, 'The bits set in both.', bitwise('and')),
  onIntegers('bitOr', 2, 'The bits set in either.', bitwise('or')),
  onIntegers('bitXor', 2, 'The bits set in only one.', bitwise('xor')),
  onIntegers('bitNot', 1, 'Every bit flipped.', bindNot),
  onIntegers('bitShiftLeft', 2, 'The bits moved toward the high end.', shift(true)),
  onIntegers('bitShiftRight', 2, 'The bits moved toward the low end.', shift(false)),
  onIntegers('bitRotateLeft', 2, 'The bits rotated toward the high end.', rotate(1)),
  onIntegers('bitRotateRight', 2, 'The bits rotated toward the low end.', rotate(-1)),
  onIntegers('bitCount', 1, 'The number of bits set.', (call, { width }) =>
    bindScalar(call, [ANY], width < 32 ? types.UInt8 : types.UInt16, (value) => scalars.countBitsOfValue(value, width)),
  ),
  onIntegers('bitTest', 2, 'The bit at a position, counted from 0 at the low end.', (call, { width }) =>
    bindScalar(call, [ANY, INTEGER], types.UInt8, (value, position) => scalars.testBit(value, position, width), {
      failure: (_, __, position) => new BadValue(`there is no bit ${position}`, 'PARAMETER_OUT_OF_BOUND'),
    }),
  ),
  onIntegers('gcd', 2, 'The greatest common divisor.', ofDivisors(false, greatestCommonDivisor)),
  onIntegers(
    'lcm',
    2,
    'The least common multiple.',
    ofDivisors(true, (left, right) => {
      const product = left * right;
      return (product < 0n ? -product : product) / greatestCommonDivisor(left, right);
    }),
  ),
];

// Bit operations on strings, each of which is one long big-endian number.

import { fromHex, toHex } from '@mt/bytes';
import { isFixed, types } from '@mt/columns';
import { scalars } from '@mt/kernels/internal';
import type { Call } from '../define/call.js';
import type { Implementation } from '../define/definition.js';
import { BadValue, BYTES, bindFormula, INTEGER } from '../define/formula.js';
import { bindScalar } from '../define/scalar.js';

function numberOf(bytes: Uint8Array): bigint {
  return BigInt(`0x0${toHex(bytes)}`);
}

function bytesOf(number: bigint, size: number): Uint8Array {
  return fromHex(
    size > 0
      ? BigInt.asUintN(size * 8, number)
          .toString(16)
          .padStart(size * 2, '0')
      : '',
  );
}

function pairwise(combineBytes: (left: number, right: number) => number): (call: Call) => Implementation {
  return (call) => {
    if (call.types[0].name !== call.types[1].name) throw call.illegalTypes();
    return bindFormula(call, [BYTES, BYTES], call.types[0], (left, right) => {
      if (left.length !== right.length) throw new BadValue('the strings differ in length', 'ILLEGAL_COLUMN');
      return left.map((byte, index) => combineBytes(byte, right[index]));
    });
  };
}

/** A String grows or shrinks, and a FixedString loses the bits that leave it. */
function shifting(sign: 1 | -1): (call: Call) => Implementation {
  return (call) =>
    bindFormula(call, [BYTES, INTEGER], call.types[0], (bytes, distance) => {
      if (distance < 0) throw new BadValue('the distance is negative', 'ARGUMENT_OUT_OF_BOUND');
      const isGone = distance >= bytes.length * 8;
      const size = isFixed(call.types[0]) ? bytes.length : isGone ? 0 : bytes.length + Math.ceil((sign * distance) / 8);
      return bytesOf(isGone ? 0n : numberOf(bytes) << BigInt(sign * distance), size);
    });
}

export const STRING_BIT_OPERATIONS: Readonly<Record<string, (call: Call) => Implementation>> = {
  bitAnd: pairwise((left, right) => left & right),
  bitOr: pairwise((left, right) => left | right),
  bitXor: pairwise((left, right) => left ^ right),
  bitNot: (call) => bindFormula(call, [BYTES], call.types[0], (bytes) => bytes.map((byte) => ~byte)),
  bitShiftLeft: shifting(1),
  bitShiftRight: shifting(-1),
  bitCount: (call) =>
    bindScalar(call, [BYTES], isFixed(call.types[0]) ? types.UInt16 : types.UInt64, scalars.countBitsOfBytes),
};

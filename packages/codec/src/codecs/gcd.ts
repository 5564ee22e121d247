// The payload is the width prefix, the values' greatest common divisor, and each value divided by it.
// Values are read as unsigned, whatever their type.
import { MergeTreeError } from '@mt/bytes';
import { kernels } from '@mt/kernels/internal';
import type { Codec } from '../codec.js';
import { isWidth, requireAtMost, unsignedOf } from './arguments.js';
import { decodePrefix, prefixedEncoder } from './width-prefix.js';

const KINDS = ['Integer', 'Bool', 'Decimal', 'Date', 'Date32', 'DateTime', 'DateTime64'];

// WebAssembly cannot divide integers of 16 and 32 bytes, so those go through bigint.
function readWide(bytes: Uint8Array, width: number): bigint[] {
  const view = new DataView(bytes.buffer, bytes.byteOffset, bytes.length);
  return Array.from({ length: bytes.length / width }, (_, index) => {
    let value = 0n;
    for (let word = width - 8; word >= 0; word -= 8)
      value = (value << 64n) | view.getBigUint64(index * width + word, true);
    return value;
  });
}

function writeWide(values: readonly bigint[], width: number, target: Uint8Array): void {
  const view = new DataView(target.buffer, target.byteOffset, target.length);
  for (const [index, value] of values.entries()) {
    for (let word = 0; word < width; word += 8)
      view.setBigUint64(index * width + word, value >> BigInt(word * 8), true);
  }
}

function commonDivisor(left: bigint, right: bigint): bigint {
  return left === 0n ? right : commonDivisor(right % left, left);
}

function encodeWide(source: Uint8Array, width: number, body: Uint8Array): void {
  const values = readWide(source, width);
  const divisor = values.reduce(commonDivisor, 0n);
  writeWide([divisor, ...values.map((value) => value / (divisor || 1n))], width, body);
}

function decodeWide(body: Uint8Array, width: number, target: Uint8Array): void {
  const [divisor, ...quotients] = readWide(body, width);
  const values = quotients.map((quotient) => quotient * (divisor || 1n));
  writeWide(values, width, target);
}

export const gcd: Codec = {
  name: 'GCD',
  method: 0x9a,
  role: 'transform',
  encoder(args, type) {
    requireAtMost(0, 'GCD', args);
    if (type && !KINDS.includes(type.kind)) {
      throw new MergeTreeError('BAD_ARGUMENTS', `The codec GCD takes integers, decimals and times, found ${type.name}`);
    }
    const width = type?.width ?? 1;
    return prefixedEncoder(
      { description: 'GCD', method: gcd.method },
      width,
      (valueCount) => (valueCount + 1) * width,
      (values, valueCount, body) => {
        if (isWidth(width)) kernels.gcdEncode[unsignedOf(width)](values.byteOffset, valueCount, body.byteOffset);
        else encodeWide(values, width, body);
        return values.length + width;
      },
    );
  },
  decode(payload, target) {
    const found = decodePrefix(payload, target);
    if (!found || found.body.length !== found.values.length + found.width) return false;
    const { width, body, valueCount, values } = found;
    if (isWidth(width)) kernels.gcdDecode[unsignedOf(width)](body.byteOffset, valueCount, values.byteOffset);
    else if (width === 16 || width === 32) decodeWide(body, width, values);
    else return false;
    return true;
  },
};

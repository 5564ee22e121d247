// The payload is the width prefix, then each value less the one before it.
import { kernels } from '@mt/kernels/internal';
import type { Codec } from '../codec.js';
import { isWidth, unsignedOf, widthArgument } from './arguments.js';
import { decodePrefix, prefixedEncoder } from './width-prefix.js';

export const delta: Codec = {
  name: 'Delta',
  method: 0x92,
  role: 'transform',
  encoder(args, type) {
    const width = widthArgument('Delta', args, type);
    return prefixedEncoder(
      { description: `Delta(${width})`, method: delta.method },
      width,
      (valueCount) => valueCount * width,
      (values, valueCount, body) => {
        kernels.deltaEncode[unsignedOf(width)](values.byteOffset, valueCount, body.byteOffset);
        return values.length;
      },
    );
  },
  decode(payload, target) {
    const found = decodePrefix(payload, target);
    if (!found || !isWidth(found.width) || found.body.length !== found.values.length) return false;
    kernels.deltaDecode[unsignedOf(found.width)](found.body.byteOffset, found.valueCount, found.values.byteOffset);
    return true;
  },
};

// DoubleDelta and Gorilla. The payload is the width prefix, a u32 count of values, and what their kernels write.
import { kernels } from '@mt/kernels/internal';
import type { Codec } from '../codec.js';
import { isWidth, unsignedOf, type Width, widthArgument } from './arguments.js';
import { decodePrefix, prefixedEncoder } from './width-prefix.js';

const COUNT_BYTES = 4;
/** Neither codec adds more than this to a value. DoubleDelta comes closest, as a UInt16 may take 37 bits. */
const MAX_ADDED_BYTES = 5;

function countField(body: Uint8Array): DataView {
  return new DataView(body.buffer, body.byteOffset, COUNT_BYTES);
}

function bitStreamCodec(
  name: string,
  method: number,
  kernel: 'doubleDelta' | 'gorilla',
  describe: (width: Width) => string,
): Codec {
  return {
    name,
    method,
    role: 'special',
    encoder(args, type) {
      const width = widthArgument(name, args, type);
      return prefixedEncoder(
        { description: describe(width), method },
        width,
        (valueCount) => COUNT_BYTES + valueCount * (width + MAX_ADDED_BYTES),
        (values, valueCount, body) => {
          countField(body).setUint32(0, valueCount, true);
          const encode = kernels[`${kernel}Encode`][unsignedOf(width)];
          return COUNT_BYTES + encode(values.byteOffset, valueCount, body.byteOffset + COUNT_BYTES);
        },
      );
    },
    decode(payload, target) {
      const found = decodePrefix(payload, target);
      if (!found || !isWidth(found.width) || found.body.length < COUNT_BYTES) return false;
      const { body, valueCount, values } = found;
      if (countField(body).getUint32(0, true) !== valueCount) return false;
      const decode = kernels[`${kernel}Decode`][unsignedOf(found.width)];
      return decode(body.byteOffset + COUNT_BYTES, body.length - COUNT_BYTES, valueCount, values.byteOffset) === 1;
    },
  };
}

export const doubleDelta: Codec = bitStreamCodec('DoubleDelta', 0x94, 'doubleDelta', () => 'DoubleDelta');

export const gorilla: Codec = bitStreamCodec('Gorilla', 0x95, 'gorilla', (width) => `Gorilla(${width})`);

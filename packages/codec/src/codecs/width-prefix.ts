// A frame may be cut in the middle of a value, so most codecs for values start their payload the same way:
//   u8   width of a value
//   u8   k, the decoded size modulo the width
//   k    the first bytes of the source, unchanged
// The rest is taken as whole values.
import type { Encoder } from '../codec.js';

const PREFIX_BYTES = 2;

/** An encoder that writes the prefix, and leaves whole values to `encodeValues`. */
export function prefixedEncoder(
  identity: Pick<Encoder, 'description' | 'method'>,
  width: number,
  maxBodyBytes: (valueCount: number) => number,
  encodeValues: (values: Uint8Array, valueCount: number, body: Uint8Array) => number,
): Encoder {
  return {
    ...identity,
    maxEncodedBytes: (sourceBytes) => PREFIX_BYTES + width + maxBodyBytes(Math.floor(sourceBytes / width)),
    encode(source, target) {
      const oddBytes = source.length % width;
      target.set([width, oddBytes]);
      target.set(source.subarray(0, oddBytes), PREFIX_BYTES);
      const values = source.subarray(oddBytes);
      const bodyStart = PREFIX_BYTES + oddBytes;
      return bodyStart + encodeValues(values, values.length / width, target.subarray(bodyStart));
    },
  };
}

export interface PrefixedValues {
  readonly width: number;
  readonly valueCount: number;
  /** The payload after the prefix. */
  readonly body: Uint8Array;
  /** The part of the target that is left to fill. */
  readonly values: Uint8Array;
}

/** Decodes the prefix into `target`, or gives `undefined` if it is invalid. */
export function decodePrefix(payload: Uint8Array, target: Uint8Array): PrefixedValues | undefined {
  const width = payload[0];
  // Like ClickHouse, this works k out from the sizes and ignores the stored one.
  const oddBytes = target.length % width;
  if (!(payload.length >= PREFIX_BYTES + oddBytes)) return undefined;
  target.set(payload.subarray(PREFIX_BYTES, PREFIX_BYTES + oddBytes));
  const values = target.subarray(oddBytes);
  return { width, valueCount: values.length / width, body: payload.subarray(PREFIX_BYTES + oddBytes), values };
}

// The modes of AES that ClickHouse has. Those that the library lacks are made of those that it has.
import { concatBytes } from '@mt/bytes';
import { ghash } from '@noble/ciphers/_polyval.js';
import { cbc, cfb, ctr, ecb } from '@noble/ciphers/aes.js';
import { equalBytes } from '@noble/ciphers/utils.js';

export const BLOCK_BYTES = 16;
const PLAIN_NONCE_BYTES = 12;

/** `decrypt` throws if the padding or the tag is wrong. */
export interface Cipher {
  encrypt(data: Uint8Array): Uint8Array;
  decrypt(data: Uint8Array): Uint8Array;
}

export type Mode = (key: Uint8Array, iv: Uint8Array, associated: Uint8Array) => Cipher;

const wholeBlocks = (sizeBytes: number): Uint8Array => new Uint8Array(Math.ceil(sizeBytes / BLOCK_BYTES) * BLOCK_BYTES);
const masked = (data: Uint8Array, mask: Uint8Array): Uint8Array => data.map((byte, at) => byte ^ mask[at]);
const encryptBlocks = (key: Uint8Array, blocks: Uint8Array): Uint8Array =>
  ecb(key, { disablePadding: true }).encrypt(blocks);

/** Its key stream is what CBC makes of zeros. */
const outputFeedback: Mode = (key, iv) => {
  const apply = (data: Uint8Array): Uint8Array =>
    masked(data, cbc(key, iv, { disablePadding: true }).encrypt(wholeBlocks(data.length)));
  return { encrypt: apply, decrypt: apply };
};

const byteFeedback: Mode = (key, iv) => {
  const maskAt = (stream: Uint8Array, at: number): number => encryptBlocks(key, stream.slice(at, at + BLOCK_BYTES))[0];
  return {
    encrypt(data) {
      const stream = concatBytes([iv, data]);
      for (let at = 0; at < data.length; at++) stream[at + BLOCK_BYTES] ^= maskAt(stream, at);
      return stream.subarray(BLOCK_BYTES);
    },
    decrypt(data) {
      const stream = concatBytes([iv, data]);
      return data.map((byte, at) => byte ^ maskAt(stream, at));
    },
  };
};

/** By NIST SP 800-38D. The library's own refuses an IV of under 8 bytes, with which ClickHouse may have encrypted. */
const galoisCounter: Mode = (key, iv, associated) => {
  const hashKey = encryptBlocks(key, wholeBlocks(1));
  function hashOf(first: Uint8Array, second: Uint8Array): Uint8Array {
    const sizes = new DataView(new ArrayBuffer(BLOCK_BYTES));
    sizes.setBigUint64(0, BigInt(first.length * 8));
    sizes.setBigUint64(8, BigInt(second.length * 8));
    const padded = [first, second].flatMap((part) => [part, new Uint8Array(-part.length & (BLOCK_BYTES - 1))]);
    return ghash(concatBytes([...padded, new Uint8Array(sizes.buffer)]), hashKey.slice());
  }
  const start = iv.length === PLAIN_NONCE_BYTES ? Uint8Array.of(...iv, 0, 0, 0, 1) : hashOf(new Uint8Array(), iv);
  function counted(data: Uint8Array): Uint8Array {
    const counters = wholeBlocks(data.length);
    const view = new DataView(counters.buffer);
    for (let at = 0; at < counters.length; at += BLOCK_BYTES) {
      counters.set(start, at);
      view.setUint32(at + PLAIN_NONCE_BYTES, view.getUint32(at + PLAIN_NONCE_BYTES) + at / BLOCK_BYTES + 1);
    }
    return masked(data, encryptBlocks(key, counters));
  }
  const tagOf = (sealed: Uint8Array): Uint8Array => masked(hashOf(associated, sealed), encryptBlocks(key, start));
  return {
    encrypt(data) {
      const sealed = counted(data);
      return concatBytes([sealed, tagOf(sealed)]);
    },
    decrypt(data) {
      const sealed = data.subarray(0, -BLOCK_BYTES);
      if (!equalBytes(tagOf(sealed), data.subarray(sealed.length))) throw new Error('The tag is wrong');
      return counted(sealed);
    },
  };
};

export const MODES: Readonly<Record<string, Mode>> = {
  ecb: (key) => ecb(key),
  cbc: (key, iv) => cbc(key, iv),
  ctr: (key, iv) => ctr(key, iv),
  cfb: (key, iv) => cfb(key, iv),
  cfb8: byteFeedback,
  ofb: outputFeedback,
  gcm: galoisCounter,
};

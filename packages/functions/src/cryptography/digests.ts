import { fixedStringType, types } from '@mt/columns';
import { blake2b, blake2s } from '@noble/hashes/blake2.js';
import { blake3 } from '@noble/hashes/blake3.js';
import { hmac } from '@noble/hashes/hmac.js';
import { md5, ripemd160, sha1 } from '@noble/hashes/legacy.js';
import { sha224, sha256, sha384, sha512, sha512_224, sha512_256 } from '@noble/hashes/sha2.js';
import { keccak_256, sha3_224, sha3_256, sha3_384, sha3_512 } from '@noble/hashes/sha3.js';
import type { FunctionDefinition } from '../define/definition.js';
import { BadValue, BYTES, formula, TEXT } from '../define/formula.js';

/** By OpenSSL's names. */
const HASHES = new Map<string, Parameters<typeof hmac>[0]>(
  Object.entries({
    md5,
    sha1,
    ripemd160,
    sha224,
    sha256,
    sha384,
    sha512,
    'sha512-224': sha512_224,
    'sha512-256': sha512_256,
    'sha3-224': sha3_224,
    'sha3-256': sha3_256,
    'sha3-384': sha3_384,
    'sha3-512': sha3_512,
    blake2b512: blake2b,
    blake2s256: blake2s,
  }),
);

function authenticate(name: string, message: Uint8Array, key: Uint8Array): Uint8Array {
  const hash = HASHES.get(name.toLowerCase());
  if (!hash) throw new BadValue(`the hash must be one of ${[...HASHES.keys()].join(', ')}`);
  return hmac(hash, key, message);
}

export const definitions = (): FunctionDefinition[] => [
  {
    ...formula(
      'HMAC',
      'The HMAC, by a named hash, of a message under a key.',
      [TEXT, BYTES, BYTES],
      types.String,
      authenticate,
    ),
    anyCase: true,
  },
  formula('keccak256', 'The Keccak-256 digest.', [BYTES], fixedStringType(32), (data) => keccak_256(data)),
  formula('BLAKE3', 'The BLAKE3 digest.', [BYTES], fixedStringType(32), (data) => blake3(data)),
];

// `#digest` for any platform but Node. Web Crypto will not do: it is asynchronous, and lacks half of these.
import { decodeLatin1 } from '@mt/bytes';
import { md5, ripemd160, sha1 } from '@noble/hashes/legacy.js';
import { sha224, sha256, sha384, sha512, sha512_256 } from '@noble/hashes/sha2.js';

export type DigestName = 'MD5' | 'SHA1' | 'SHA224' | 'SHA256' | 'SHA384' | 'SHA512' | 'SHA512_256' | 'RIPEMD160';

const HASHES: Record<DigestName, (bytes: Uint8Array) => Uint8Array> = {
  MD5: md5,
  SHA1: sha1,
  SHA224: sha224,
  SHA256: sha256,
  SHA384: sha384,
  SHA512: sha512,
  SHA512_256: sha512_256,
  RIPEMD160: ripemd160,
};

/** As byte text, which Node makes faster than it does an array. */
export function digest(name: DigestName, bytes: Uint8Array): string {
  return decodeLatin1(HASHES[name](bytes));
}

// A password that is given as text is kept as PBKDF2 of SHA-256, whatever method it was declared with.
import { encodeUtf8, MergeTreeError, Mutex, toHex } from '@mt/bytes';
import type { Authentication } from '@mt/sql';
import type { StoredPassword } from './entities.js';

type Hash = NonNullable<StoredPassword['hash']>;

/** OWASP's figure for this function. */
const ROUNDS = 600_000;
const SALT_BYTES = 16;
const HASH_BITS = 256;
const GIVEN_HASHES = { sha256_hash: ['sha256', 64], double_sha1_hash: ['doubleSha1', 40] } as const;

/** They share a few threads with all reading and writing of files, which a flood of wrong passwords must not hold up. */
const slowHashes = new Mutex();

const bytesOf = (text: string): Uint8Array<ArrayBuffer> => encodeUtf8(text).slice();
const newSalt = (): string => toHex(crypto.getRandomValues(new Uint8Array(SALT_BYTES)));

async function hashOf(password: string, { algorithm, salt, rounds = ROUNDS }: Omit<Hash, 'hex'>): Promise<string> {
  const { subtle } = crypto;
  if (algorithm === 'sha256') return toHex(new Uint8Array(await subtle.digest('SHA-256', bytesOf(password + salt))));
  if (algorithm === 'doubleSha1')
    return toHex(new Uint8Array(await subtle.digest('SHA-1', await subtle.digest('SHA-1', bytesOf(password)))));
  const key = await subtle.importKey('raw', bytesOf(password), 'PBKDF2', false, ['deriveBits']);
  const parameters = { name: 'PBKDF2', hash: 'SHA-256', salt: bytesOf(salt), iterations: rounds };
  return toHex(new Uint8Array(await slowHashes.run(() => subtle.deriveBits(parameters, key, HASH_BITS))));
}

/** `isWritten` is false for one that stays in memory, where a slow hash would guard nothing. */
export async function storedPassword(
  { method, secret = '', salt = '' }: Authentication,
  isWritten = true,
): Promise<StoredPassword> {
  if (method in GIVEN_HASHES) {
    const [algorithm, digitCount] = GIVEN_HASHES[method as keyof typeof GIVEN_HASHES];
    if (!/^[\da-f]+$/i.test(secret) || secret.length !== digitCount)
      throw new MergeTreeError('BAD_ARGUMENTS', `A ${method} must be ${digitCount} hexadecimal digits`);
    return { method: method.replace('hash', 'password'), hash: { algorithm, hex: secret.toLowerCase(), salt } };
  }
  if (secret === '') return { method };
  const recipe = isWritten
    ? ({ algorithm: 'pbkdf2', salt: newSalt(), rounds: ROUNDS } as const)
    : ({ algorithm: 'sha256', salt: newSalt() } as const);
  return { method, hash: { ...recipe, hex: await hashOf(secret, recipe) } };
}

/** A quick hash of each password that has been right, since a client of HTTP sends it with every request. */
const proven = new WeakMap<Hash, Hash>();

/** The time that a comparison of hashes takes tells nothing of the password. */
export async function isRightPassword({ hash }: StoredPassword, password: string): Promise<boolean> {
  if (!hash) return password === '';
  const quick = proven.get(hash);
  if (quick && (await hashOf(password, quick)) === quick.hex) return true;
  if ((await hashOf(password, hash)) !== hash.hex) return false;
  const recipe = { algorithm: 'sha256', salt: newSalt() } as const;
  proven.set(hash, { ...recipe, hex: await hashOf(password, recipe) });
  return true;
}

/** No password is right for it, and finding that takes as long as for a user who exists. */
export const NO_ONES_PASSWORD: StoredPassword = { method: '', hash: { algorithm: 'pbkdf2', hex: '', salt: 'none' } };

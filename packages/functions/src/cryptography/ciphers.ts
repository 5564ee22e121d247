// Encryption by AES. No error shows a key or a text.
import { spend } from '@mt/bytes';
import { nullableType, types } from '@mt/columns';
import type { Call } from '../define/call.js';
import type { FunctionDefinition, Implementation } from '../define/definition.js';
import { BadValue, BYTES, bindFormula, optional } from '../define/formula.js';
import { BLOCK_BYTES, MODES } from './aes-modes.js';

const NONE = new Uint8Array();
const BYTE_STEPS = 32;

interface Variety {
  readonly decrypts?: boolean;
  /** NULL for what cannot be decrypted. */
  readonly isLenient?: boolean;
  /** As in MySQL, a key and an IV may be too long. */
  readonly isMySql?: boolean;
}

function fittedKey(key: Uint8Array, sizeBytes: number, isMySql?: boolean): Uint8Array {
  if (isMySql ? key.length < sizeBytes : key.length !== sizeBytes)
    throw new BadValue(`the key must have ${sizeBytes} bytes, but has ${key.length}`);
  const folded = new Uint8Array(sizeBytes);
  for (const [at, byte] of key.entries()) folded[at % sizeBytes] ^= byte;
  return folded;
}

/** Without one, it is zeros. */
function fittedIv(iv: Uint8Array, mode: string, isMySql?: boolean): Uint8Array {
  const sizeBytes = mode === 'ecb' ? 0 : BLOCK_BYTES;
  if (mode === 'gcm' && iv.length === 0) throw new BadValue('GCM needs an IV');
  if (mode === 'gcm') return iv;
  if (iv.length === 0) return new Uint8Array(sizeBytes);
  if (isMySql ? iv.length >= sizeBytes : iv.length === sizeBytes) return iv.slice(0, sizeBytes);
  throw new BadValue(`the IV must have ${sizeBytes} bytes, but has ${iv.length}`);
}

function bindCipher(call: Call, { decrypts, isLenient, isMySql }: Variety): Implementation {
  const [, bits, mode = ''] = /^aes-(128|192|256)-(\w+)$/.exec(call.constantText(0)) ?? [];
  if (!Object.hasOwn(MODES, mode) || (isMySql && mode === 'gcm'))
    throw call.error('BAD_ARGUMENTS', "the mode must be one such as 'aes-256-cbc'");
  if (call.args.length === 5 && mode !== 'gcm') throw call.error('BAD_ARGUMENTS', 'only GCM takes associated data');
  const type = isLenient ? nullableType(types.String) : types.String;
  return bindFormula(
    call,
    [BYTES, BYTES, BYTES, optional(BYTES), optional(BYTES)],
    type,
    (_, data, key, iv = NONE, associated = NONE) => {
      spend(data.length * BYTE_STEPS * (mode === 'cfb8' ? BLOCK_BYTES : 1));
      const cipher = MODES[mode](fittedKey(key, Number(bits) / 8, isMySql), fittedIv(iv, mode, isMySql), associated);
      if (!decrypts) return cipher.encrypt(data.slice());
      try {
        return data.length === 0 ? data : cipher.decrypt(data.slice());
      } catch {
        if (isLenient) return null;
        throw new BadValue('the text cannot be decrypted with this key', 'OPENSSL_ERROR');
      }
    },
  );
}

function cipherFunction(name: string, description: string, variety: Variety): FunctionDefinition {
  return { name, description, arity: [3, variety.isMySql ? 4 : 5], bind: (call) => bindCipher(call, variety) };
}

export const definitions = (): FunctionDefinition[] => [
  cipherFunction(
    'encrypt',
    'Encrypts by AES, given a mode, the text, a key, and perhaps an IV and associated data.',
    {},
  ),
  cipherFunction('decrypt', 'Undoes encrypt.', { decrypts: true }),
  cipherFunction('tryDecrypt', 'decrypt, but NULL for what cannot be decrypted.', { decrypts: true, isLenient: true }),
  cipherFunction('aes_encrypt_mysql', "encrypt, with MySQL's rules for long keys.", { isMySql: true }),
  cipherFunction('aes_decrypt_mysql', 'Undoes aes_encrypt_mysql.', { decrypts: true, isMySql: true }),
];

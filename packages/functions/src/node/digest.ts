// `#digest` for Node.
import type { DigestName } from '../hashes/digest.js';

export type { DigestName };

// Loading it takes 3 ms, which only the queries that use it should pay.
let library: typeof import('node:crypto') | undefined;

export function digest(name: DigestName, bytes: Uint8Array): string {
  library ??= process.getBuiltinModule('node:crypto');
  return library.hash(name.replace('_', '-'), bytes, 'binary');
}

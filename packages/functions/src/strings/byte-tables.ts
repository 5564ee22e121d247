// Tables with an entry for each byte, as kernels take them. Each is made on first use.

import { encodeLatin1 } from '@mt/bytes';
import { once } from '../define/once.js';

const ENTRY_BYTES = 8;

/** 1 for each byte that a set of characters has. */
export function marksOf(set: RegExp): () => Uint8Array {
  return once(() => Uint8Array.from({ length: 256 }, (_, byte) => Number(set.test(String.fromCharCode(byte)))));
}

/** For `replaceBytes`. `replace` takes a byte as a character, and gives up to seven. */
export function replacementsOf(replace: (byte: string) => string): () => Uint8Array {
  return once(() => {
    const table = new Uint8Array(256 * ENTRY_BYTES);
    for (let byte = 0; byte < 256; byte++) {
      const text = replace(String.fromCharCode(byte));
      table[byte * ENTRY_BYTES] = text.length;
      table.set(encodeLatin1(text), byte * ENTRY_BYTES + 1);
    }
    return table;
  });
}

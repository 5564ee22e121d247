import { concatBytes, encodeUtf8 } from '@mt/bytes';
import { toHex } from '@mt/bytes/internal';
import type { Block } from '@mt/columns';
import { encodeRows } from '@mt/columns/internal';
import { sipHash128, withArena } from '@mt/kernels';

/** A hash of some rows, which is the same whenever the same rows come in the same blocks. */
export class Fingerprint {
  #hash = '';

  add({ fields, columns, rowCount }: Block): void {
    const types = fields.map(({ type }) => type);
    const hash = withArena((arena) => sipHash128(encodeRows(columns, types, rowCount, arena).bytes));
    this.#hash = toHex(sipHash128(concatBytes([encodeUtf8(this.#hash), hash])));
  }

  toString(): string {
    return this.#hash;
  }
}

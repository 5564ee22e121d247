import { concatBytes, encodeUtf8, toHex } from '@mt/bytes';
import { type Block, encodeRows } from '@mt/columns';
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

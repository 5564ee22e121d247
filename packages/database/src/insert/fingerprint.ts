import { concatBytes, encodeUtf8, toHex } from '@mt/bytes';
import { type Block, encodeRows, fixedColumn, types } from '@mt/columns';
import type { InputBlock } from '@mt/formats';
import { sipHash128, withArena } from '@mt/kernels';

const CHUNK_BYTES = 2 ** 16;

/** A hash of some rows, which is the same wherever their blocks end. */
export class Fingerprint {
  #hash: Uint8Array = new Uint8Array();
  /** What does not yet fill a chunk. */
  #rest: Uint8Array = new Uint8Array();

  add({ fields, columns, rowCount }: Block): void {
    const fieldTypes = fields.map(({ type }) => type);
    if (this.#hash.length === 0) this.#hash = sipHash128(encodeUtf8(fields.map(({ name }) => name).join()));
    const bytes = withArena((arena) =>
      concatBytes([this.#rest, encodeRows(columns, fieldTypes, rowCount, arena).bytes]),
    );
    let start = 0;
    for (; start + CHUNK_BYTES <= bytes.length; start += CHUNK_BYTES)
      this.#hash = sipHash128(concatBytes([this.#hash, bytes.subarray(start, start + CHUNK_BYTES)]));
    this.#rest = bytes.slice(start);
  }

  toString(): string {
    return toHex(sipHash128(concatBytes([this.#hash, this.#rest])));
  }
}

/** A value that was left out has the same filler as one that was given as zero, so the masks are hashed too. */
export function withOmissions({ fields, columns, rowCount, omitted }: InputBlock): Block {
  const masks = fields.map(({ name }) => fixedColumn(omitted?.get(name) ?? new Uint8Array(rowCount)));
  const maskFields = fields.map(({ name }) => ({ name, type: types.UInt8 }));
  return { fields: [...fields, ...maskFields], columns: [...columns, ...masks], rowCount };
}

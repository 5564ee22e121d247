import assert from 'node:assert/strict';
import { CorruptDataError } from '@mt/bytes';
import { compress, decompress } from '@mt/codec';
import { blockFromRows, type Field, type Value } from '@mt/columns';
import { buildEntry, type RowIndex, type StoredEntry, wholeEntry } from '@mt/skip';
import fc from 'fast-check';
import { anyRows } from '../generators/blocks.js';
import { anyFilter, type Filter } from '../generators/filters.js';
import { allowingRefusal, anyLengths, cutUp, forAll, type Law } from './law.js';

type Rows = readonly (readonly Value[])[];

/** For an index that serves functions of its own: rows and filters that put those to work. */
export interface RowIndexSubject {
  readonly rows?: fc.Arbitrary<Rows>;
  readonly filter?: (rows: Rows) => fc.Arbitrary<Filter>;
}

/** The laws of an index that answers a condition with rows, over expressions with these names and types. */
export function rowIndexLaws(index: RowIndex, fields: readonly Field[], subject: RowIndexSubject = {}): Law[] {
  const {
    rows: someRows = anyRows(fields, { minLength: 1, maxLength: 30 }),
    filter = (rows) => anyFilter(fields, rows),
  } = subject;
  const filesOf = (pieces: readonly Rows[]): Promise<Uint8Array[]> =>
    buildEntry(
      index,
      pieces.map((rows) => blockFromRows(fields, rows)),
    );
  const filtered = someRows.chain((rows) =>
    fc.tuple(fc.constant(rows), anyLengths, fc.array(filter(rows), { minLength: 1, maxLength: 10, size: 'max' })),
  );
  async function verify(entry: StoredEntry, pieces: readonly Rows[]): Promise<void> {
    const verifier = await index.createVerifier(entry);
    try {
      for (const rows of pieces) await verifier.add(blockFromRows(fields, rows).columns, rows.length);
      await verifier.finish();
    } finally {
      verifier.release();
    }
  }
  async function requireRightRows(entry: StoredEntry, rows: Rows, { condition, evaluate }: Filter): Promise<void> {
    const bound = index.bind(condition, fields);
    for (const each of [bound, bound?.forFewRows]) {
      if (typeof each !== 'object') continue;
      const found = await each.search(entry);
      assert.equal(found.rowCount, rows.length);
      for (const [place, row] of rows.entries()) {
        if (evaluate(row)) assert.ok(found.has(place), `It leaves out ${fc.stringify(row)}`);
        else assert.ok(!(found.has(place) && each.proves(condition)), `It claims to prove ${fc.stringify(row)}`);
      }
    }
  }
  /** The frames stay sound, so that the damage reaches the index's own code. */
  async function damaged(
    files: readonly Uint8Array[],
    which: number,
    place: number,
    byte: number,
  ): Promise<Uint8Array[]> {
    const target = which % files.length;
    const { isCompressed } = index.streams[target];
    const bytes = isCompressed ? await decompress(files[target]) : files[target];
    const changed = bytes.map((old, offset) => (offset === place % bytes.length ? byte : old));
    return files.with(target, isCompressed ? await compress(changed) : changed);
  }

  return [
    forAll(
      'gives every matching row, and only those where it claims a proof',
      filtered,
      async ([rows, lengths, filters]) => {
        const entry = wholeEntry(await filesOf(cutUp(rows, lengths)), rows.length);
        for (const each of filters) await requireRightRows(entry, rows, each);
      },
    ),
    forAll(
      'verifies its own rows, however they are cut up',
      fc.tuple(someRows, anyLengths),
      async ([rows, lengths]) => {
        await verify(wholeEntry(await filesOf([rows]), rows.length), cutUp(rows, lengths));
      },
    ),
    forAll(
      'meets a damaged entry with rows or a refusal, and verifies only one that still gives the right rows',
      fc.tuple(filtered, fc.nat(), fc.nat(), fc.nat(255)),
      async ([[rows, , filters], which, place, byte]) => {
        const entry = wholeEntry(await damaged(await filesOf([rows]), which, place, byte), rows.length);
        for (const { condition } of filters) await allowingRefusal(() => index.bind(condition, fields)?.search(entry));
        const isVerified = await verify(entry, [rows]).then(
          () => true,
          (error) => (error instanceof CorruptDataError ? false : Promise.reject(error)),
        );
        for (const each of isVerified ? filters : []) await requireRightRows(entry, rows, each);
      },
    ),
  ];
}

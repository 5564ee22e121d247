import assert from 'node:assert/strict';
import { isDeepStrictEqual } from 'node:util';
import { blockFromRows, blockToRows, compareValues, type Field, type Value } from '@mt/columns';
import { heapUsage } from '@mt/kernels';
import { type FoldOptions, foldSorted, type MergeEngine } from '@mt/merge';
import fc from 'fast-check';
import { anyRows } from '../generators/blocks.js';
import { anyLengths, cutUp, forAll, type Law } from './law.js';

type Row = Value[];

/** The table that an engine is tried on. */
export interface MergeEngineSubject {
  readonly fields: readonly Field[];
  /** How many of the fields, from the first, are the sorting key: 1 by default. */
  readonly keyLength?: number;
  /** Rows in the order of their insertion, for an engine that takes only some, such as signs of 1 and -1. */
  readonly rows?: fc.Arbitrary<Row[]>;
}

/** Any rows, with so few keys that most are shared. */
function crowdedRows(fields: readonly Field[], keyLength: number): fc.Arbitrary<Row[]> {
  const keys = anyRows(fields.slice(0, keyLength), { minLength: 1, maxLength: 4 });
  return fc
    .tuple(keys, anyRows(fields.slice(keyLength)), anyLengths)
    .map(([pool, rests, picks]) =>
      rests.map((rest, row) => [...pool[(row + picks[row % picks.length]) % pool.length], ...rest]),
    );
}

/** The laws of a merge engine. Merges happen at any time, so none may change what a query with FINAL sees. */
export function mergeEngineLaws(engine: MergeEngine, subject: MergeEngineSubject): Law[] {
  const { fields, keyLength = 1, rows: histories = crowdedRows(fields, keyLength) } = subject;
  const order = Array.from({ length: keyLength }, (_, position) => ({ position }));
  const sorted = (rows: readonly Row[]): Row[] =>
    rows.toSorted((left, right) => compareValues(left.slice(0, keyLength), right.slice(0, keyLength)));

  async function fold(rows: readonly Row[], purpose: FoldOptions['purpose'], lengths = [Infinity]): Promise<Row[]> {
    const blocks = cutUp(sorted(rows), lengths).map((piece) => blockFromRows(fields, piece));
    const folded: Row[] = [];
    for await (const block of foldSorted(blocks, order, engine, { purpose, now: 2 ** 31 }))
      folded.push(...blockToRows(block));
    return folded;
  }

  const cases = fc.tuple(histories, anyLengths, fc.constantFrom('merge', 'final'));
  return [
    forAll('gives the same rows wherever blocks end', cases, async ([rows, lengths, purpose]) => {
      assert.deepEqual(await fold(rows, purpose, lengths), await fold(rows, purpose));
    }),
    forAll('gives its rows in key order', cases, async ([rows, lengths, purpose]) => {
      const folded = await fold(rows, purpose, lengths);
      assert.deepEqual(folded, sorted(folded));
    }),
    forAll(
      'shows a query the same rows whichever parts were merged',
      fc.tuple(histories, anyLengths),
      async ([rows, lengths]) => {
        const merged: Row[] = [];
        for (const neighbours of cutUp(rows, lengths)) merged.push(...(await fold(neighbours, 'merge')));
        assert.deepEqual(await fold(merged, 'final'), await fold(rows, 'final'));
      },
    ),
    forAll('keeps the promises of mergesAreFinal and picksRows', histories, async (rows) => {
      const merged = await fold(rows, 'merge');
      if (engine.mergesAreFinal) assert.deepEqual(await fold(merged, 'final'), merged);
      if (!engine.picksRows) return;
      const given = blockToRows(blockFromRows(fields, rows));
      assert.deepEqual(
        merged.filter((row) => !given.some((each) => isDeepStrictEqual(each, row))),
        [],
      );
    }),
    forAll('frees its heap memory', cases, async ([rows, lengths, purpose]) => {
      const { usedBytes } = heapUsage();
      await fold(rows, purpose, lengths);
      assert.equal(heapUsage().usedBytes, usedBytes);
    }),
  ];
}

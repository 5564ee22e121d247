import assert from 'node:assert/strict';
import { compress, decompress, parseCodec } from '@mt/codec';
import { columnFromValues, type DataType } from '@mt/columns';
import { buildEntry, type NearestRows, type RowIndex, RowSet, type StoredEntry, wholeEntry } from '@mt/skip';
import fc from 'fast-check';
import { allowingRefusal, anyLengths, cutUp, forAll, type Law } from './law.js';

type Vector = readonly number[];

export interface NearestSubject {
  /** An array of floats. */
  readonly type: DataType;
  readonly dimensions: number;
  readonly distance: 'L2Distance' | 'cosineDistance' | 'dotProduct';
}

/** Few enough that a search of some tens of rows must follow the index's links. */
const CANDIDATE_COUNT = 2;
const TOLERANCE = 1e-5;

function dot(left: Vector, right: Vector): number {
  return left.reduce((sum, number, place) => sum + number * right[place], 0);
}

const MEASURES: Readonly<Record<NearestSubject['distance'], (left: Vector, right: Vector) => number>> = {
  L2Distance: (left, right) => Math.hypot(...left.map((number, place) => number - right[place])),
  cosineDistance: (left, right) => 1 - dot(left, right) / Math.sqrt(dot(left, left) * dot(right, right)),
  dotProduct: dot,
};

/** The laws of an index that finds the rows nearest to a vector. The numbers are small integers, which any float holds. */
export function nearestIndexLaws(index: RowIndex, { type, dimensions, distance }: NearestSubject): Law[] {
  const blockOf = (rows: readonly Vector[]) => ({ columns: [columnFromValues(type, rows)], rowCount: rows.length });
  const filesOf = (pieces: readonly (readonly Vector[])[]): Promise<Uint8Array[]> =>
    buildEntry(index, pieces.map(blockOf));
  const entryOf = async (rows: readonly Vector[]): Promise<StoredEntry> =>
    wholeEntry(await filesOf([rows]), rows.length);
  const search = (
    entry: StoredEntry,
    reference: Vector,
    count: number,
    within?: RowSet,
    candidateCount = CANDIDATE_COUNT,
  ): Promise<NearestRows | undefined> | undefined =>
    index.bindNearest?.({ distance, reference, candidateCount })?.search(entry, count, within);
  async function verify(entry: StoredEntry, rows: readonly Vector[]): Promise<void> {
    const verifier = await index.createVerifier(entry);
    try {
      await verifier.add(blockOf(rows).columns, rows.length);
      await verifier.finish();
    } finally {
      verifier.release();
    }
  }

  const vector = fc
    .array(fc.integer({ min: -9, max: 9 }), { minLength: dimensions, maxLength: dimensions })
    .map(([first, ...rest]) => [first || 1, ...rest]);
  const vectors = fc.array(vector, { minLength: 1, maxLength: 90, size: 'max' });
  const mask = fc.array(fc.nat(4), { minLength: 1, maxLength: 7 });
  const searches = fc.tuple(vectors, vector, fc.integer({ min: 1, max: 4 }), mask);
  const allowedBy = (pattern: readonly number[], rows: readonly Vector[]): number[] =>
    [...rows.keys()].filter((row) => pattern[row % pattern.length] > 0);
  const sign = distance === 'dotProduct' ? -1 : 1;
  const isClose = (left: number, right: number): boolean => Math.abs(left - right) <= TOLERANCE * (1 + Math.abs(right));

  return [
    forAll(
      'finds as many of the allowed rows as it is asked for, each once',
      searches,
      async ([rows, reference, count, pattern]) => {
        const allowed = allowedBy(pattern, rows);
        const found = await search(await entryOf(rows), reference, count, RowSet.of(rows.length, allowed));
        assert.ok(found, 'It could not tell');
        assert.equal(found.rows.length, Math.min(count, allowed.length));
        assert.equal(allowed.filter((row) => found.rows.includes(row)).length, found.rows.length);
      },
    ),
    forAll(
      'gives the distances of the rows that it finds, if any, the nearest first',
      searches,
      async ([rows, reference, count]) => {
        const { rows: found = [], distances = new Float64Array() } =
          (await search(await entryOf(rows), reference, count)) ?? {};
        for (const [place, given] of distances.entries()) {
          assert.ok(
            isClose(given, MEASURES[distance](rows[found[place]], reference)),
            `Row ${found[place]} is not at ${given}`,
          );
          assert.ok(place === 0 || sign * given >= sign * distances[place - 1], 'They are out of order');
        }
      },
    ),
    forAll(
      'misses no nearer row if it gives distances and may look at all',
      searches,
      async ([rows, reference, count]) => {
        const found = await search(await entryOf(rows), reference, count, undefined, rows.length);
        const all = rows.map((row) => MEASURES[distance](row, reference)).sort((left, right) => sign * (left - right));
        for (const [place, given] of found?.distances?.entries() ?? [])
          assert.ok(isClose(given, all[place]), `It missed ${all[place]}`);
      },
    ),
    forAll(
      'builds the same entry however the rows are cut up',
      fc.tuple(vectors, anyLengths),
      async ([rows, lengths]) => {
        assert.deepEqual(await filesOf(cutUp(rows, lengths)), await filesOf([rows]));
      },
    ),
    forAll('verifies its own rows, and no others', fc.tuple(vectors, fc.nat()), async ([rows, place]) => {
      const entry = await entryOf(rows);
      await verify(entry, rows);
      const others = rows.map((row, each) => (each === place % rows.length ? row.map((number) => -number) : row));
      await assert.rejects(verify(entry, others), { name: 'CORRUPTED_DATA' });
    }),
    forAll(
      'meets an entry that was damaged before its checksum was made with rows of its own or a refusal',
      fc.tuple(vectors, fc.array(fc.tuple(fc.nat(), fc.nat(255)), { minLength: 1, maxLength: 3 })),
      async ([rows, changes]) => {
        const [first, ...others] = await filesOf([rows]);
        const bytes = await decompress(first);
        for (const [place, byte] of changes) bytes[place % bytes.length] = byte;
        const entry = wholeEntry([await compress(bytes, parseCodec('LZ4')), ...others], rows.length);
        await allowingRefusal(async () => {
          const found = [...((await search(entry, rows[0], 3))?.rows ?? [])];
          assert.equal(new Set(found.filter((row) => row < rows.length)).size, found.length);
        });
      },
    ),
  ];
}

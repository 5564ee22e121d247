import assert from 'node:assert/strict';
import { ByteReader, concatBytes } from '@mt/bytes';
import { blockFromRows, copyColumn, type Field, type Value } from '@mt/columns';
import type { SkipIndex, SkipIndexBuilder } from '@mt/skip';
import fc from 'fast-check';
import { anyRows } from '../generators/blocks.js';
import { anyFilter } from '../generators/filters.js';
import { allowingRefusal, anyLengths, cutUp, forAll, type Law } from './law.js';

type Rows = readonly (readonly Value[])[];

/** Stands for the arena being released and used again. */
function wipe(value: unknown): void {
  if (ArrayBuffer.isView(value)) new Uint8Array(value.buffer, value.byteOffset, value.byteLength).fill(0);
  else if (typeof value === 'object' && value !== null) Object.values(value).forEach(wipe);
}

function buildEntry(
  builder: SkipIndexBuilder,
  fields: readonly Field[],
  pieces: readonly Rows[],
  afterAdding?: typeof wipe,
): Uint8Array {
  for (const rows of pieces) {
    const columns = blockFromRows(fields, rows).columns.map((column) => copyColumn(column));
    builder.add(columns, rows.length);
    afterAdding?.(columns);
  }
  return builder.finishEntry().slice();
}

/** The laws of a skip index over expressions with these names and types. */
export function skipIndexLaws(index: SkipIndex, fields: readonly Field[]): Law[] {
  const entryOf = (pieces: readonly Rows[]): Uint8Array => buildEntry(index.createBuilder(), fields, pieces);
  const granule = anyRows(fields, { minLength: 1, maxLength: 5 });
  const granules = fc.array(granule, { minLength: 1, maxLength: 4 });
  const filtered = granule.chain((rows) =>
    fc.tuple(
      fc.constant(rows),
      anyLengths,
      fc.array(anyFilter(fields, rows), { minLength: 1, maxLength: 20, size: 'max' }),
    ),
  );
  return [
    forAll('never excludes a matching row', filtered, ([rows, lengths, filters]) => {
      const entry = index.readEntry(new ByteReader(entryOf(cutUp(rows, lengths))));
      for (const { condition, evaluate } of filters.filter((filter) => rows.some((row) => filter.evaluate(row)))) {
        const mayMatch = index.bind(condition, fields)?.mayMatch(entry) ?? true;
        if (!mayMatch) assert.fail(`It excludes ${fc.stringify(rows.find((row) => evaluate(row)))}`);
      }
    }),
    forAll('starts each entry afresh', granules, (all) => {
      const builder = index.createBuilder();
      for (const rows of all) assert.deepEqual(buildEntry(builder, fields, [rows]), entryOf([rows]));
    }),
    forAll('keeps no view of the columns that it is given', granules, (pieces) => {
      assert.deepEqual(buildEntry(index.createBuilder(), fields, pieces, wipe), entryOf(pieces));
    }),
    forAll('reads exactly the bytes of each entry', granules, (all) => {
      const entries = all.map((rows) => entryOf([rows]));
      const reader = new ByteReader(concatBytes(entries));
      for (const { length } of entries) {
        const start = reader.offset;
        index.readEntry(reader);
        assert.equal(reader.offset - start, length);
      }
    }),
    forAll(
      'meets a damaged entry with a result or a refusal',
      fc.tuple(granule, fc.nat(), fc.nat(255)),
      ([rows, place, byte]) => {
        const entry = entryOf([rows]);
        const changed = entry.map((old, offset) => (offset === place % entry.length ? byte : old));
        const damaged = [changed, entry.subarray(0, place % entry.length)];
        return Promise.all(damaged.map((bytes) => allowingRefusal(() => index.readEntry(new ByteReader(bytes)))));
      },
    ),
  ];
}

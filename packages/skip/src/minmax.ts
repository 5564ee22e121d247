// An entry of a minmax index: for each column, its least and then its greatest value, as in RowBinary.
// NULL is the greatest of all. NaN is left out, unless a column holds nothing else.
// Defined by ClickHouse in src/Storages/MergeTree/MergeTreeIndexMinMax.cpp.
import { ByteWriter, MergeTreeError } from '@mt/bytes';
import { compareValues, containsType, type DataType, minMax, readValue, type Value, writeValue } from '@mt/columns';
import { KeyCondition } from '@mt/index';
import type { SkipIndex, SkipIndexBuilder, SkipIndexType } from './skip-index.js';

type Bounds = readonly [min: Value, max: Value];

function widen(left: Bounds, right: Bounds): Bounds {
  const min = compareValues(right[0], left[0]) < 0 ? right[0] : left[0];
  if (Number.isNaN(left[1])) return [min, right[1]];
  return [min, compareValues(right[1], left[1]) > 0 && !Number.isNaN(right[1]) ? right[1] : left[1]];
}

function createBuilder(types: readonly DataType[]): SkipIndexBuilder {
  let entry: Bounds[] = [];
  return {
    add(columns, rowCount) {
      if (rowCount === 0) return;
      const found = columns.map((column, index) => minMax(column, types[index]));
      entry = found.map((bounds, index) => (entry[index] ? widen(entry[index], bounds) : bounds));
    },
    finishEntry() {
      const writer = new ByteWriter();
      for (const [index, type] of types.entries()) for (const value of entry[index]) writeValue(writer, type, value);
      entry = [];
      return writer.written();
    },
  };
}

/** `minmax`: the bounds of each column. It serves the same conditions as a primary key. */
export const minmaxIndex: SkipIndexType = {
  name: 'minmax',
  create(_, types): SkipIndex<Bounds[]> {
    const unordered = types.find((type) => containsType(type, ({ kind }) => kind === 'AggregateFunction'));
    if (unordered)
      throw new MergeTreeError('BAD_ARGUMENTS', `A minmax index cannot hold ${unordered.name}, which has no order`);
    return {
      typeName: 'minmax',
      extension: '.idx2',
      createBuilder: () => createBuilder(types),
      readEntry: (reader) => types.map((type) => [readValue(reader, type), readValue(reader, type)]),
      bind(condition, terms) {
        const bound = new KeyCondition(condition, terms);
        return bound.usesKey ? { mayMatch: (entry) => bound.mayMatchBounds(entry) } : undefined;
      },
    };
  },
};

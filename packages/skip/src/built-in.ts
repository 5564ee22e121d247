import type { DataType } from '@mt/columns';
import { bloomFilterIndex } from './bloom-filter.js';
import { minmaxIndex } from './minmax.js';
import type { RowIndex } from './rows/row-index.js';
import { setIndex } from './set.js';
import type { SkipIndex, SkipIndexType } from './skip-index.js';
import { textIndex } from './text/text-index.js';
import { ngramFilterIndex, tokenFilterIndex } from './text-filter.js';
import { vectorSimilarityIndex } from './vector/vector-index.js';

export const builtInSkipIndexes: readonly SkipIndexType[] = [
  minmaxIndex,
  setIndex,
  bloomFilterIndex,
  tokenFilterIndex,
  ngramFilterIndex,
];

export const builtInRowIndexes: readonly SkipIndexType<RowIndex>[] = [textIndex, vectorSimilarityIndex];

/** The index declared by `TYPE typeName(args)` over columns of these types, or `undefined` if no type has that name. */
export function createSkipIndex<Index = SkipIndex>(
  typeName: string,
  args: readonly (number | bigint | string)[],
  columnTypes: readonly DataType[],
  known: readonly SkipIndexType<Index>[] = builtInSkipIndexes as readonly SkipIndexType<Index>[],
): Index | undefined {
  return known.findLast(({ name }) => name.toLowerCase() === typeName.toLowerCase())?.create(args, columnTypes);
}

/** The same for the built-in indexes that answer with rows. */
export function createRowIndex(
  typeName: string,
  args: readonly (number | bigint | string)[],
  columnTypes: readonly DataType[],
): RowIndex | undefined {
  return createSkipIndex(typeName, args, columnTypes, builtInRowIndexes);
}

import type { DataType } from '@mt/columns';
import { bloomFilterIndex } from './bloom-filter.js';
import { minmaxIndex } from './minmax.js';
import { setIndex } from './set.js';
import type { SkipIndex, SkipIndexType } from './skip-index.js';
import { ngramFilterIndex, tokenFilterIndex } from './text-filter.js';

export const builtInSkipIndexes: readonly SkipIndexType[] = [
  minmaxIndex,
  setIndex,
  bloomFilterIndex,
  tokenFilterIndex,
  ngramFilterIndex,
];

/** The index declared by `TYPE typeName(args)` over columns of these types, or `undefined` if no type has that name. */
export function createSkipIndex(
  typeName: string,
  args: readonly (number | bigint | string)[],
  columnTypes: readonly DataType[],
  known: readonly SkipIndexType[] = builtInSkipIndexes,
): SkipIndex | undefined {
  return known.findLast(({ name }) => name.toLowerCase() === typeName.toLowerCase())?.create(args, columnTypes);
}

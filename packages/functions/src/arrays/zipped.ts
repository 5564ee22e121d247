import type { Value } from '@mt/columns';
import { BadValue } from '../define/formula.js';

/** For a formula: the items of one row's arrays, side by side. */
export function zipped(arrays: readonly Value[][]): Value[][] {
  if (arrays.some(({ length }) => length !== arrays[0].length))
    throw new BadValue('the arrays have different sizes', 'SIZES_OF_ARRAYS_DONT_MATCH');
  return arrays[0].map((_, index) => arrays.map((items) => items[index]));
}

import { type Block, blockFromRows, type DataType, type Field, type Value } from '@mt/columns';
import fc from 'fast-check';
import { anyType, anyValue } from './values.js';

/** One to four fields, named `c0`, `c1` and so on. */
export function anyFields(types: fc.Arbitrary<DataType> = anyType): fc.Arbitrary<Field[]> {
  return fc
    .array(types, { minLength: 1, maxLength: 4 })
    .map((drawn) => drawn.map((type, index) => ({ name: `c${index}`, type })));
}

/** Rows, each with a stored value for every field. */
export function anyRows(
  fields: readonly Field[],
  { minLength = 0, maxLength = 40 }: { readonly minLength?: number; readonly maxLength?: number } = {},
): fc.Arbitrary<Value[][]> {
  return fc.array(fc.tuple(...fields.map(({ type }) => anyValue(type))), { minLength, maxLength, size: 'max' });
}

/** A block of up to 40 rows, with these fields or with any. */
export function anyBlock(fields?: readonly Field[]): fc.Arbitrary<Block> {
  if (!fields) return anyFields().chain((drawn) => anyBlock(drawn));
  return anyRows(fields).map((rows) => blockFromRows(fields, rows));
}

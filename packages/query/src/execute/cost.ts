import { type DataType, type Field, isFixed, unwrapType } from '@mt/columns';

const VARIABLE_WIDTH_BYTES = 40;
const DICTIONARY_INDEX_BYTES = 4;
// Masks, row numbers and group numbers, which any query needs for each row.
const WORKING_BYTES = 4;
const BATCH_BYTES = 2 ** 20;
const [FEWEST_BATCH_ROWS, MOST_BATCH_ROWS] = [16384, 131072];

/** A guess, from the type alone. */
export function valueBytes(type: DataType): number {
  const plain = unwrapType(type);
  if (type.kind === 'LowCardinality') return DICTIONARY_INDEX_BYTES;
  return isFixed(plain) ? plain.width : VARIABLE_WIDTH_BYTES;
}

export function rowBytes(fields: readonly Field[]): number {
  return fields.reduce((total, { type }) => total + valueBytes(type), WORKING_BYTES);
}

/** Larger batches spend less in JavaScript, and smaller ones stay in the cache. A power of two keeps frames whole. */
export function batchRowsFor(fields: readonly Field[]): number {
  const rows = 2 ** Math.round(Math.log2(BATCH_BYTES / rowBytes(fields)));
  return Math.min(Math.max(rows, FEWEST_BATCH_ROWS), MOST_BATCH_ROWS);
}

import { encodeLatin1 } from '@mt/bytes';
import type { Column, DataType, FlatColumn, Value } from '@mt/columns';
import {
  arrayColumn,
  columnFromValues,
  defaultValue,
  fixedColumn,
  isStringLike,
  nullableColumn,
  tupleColumn,
} from '@mt/columns';
import { columnOfTexts } from '@mt/columns/internal';
import { checkColumnBytes } from '../vectors/strings.js';

/** About what an array's item takes while it is a JavaScript value. */
const BYTES_PER_ITEM = 32;

/** A value, in which a string may also be byte text (one character for each byte), and a UInt8 a boolean. */
export type Result = Value | string | boolean | readonly Result[];

export function columnOfResults(type: DataType, results: readonly Result[]): FlatColumn {
  const lists = results as readonly (readonly Result[])[];
  if (type.kind === 'LowCardinality') return columnOfResults(type.inner, results);
  if (type.kind === 'Nullable') {
    const filler = defaultValue(type.inner);
    const nulls = Uint8Array.from(results, (result) => Number(result === null));
    return nullableColumn(
      nulls,
      columnOfResults(
        type.inner,
        results.map((result) => result ?? filler),
      ),
    );
  }
  if (type.kind === 'Array' || type.kind === 'Map') {
    const offsets = new Uint32Array(lists.length + 1);
    const items: Result[] = [];
    for (let row = 0; row < lists.length; row++) {
      for (const item of lists[row]) items.push(item);
      offsets[row + 1] = items.length;
    }
    return arrayColumn(offsets, columnOfResults(type.item, items));
  }
  if (type.kind === 'Tuple') {
    const elementAt = (element: DataType, index: number): Column =>
      columnOfResults(
        element,
        lists.map((list) => list[index]),
      );
    return tupleColumn(type.elements.map(elementAt), results.length);
  }
  if (!isStringLike(type)) return columnFromValues(type, results as Value[]);
  if (results.every((result) => typeof result === 'string')) {
    if (type.kind === 'String') return columnOfTexts(results);
    if (results.every(({ length }) => length === type.width))
      return fixedColumn(encodeLatin1(results.join('')), type.width);
  }
  return columnFromValues(
    type,
    results.map((result) => (typeof result === 'string' ? encodeLatin1(result) : (result as Value))),
  );
}

/** Calls `compute` for each row, with a value from each reader. */
export function computeRows(
  type: DataType,
  readers: readonly ((row: number) => unknown)[],
  rowCount: number,
  compute: (...values: never[]) => Result,
): FlatColumn {
  const values: never[] = [];
  const results: Result[] = [];
  let resultBytes = 0;
  for (let row = 0; row < rowCount; row++) {
    for (let index = 0; index < readers.length; index++) values[index] = readers[index](row) as never;
    const result = compute(...values);
    // A JavaScript string holds a quarter of what a column does.
    if (typeof result === 'string') resultBytes += result.length * 4;
    else if (result instanceof Uint8Array) resultBytes += result.length;
    else if (Array.isArray(result)) resultBytes += result.length * BYTES_PER_ITEM;
    checkColumnBytes(resultBytes);
    results.push(result);
  }
  return columnOfResults(type, results);
}

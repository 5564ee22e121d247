import { borrowMemory, claimMemory, encodeLatin1, spend } from '@mt/bytes';
import {
  arrayColumn,
  boxedBytes,
  type Column,
  columnFromValues,
  columnOfTexts,
  type DataType,
  defaultValue,
  estimateBytes,
  type FlatColumn,
  fixedColumn,
  flatBytes,
  isStringLike,
  nullableColumn,
  tupleColumn,
  type Value,
} from '@mt/columns';

// What a function may make of one row while it works, for each byte of a string or of an array's values. A function that
// gives a list may make an item of each byte. Those that are known to make more say so themselves.
const TEXT_MULTIPLE = 24;
const SPLIT_TEXT_MULTIPLE = 48;
const LIST_MULTIPLE = 6;
// A result is there twice, as a value and in its column.
const RESULT_MULTIPLE = 2;
const ROW_STEPS = 128;
const BYTES_PER_REPORT = 2 ** 15;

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

/** Tells how much a function may make of each row of an argument. Gives nothing where that is always little. */
function weigherOf(column: Column, textMultiple: number): ((row: number) => number) | undefined {
  if (column.kind === 'fixed')
    return column.width > BYTES_PER_REPORT / textMultiple ? () => column.width * textMultiple : undefined;
  if (column.kind === 'nullable') return weigherOf(column.values, textMultiple);
  if (column.kind === 'string') return (row) => (column.offsets[row + 1] - column.offsets[row]) * textMultiple;
  if (column.kind !== 'constant')
    return (row) => (boxedBytes(column, row, row + 1) + flatBytes(column, row, row + 1)) * LIST_MULTIPLE;
  const weight = weigherOf(column.value, textMultiple)?.(0);
  return weight ? () => weight : undefined;
}

/** Calls `compute` for each row, with a value from each reader. The readers read `columns`. */
export function computeRows(
  type: DataType,
  columns: readonly Column[],
  readers: readonly ((row: number) => unknown)[],
  rowCount: number,
  compute: (...values: never[]) => Result,
): FlatColumn {
  const textMultiple = type.kind === 'Array' || type.kind === 'Map' ? SPLIT_TEXT_MULTIPLE : TEXT_MULTIPLE;
  const weighers = columns.flatMap((column) => weigherOf(column, textMultiple) ?? []);
  const values: never[] = [];
  const results: Result[] = [];
  let unreportedBytes = 0;
  for (let row = 0; row < rowCount; row++) {
    let weight = 0;
    for (let index = 0; index < weighers.length; index++) weight += weighers[index](row);
    if (weight > BYTES_PER_REPORT) borrowMemory(weight);
    spend(weight + ROW_STEPS);
    for (let index = 0; index < readers.length; index++) values[index] = readers[index](row) as never;
    const result = compute(...values);
    unreportedBytes += estimateBytes(result);
    if (unreportedBytes > BYTES_PER_REPORT) {
      claimMemory(unreportedBytes * RESULT_MULTIPLE);
      spend(unreportedBytes);
      unreportedBytes = 0;
    }
    results.push(result);
  }
  return columnOfResults(type, results);
}

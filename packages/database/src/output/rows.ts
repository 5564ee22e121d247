// Blocks as JavaScript objects. Values are made a column at a time, which lets the commonest types skip most of the work.

import { ByteReader, decodeUtf8 } from '@mt/bytes';
import {
  type Block,
  type Column,
  type DataType,
  isFloatingPoint,
  type JavaScriptOptions,
  javaScriptExporter,
  type StringColumn,
  unwrapType,
  valueReader,
} from '@mt/columns';
import { javaScriptReader } from '@mt/columns/internal';

/** Decoding costs mostly by the call, but a string that is cut from a longer one keeps all of that alive. */
const DECODED_BYTES = 4096;
/** Few enough that the objects stay in the cache while each column is put in. */
const BATCH_ROWS = 512;

type RowReader = (row: number) => unknown;

function stringReader({ offsets, bytes }: StringColumn, general: RowReader): RowReader {
  let start = 0;
  let end = 0;
  let text = '';
  let isAscii = true;
  return (row) => {
    const from = offsets[row];
    const to = offsets[row + 1];
    if (from < start || to > end) {
      [start, end] = [from, Math.min(Math.max(from + DECODED_BYTES, to), bytes.length)];
      text = decodeUtf8(bytes.subarray(start, end));
      isAscii = text.length === end - start && !text.includes('\ufffd');
    }
    return isAscii ? text.slice(from - start, to - start) : general(row);
  };
}

/** Only a primitive can be given for many rows: an object is each row's own. */
function remembering(read: RowReader, keyOf: (row: number) => unknown): RowReader {
  const known = new Map<unknown, unknown>();
  return (row) => {
    const key = keyOf(row);
    let value = known.get(key);
    if (value === undefined) {
      value = read(row);
      if (typeof value !== 'object') known.set(key, value);
    }
    return value;
  };
}

function rowReader(column: Column, outerType: DataType, options: JavaScriptOptions): RowReader {
  const type = unwrapType(outerType);
  if (column.kind === 'nullable') {
    const readPresent = rowReader(column.values, type, options);
    return (row) => (column.nulls[row] ? null : readPresent(row));
  }
  if (column.kind === 'array' && type.kind === 'Array') {
    const readItem = rowReader(column.items, type.item, options);
    return (row) => {
      const items: unknown[] = [];
      for (let item = column.offsets[row]; item < column.offsets[row + 1]; item++) items.push(readItem(item));
      return items;
    };
  }
  if (column.kind === 'string' && type.kind === 'JSON') {
    const readNext = javaScriptReader(type, options);
    const whole = new ByteReader(column.bytes);
    return (row) => {
      whole.offset = column.offsets[row];
      return readNext(whole);
    };
  }
  const read = valueReader(column, outerType);
  const convert = javaScriptExporter(outerType, options);
  const general: RowReader = (row) => convert(read(row));
  if (column.kind === 'dictionary') return remembering(general, (row) => column.indexes[row]);
  if (column.kind === 'constant') return remembering(general, () => 0);
  if (column.kind === 'string' && type.kind === 'String' && !options.stringsAsBytes)
    return stringReader(column, general);
  if (type.kind === 'Integer' || isFloatingPoint(type)) return read;
  return ['Enum', 'Date', 'Date32'].includes(type.kind) ? remembering(general, read) : general;
}

export function appendRows(
  rows: Record<string, unknown>[],
  { fields, columns, rowCount }: Block,
  options: JavaScriptOptions,
): void {
  const first = rows.length;
  // Copies of one object share its shape, and have even a column named __proto__ as their own.
  // One that JSON.parse made holds its properties within itself, which makes copies of it much quicker.
  const template = JSON.parse(JSON.stringify(Object.fromEntries(fields.map(({ name }) => [name, null]))));
  const readers = fields.map(({ type }, index) => rowReader(columns[index], type, options));
  for (let start = 0; start < rowCount; start += BATCH_ROWS) {
    const end = Math.min(start + BATCH_ROWS, rowCount);
    for (let row = start; row < end; row++) rows.push({ ...template });
    for (const [index, { name }] of fields.entries()) {
      const read = readers[index];
      for (let row = start; row < end; row++) rows[first + row][name] = read(row);
    }
  }
}

// RowBinary is each row's values in turn. Its header, if any, is a varint count, the names, and then the types.
import { skipState } from '@mt/aggregates/internal';
import { ByteReader, ByteWriter, decodeUtf8, MergeTreeError, withContext, yieldIfDue } from '@mt/bytes';
import { columnFromValues, type Field, type JsonType, parseType, readValue, type Value } from '@mt/columns';
import { parseObject, readCount, withTextForJson } from '@mt/columns/internal';
import type { ByteSource, Inference, InputBlock, ReadOptions } from '../format.js';
import type { HeaderRowCount } from '../header.js';
import { atColumn, BadRow } from '../input/bad-row.js';
import { BLOCK_ROWS, inputBlock } from '../input/blocks.js';
import { matchNames } from '../input/match-names.js';
import { type Reading, readingOf, statedInference } from '../input/reading.js';
import { type InputWindow, isEndOfData, usingWindow, withWindow } from '../input/window.js';
import { acceptColumn } from './native-reader.js';

/** Each value is an object while a block is read, so blocks are kept small. */
const BLOCK_BYTES = 1024 * 1024;

interface StoredField extends Field {
  readonly target: Field | undefined;
}

export function encodeRowBinaryHeader(fields: readonly Field[], headerRowCount: HeaderRowCount): Uint8Array {
  const writer = new ByteWriter();
  if (headerRowCount > 0) writer.varint(fields.length);
  for (const { name } of headerRowCount > 0 ? fields : []) writer.string(name);
  for (const { type } of headerRowCount > 1 ? fields : []) writer.string(type.name);
  return writer.written();
}

function readHeaderRows(reader: ByteReader, rowCount: number): string[][] {
  const length = rowCount > 0 ? readCount(reader) : 0;
  return Array.from({ length: rowCount }, () => Array.from({ length }, () => decodeUtf8(reader.string())));
}

function readHeader(reader: ByteReader, rowCount: number, fields: readonly Field[], reading: Reading): StoredField[] {
  const [names, typeNames] = readHeaderRows(reader, rowCount);
  if (rowCount === 0 || !reading.settings.input_format_with_names_use_header)
    return fields.map((field) => ({ ...field, target: field }));
  return matchNames(names, fields, reading).map((target, index) => {
    const type = typeNames ? parseType(typeNames[index]) : target?.type;
    if (type) return { name: names[index], type, target };
    const message = `The field ${names[index]} matches no column, and cannot be skipped as its type is not given`;
    throw new MergeTreeError('INCORRECT_DATA', message);
  });
}

/** Takes whole rows from the window, as a list of values for each field. */
function takeRows(input: InputWindow, stored: readonly Field[], reading: Reading, rowsBefore: number): Value[][] {
  const { place, settings } = reading;
  const parse = settings.input_format_binary_read_json_as_string
    ? (text: Uint8Array, type: JsonType) => parseObject(text, type, reading)
    : undefined;
  const lists = stored.map((): Value[] => []);
  const reader = new ByteReader(input.bytes);
  let rowCount = 0;
  let sizeBytes = 0;
  let index = 0;
  try {
    for (; reader.remaining > 0 && rowCount < BLOCK_ROWS; rowCount++, sizeBytes = reader.offset) {
      for (index = 0; index < stored.length; index++)
        lists[index].push(readValue(reader, stored[index].type, skipState, parse));
      if (reader.offset === sizeBytes) throw new MergeTreeError('INCORRECT_DATA', 'Rows of these types take no bytes');
    }
  } catch (error) {
    if (!(error instanceof MergeTreeError)) throw error;
    if (!isEndOfData(error) || input.isLast) {
      const cause = isEndOfData(error) ? { name: error.name, message: 'The data ends within this value' } : error;
      throw atColumn(new BadRow(rowCount, cause), place, stored[Math.min(index, stored.length - 1)].name, rowsBefore);
    }
  }
  input.skip(sizeBytes);
  return lists.map((list) => list.slice(0, rowCount));
}

export function readRowBinary(
  source: ByteSource,
  options: ReadOptions,
  headerRowCount: HeaderRowCount,
): AsyncIterable<InputBlock> {
  const reading = readingOf(source, options);
  const { place } = reading;
  return withWindow(source, async function* (input) {
    if (await input.isAtEnd()) return;
    const named = await input
      .parse((reader) => readHeader(reader, headerRowCount, options.fields, reading))
      .catch((error) => Promise.reject(withContext(error, `${place}, header`)));
    // Objects are parsed a column at a time, but for those in a Variant or a Dynamic.
    const stored = reading.settings.input_format_binary_read_json_as_string
      ? named.map((field) => ({ ...field, type: withTextForJson(field.type) }))
      : named;
    for (let rowsBefore = 0; !(await input.isAtEnd()); await yieldIfDue()) {
      await input.fill(BLOCK_BYTES);
      const lists = takeRows(input, stored, reading, rowsBefore);
      const rowCount = lists[0].length;
      if (rowCount === 0) {
        await input.widen();
        continue;
      }
      const columns = stored.flatMap(({ target, ...field }, index) => {
        try {
          return target ? acceptColumn(columnFromValues(field.type, lists[index]), field, target, reading) : [];
        } catch (error) {
          throw atColumn(error, place, field.name, rowsBefore);
        }
      });
      yield inputBlock(rowCount, columns, options.fields);
      rowsBefore += rowCount;
    }
  });
}

/** For the form with names and types. */
export async function inferRowBinary(source: ByteSource): Promise<Inference> {
  const [names, typeNames] = await usingWindow(source, (input) => input.parse((reader) => readHeaderRows(reader, 2)));
  const fields = names.map((name, index) => ({ name, type: parseType(typeNames[index]) }));
  return statedInference(source, fields, (same, options) => readRowBinary(same, options, 2));
}

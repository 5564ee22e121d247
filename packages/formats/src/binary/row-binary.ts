// RowBinary is each row's values in turn. Its header, if any, is a varint count, the names, and then the types.
import { skipState } from '@mt/aggregates';
import { ByteReader, ByteWriter, breathe, decodeUtf8, MergeTreeError, withContext } from '@mt/bytes';
import { columnFromValues, type Field, parseType, readCount, readValue, type Value } from '@mt/columns';
import type { ByteSource, InputBlock, ReadOptions } from '../format.js';
import type { HeaderRowCount } from '../header.js';
import { atColumn, BadRow } from '../input/bad-row.js';
import { BLOCK_ROWS, inputBlock } from '../input/blocks.js';
import { matchNames } from '../input/match-names.js';
import { type InputWindow, isEndOfData, sourceName, withWindow } from '../input/window.js';
import { type Settings, settingsOf } from '../settings.js';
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

function readHeader(reader: ByteReader, rowCount: number, fields: readonly Field[], settings: Settings): StoredField[] {
  const count = rowCount > 0 ? readCount(reader) : 0;
  const readRow = (): string[] => Array.from({ length: count }, () => decodeUtf8(reader.string()));
  const names = readRow();
  const typeNames = rowCount > 1 ? readRow() : undefined;
  if (rowCount === 0 || !settings.input_format_with_names_use_header)
    return fields.map((field) => ({ ...field, target: field }));
  return matchNames(names, fields, settings).map((target, index) => {
    const type = typeNames ? parseType(typeNames[index]) : target?.type;
    if (type) return { name: names[index], type, target };
    const message = `The field ${names[index]} matches no column, and cannot be skipped as its type is not given`;
    throw new MergeTreeError('INCORRECT_DATA', message);
  });
}

/** Takes whole rows from the window, as a list of values for each field. */
function takeRows(input: InputWindow, stored: readonly Field[], place: string, rowsBefore: number): Value[][] {
  const lists = stored.map((): Value[] => []);
  const reader = new ByteReader(input.bytes);
  let [rowCount, sizeBytes, index] = [0, 0, 0];
  try {
    for (; reader.remaining > 0 && rowCount < BLOCK_ROWS; rowCount++, sizeBytes = reader.offset) {
      for (index = 0; index < stored.length; index++)
        lists[index].push(readValue(reader, stored[index].type, skipState));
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
  const place = sourceName(source);
  const conversion = { timeZone: options.timeZone, settings: settingsOf(options) };
  return withWindow(source, async function* (input) {
    if (await input.isAtEnd()) return;
    const stored = await input
      .parse((reader) => readHeader(reader, headerRowCount, options.fields, conversion.settings))
      .catch((error) => Promise.reject(withContext(error, `${place}, header`)));
    for (let rowsBefore = 0; !(await input.isAtEnd()); await breathe()) {
      await input.fill(BLOCK_BYTES);
      const lists = takeRows(input, stored, place, rowsBefore);
      const rowCount = lists[0].length;
      if (rowCount === 0) {
        await input.widen();
        continue;
      }
      const columns = stored.flatMap(({ target, ...field }, index) => {
        try {
          return target ? acceptColumn(columnFromValues(field.type, lists[index]), field, target, conversion) : [];
        } catch (error) {
          throw atColumn(error, place, field.name, rowsBefore);
        }
      });
      yield inputBlock(rowCount, columns, options.fields);
      rowsBefore += rowCount;
    }
  });
}

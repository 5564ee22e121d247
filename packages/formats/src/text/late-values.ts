// A type that was inferred from some of the values must not change one of the others, as it would `01067`.
import { decodeLatin1 } from '@mt/bytes';
import { type DataType, parseFailure, unwrapType } from '@mt/columns';
import type { Arena } from '@mt/kernels';
import { heap } from '@mt/kernels/internal';
import { BadRow } from '../input/bad-row.js';
import { CELL_WORDS, type Cells, cellCount, cellText } from './cells.js';
import { floatLosesDigits, floatSurelyHolds, SAFE_DIGITS } from './float-digits.js';

export const INFER_FROM_MORE = 'List the columns, or raise input_format_max_bytes_to_read_for_schema_inference';

const PLUS = 0x2b;
const POINT = 0x2e;
const ZERO = 0x30;
const SECONDS_END = 'YYYY-MM-DD hh:mm:ss'.length;

/** Says of a cell, whose text is `size` bytes from `start`, whether the type would change it. */
type Test = (bytes: Uint8Array, start: number, size: number) => boolean;

const isDigit = (byte: number): boolean => byte >= ZERO && byte <= ZERO + 9;
const hasLeadingZero: Test = (bytes, start, size) => size > 1 && bytes[start] === ZERO && isDigit(bytes[start + 1]);

const isLongInteger: Test = (bytes, start, size) => {
  if (size <= SAFE_DIGITS) return false;
  let value = 0;
  for (let at = start + Number(!isDigit(bytes[start])); at < start + size; at++) {
    if (!isDigit(bytes[at])) return false;
    value = value * 10 + bytes[at] - ZERO;
  }
  return !Number.isSafeInteger(value);
};

const hasTooManyDigits: Test = (bytes, start, size) =>
  size > SAFE_DIGITS &&
  !floatSurelyHolds(bytes, start + Number(!isDigit(bytes[start]) && bytes[start] !== POINT), start + size) &&
  floatLosesDigits(decodeLatin1(bytes.subarray(start, start + size)));

const TESTS: Partial<Record<DataType['kind'], Test>> = {
  Integer: (bytes, start, size) => hasLeadingZero(bytes, start, size) || (size > 0 && bytes[start] === PLUS),
  Float: (bytes, start, size) =>
    hasLeadingZero(bytes, start, size) || isLongInteger(bytes, start, size) || hasTooManyDigits(bytes, start, size),
  DateTime: (bytes, start, size) => size > SECONDS_END && bytes[start + SECONDS_END] === POINT,
};

export function refusingChanges<Parsed>(
  parse: (cells: Cells, arena: Arena) => Parsed,
  type: DataType,
): (cells: Cells, arena: Arena) => Parsed {
  const wouldChange = TESTS[unwrapType(type).kind];
  if (!wouldChange) return parse;
  return (cells, arena) => {
    const parsed = parse(cells, arena);
    const { bytes } = heap();
    for (let row = 0, count = cellCount(cells); row < count; row++) {
      if (!wouldChange(bytes, cells[row * CELL_WORDS], cells[row * CELL_WORDS + 1])) continue;
      const { name } = parseFailure(type, cellText(cells, row));
      const problem = `'${cellText(cells, row)}' would change as ${unwrapType(type).name}, which was inferred from other rows`;
      throw new BadRow(row, { name, message: `${problem}. ${INFER_FROM_MORE}` });
    }
    return parsed;
  };
}

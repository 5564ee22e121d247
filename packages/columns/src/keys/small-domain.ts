// Where every key column of a block has few possible values (a dictionary, an Enum, a letter, a narrow range of integers),
// a row's keys make one small number. Only the first row of each number then needs hashing.
import type { Arena, TypedArray } from '@mt/kernels';
import { kernels } from '@mt/kernels/internal';
import { type Column, fixedColumn } from '../column.js';
import { numberBounds } from '../rows/extremes.js';
import { singleBytesOf } from '../rows/take.js';
import { types } from '../types/constructors.js';
import type { DataType, FixedType } from '../types/data-type.js';
import { unwrapType } from '../types/predicates.js';

// Below this, the extra kernel calls cost more than hashing every row.
const MIN_ROWS = 512;

export interface Codes {
  /** For each row, a number below `codeCount`. Rows with the same code have the same keys. */
  readonly codes: Uint32Array;
  readonly codeCount: number;
  /** The first row of each code that occurs, in order. */
  readonly firstRows: Uint32Array;
}

interface Digit {
  readonly values: TypedArray;
  readonly nulls?: Uint8Array;
  readonly least: number;
  readonly radix: number;
}

function digitOf(column: Column, type: DataType, arena: Arena): Digit | undefined {
  if (column.kind === 'dictionary') return { values: column.indexes, least: 0, radix: column.keys.length };
  if (column.kind === 'nullable') {
    const digit = digitOf(column.values, type, arena);
    return digit && { values: digit.values, nulls: column.nulls, least: digit.least, radix: digit.radix + 1 };
  }
  if (column.kind === 'string') {
    const letters = singleBytesOf(column, arena);
    return letters && digitOf(fixedColumn(letters), types.UInt8, arena);
  }
  const { element } = unwrapType(type) as FixedType;
  if (column.kind !== 'fixed' || !element || element[0] === 'f' || column.width > 4) return undefined;
  const [least, most] = numberBounds(column.data, element, arena) as [number, number];
  return { values: column.data, least, radix: most - least + 1 };
}

function combineDigits(digits: readonly Digit[], rowCount: number, arena: Arena): Uint32Array {
  const [first] = digits;
  if (digits.length === 1 && first.values instanceof Uint32Array && first.least === 0 && !first.nulls) {
    return arena.inHeap(first.values);
  }
  const codes = arena.zeros(Uint32Array, rowCount);
  for (const { values, nulls, least, radix } of digits) {
    const append = kernels.appendDigit[`u${values.BYTES_PER_ELEMENT * 8}` as 'u8' | 'u16' | 'u32'];
    append(arena.address(values), nulls ? arena.address(nulls) : 0, least, radix, rowCount, codes.byteOffset);
  }
  return codes;
}

export function smallDomainCodes(
  columns: readonly Column[],
  keyTypes: readonly DataType[],
  rowCount: number,
  arena: Arena,
): Codes | undefined {
  if (rowCount < MIN_ROWS) return undefined;
  const digits: Digit[] = [];
  let codeCount = 1;
  for (const [index, column] of columns.entries()) {
    if (column.kind === 'constant') continue;
    const digit = digitOf(column, keyTypes[index], arena);
    codeCount *= digit?.radix ?? Infinity;
    if (!digit || codeCount > rowCount * 2) return undefined;
    digits.push(digit);
  }
  const codes = combineDigits(digits, rowCount, arena);
  const seen = arena.zeros(Uint8Array, codeCount);
  const rows = arena.array(Uint32Array, codeCount);
  const found = kernels.firstRowsOfCodes(codes.byteOffset, rowCount, codeCount, seen.byteOffset, rows.byteOffset);
  return { codes, codeCount, firstRows: rows.subarray(0, found) };
}

// Casts to and from text that work on whole columns.

import { kernels, type ScalarCall, scalars, TextShape, UuidLayout } from '@mt/kernels/internal';
import { type Column, type FixedColumn, nullableColumn, type StringColumn } from '../column.js';
import { allocateFixed } from '../rows/allocate.js';
import { replaceRows } from '../rows/replace.js';
import { cellKernelFor } from '../text/cell-kernels.js';
import { anyEncoding, plainWriter } from '../text/column-texts.js';
import { joinPieces } from '../text/pieces.js';
import { integerType, types } from '../types/constructors.js';
import type { DataType, FixedType } from '../types/data-type.js';
import { isDay, isSigned } from '../types/predicates.js';
import type { CastOptions, PlainCast } from './cast.js';
import { castByScalar, castRows, onceEach } from './partial-casts.js';
import { narrowType } from './wide-decimals.js';
import { resizeIntegers } from './wide-integers.js';

const CELL_BYTES = 12;

export function castToText(from: DataType, timeZone: string): PlainCast {
  const write = anyEncoding(from, '', plainWriter(from, { timeZone }));
  return (column, nulls, arena) =>
    joinPieces(write(nulls ? nullableColumn(nulls, column) : column, arena), column.length, arena);
}

function textReaderFor(to: FixedType): ((text: Column) => ScalarCall) | undefined {
  if (to.kind === 'FixedString') return (text) => scalars.fitBytes(text, to.width, false);
  if (to.kind === 'UUID') return (text) => scalars.textToUuid(text, UuidLayout.stored, false);
  return to.kind === 'IPv4' ? scalars.textToIPv4 : to.kind === 'IPv6' ? scalars.textToIPv6 : undefined;
}

function shapeOf(to: FixedType, { basicTimes }: CastOptions): number {
  if (to.kind === 'Integer' || to.kind === 'Decimal' || to.kind === 'Float')
    return { Integer: TextShape.integer, Decimal: TextShape.decimal, Float: TextShape.float }[to.kind];
  return isDay(to) || basicTimes ? TextShape.basicTime : TextShape.other;
}

/** The type of at most 64 bits as which a kernel first reads the text. */
function parsedTypeOf(to: FixedType, { exact, cutsDigits }: CastOptions): FixedType {
  if (to.kind === 'Integer') return integerType(isSigned(to), Math.min(to.width, 8));
  return exact && !cutsDigits ? to : (narrowType(to) as FixedType);
}

/** A kernel reads the usual spellings, and leaves the other rows to `general`. */
export function castFromText(to: FixedType, options: CastOptions, general: PlainCast): PlainCast {
  const failsQuietly = options.lenient && !options.checksRange;
  // The texts that a kernel declines are mostly the same few, such as the empty one.
  const rest = onceEach(types.String, general);
  const reader = textReaderFor(to);
  if (reader) return castByScalar(reader, to, failsQuietly ? undefined : rest);
  const parsedType = parsedTypeOf(to, options);
  const kernel = cellKernelFor(parsedType, options.timeZone);
  if (!kernel) return to.kind === 'Enum' || to.kind === 'Bool' ? rest : general;
  const shape = failsQuietly ? shapeOf(to, options) : TextShape.other;
  return (column, nulls, arena) => {
    const { offsets, bytes, length } = column as StringColumn;
    const cells = arena.allocate(length * CELL_BYTES);
    kernels.stringsToCells(arena.address(offsets), arena.address(bytes), length, cells);
    const parsed = allocateFixed(parsedType, length, arena);
    const target = parsed.data.byteOffset;
    const declined = arena.array(Uint32Array, length);
    let count = kernel.parse(cells, length, target, declined.byteOffset);
    if (count > 0 && shape !== TextShape.other) {
      const marks = nulls?.byteOffset ?? arena.allocate(length);
      count = kernels.dropHopelessCells(cells, declined.byteOffset, count, shape, parsedType.width, target, marks);
    }
    const results = to.element ? parsed : (resizeIntegers(parsed, parsedType, to, false, arena) as FixedColumn);
    if (count === 0) return results;
    const rows = declined.subarray(0, count);
    const others = castRows(rest, column, nulls, rows, arena) as FixedColumn;
    if (!to.element) return replaceRows(results, rows, others, arena);
    for (let index = 0; index < count; index++) {
      results.data[rows[index]] = others.data[index];
      kernel.learn?.(others.data[index]);
    }
    return results;
  };
}

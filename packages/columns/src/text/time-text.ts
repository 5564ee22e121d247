// Writes times whose text has a fixed width, a block at a time.

import { encodeLatin1 } from '@mt/bytes';
import type { Arena } from '@mt/kernels';
import { kernels } from '@mt/kernels/internal';
import { convertNumbers } from '../cast/convert-numbers.js';
import type { KernelCast } from '../cast/kernel-casts.js';
import type { FixedColumn } from '../column.js';
import { stringColumn } from '../column.js';
import { allocateFixed } from '../rows/allocate.js';
import { sequence } from '../rows/row-numbers.js';
import { SECONDS_PER_DAY } from '../time/calendar.js';
import type { TimeZone } from '../time/time-zone.js';
import { types } from '../types/constructors.js';
import type { FixedType } from '../types/data-type.js';

/** The field of each digit that the kernel works out. */
const DIGITS = 'YYYYmmddHHiiSS';
const NO_DIGIT = 255;

interface Layout {
  /** The text, with a zero for each digit. */
  readonly template: Uint8Array;
  /** For each byte of it, a place in `DIGITS`. */
  readonly picks: Uint8Array;
  readonly fractionOffsets: readonly number[];
}

function layoutOf(pattern: string, scale: number): Layout | undefined {
  const picks: number[] = [];
  const fractionOffsets: number[] = [];
  let text = '';
  for (const [index, piece] of pattern.split(/%(.?)/s).entries()) {
    const digits = index % 2 === 0 ? [] : [...DIGITS].flatMap((field, place) => (field === piece ? [place] : []));
    if (index % 2 === 0) text += piece;
    else if (digits.length > 0) text += '0'.repeat(digits.length);
    else if (piece === 'f') {
      fractionOffsets.push(text.length);
      text += '0'.repeat(scale);
    } else return undefined;
    picks.push(...digits);
    while (picks.length < text.length) picks.push(NO_DIGIT);
  }
  return { template: encodeLatin1(text), picks: Uint8Array.from(picks), fractionOffsets };
}

/**
 * `pattern` is byte text with the fields %Y, %m, %d, %H, %i and %S, and %f for all the digits of a fraction.
 * Gives `undefined` if it has another field; and the writer does for a year of more than four digits.
 */
export function timeTextWriter(type: FixedType, zone: TimeZone, pattern: string): KernelCast | undefined {
  const scale = 'scale' in type ? (type.scale as number) : 0;
  const layout = layoutOf(pattern, scale);
  if (!layout) return undefined;
  const { template, picks, fractionOffsets } = layout;
  return (column, arena) => {
    const count = column.length;
    const size = template.length;
    const [seconds, fractions] = splitColumn(column, type, scale, arena);
    const times = localSeconds(seconds, type, zone).byteOffset;
    const bytes = arena.array(Uint8Array, count * size);
    const target = bytes.byteOffset;
    if (!kernels.writeTimes(times, count, arena.address(template), arena.address(picks), size, target))
      return undefined;
    if (fractions)
      for (const offset of fractionOffsets)
        kernels.writeFractions(arena.address(fractions), count, scale, size, target + offset);
    return stringColumn(sequence(count + 1, arena, 0, size), bytes);
  };
}

/** Changes them in place. */
function localSeconds(times: Float64Array, { kind }: FixedType, zone: TimeZone): Float64Array {
  const isDay = kind === 'Date' || kind === 'Date32';
  if (!isDay && zone.fixedOffset === 0) return times;
  for (let row = 0; row < times.length; row++)
    times[row] = isDay ? times[row] * SECONDS_PER_DAY : zone.toLocal(times[row]);
  return times;
}

/** The whole seconds, or days, and for a DateTime64 the ticks past them. */
function splitColumn(column: FixedColumn, type: FixedType, scale: number, arena: Arena): [Float64Array, Int32Array?] {
  if (type.kind !== 'DateTime64') return [convertNumbers(column, type, types.Float64, arena).data as Float64Array];
  const whole = allocateFixed(types.Int64, column.length, arena);
  kernels.divideRoundingDown(arena.address(column.data), 10n ** BigInt(scale), column.length, whole.data.byteOffset);
  // A fraction fits 32 bits, so the low halves are enough to find it.
  const [ticks, seconds] = [column, whole].map(
    (numbers) => convertNumbers(numbers, types.Int64, types.Int32, arena).data as Int32Array,
  );
  const unit = 10 ** scale;
  return [
    convertNumbers(whole, types.Int64, types.Float64, arena).data as Float64Array,
    ticks.map((low, row) => low - Math.imul(seconds[row], unit)),
  ];
}

// Writes times whose text has a fixed width, a block at a time.

import { encodeLatin1 } from '@mt/bytes';
import type { Arena } from '@mt/kernels';
import { kernels } from '@mt/kernels/internal';
import type { KernelCast } from '../cast/kernel-casts.js';
import { convertNumbers } from '../cast/kernel-casts.js';
import type { FixedColumn } from '../column.js';
import { stringColumn } from '../column.js';
import { allocateFixed } from '../rows/allocate.js';
import { sequence } from '../rows/row-numbers.js';
import { civilFromDays, SECONDS_PER_DAY } from '../time/calendar.js';
import type { TimeZone } from '../time/time-zone.js';
import { types } from '../types/constructors.js';
import type { FixedType } from '../types/data-type.js';

/** Each field's digits. */
const WIDTHS: Readonly<Record<string, number>> = { Y: 4, m: 2, d: 2, H: 2, i: 2, S: 2, f: 0 };
const LETTERS = Object.keys(WIDTHS);
const ZERO = 48;

/**
 * `pattern` is byte text with the fields %Y, %m, %d, %H, %i and %S, and %f for all the digits of a fraction.
 * Gives `undefined` if it has another field; and the writer does for a year of more than four digits.
 */
export function timeTextWriter(type: FixedType, zone: TimeZone, pattern: string): KernelCast | undefined {
  const scale = 'scale' in type ? (type.scale as number) : 0;
  const places: number[] = [];
  let text = '';
  for (const [index, piece] of pattern.split(/%(.?)/s).entries()) {
    if (index % 2 === 1 && !LETTERS.includes(piece)) return undefined;
    const width = WIDTHS[piece] || scale;
    text += index % 2 === 0 ? piece : '0'.repeat(width);
    if (index % 2 === 1) places.push(LETTERS.indexOf(piece), text.length - width, text.length);
  }
  const template = encodeLatin1(text);
  const isDay = type.kind === 'Date' || type.kind === 'Date32';
  return (column, arena) => {
    const [seconds, fractions] = splitColumn(column, type, scale, arena);
    const bytes = arena.array(Uint8Array, column.length * template.length);
    const fields = new Int32Array(LETTERS.length);
    for (let row = 0, start = 0, lastDay = Number.NaN; row < column.length; row++, start += template.length) {
      const local = isDay ? seconds[row] * SECONDS_PER_DAY : zone.toLocal(seconds[row]);
      const day = Math.floor(local / SECONDS_PER_DAY);
      if (day !== lastDay) {
        const date = civilFromDays(day);
        if (date.year < 0 || date.year > 9999) return undefined;
        fields[0] = date.year;
        fields[1] = date.month;
        fields[2] = date.day;
        lastDay = day;
      }
      const secondOfDay = (local - day * SECONDS_PER_DAY) | 0;
      fields[3] = secondOfDay / 3600;
      fields[4] = ((secondOfDay / 60) | 0) % 60;
      fields[5] = secondOfDay % 60;
      fields[6] = fractions ? fractions[row] : 0;
      for (let at = 0; at < template.length; at++) bytes[start + at] = template[at];
      for (let place = 0; place < places.length; place += 3) {
        for (
          let at = places[place + 2] - 1, rest = fields[places[place]];
          at >= places[place + 1];
          at--, rest = (rest / 10) | 0
        )
          bytes[start + at] = ZERO + (rest % 10);
      }
    }
    return stringColumn(sequence(column.length + 1, arena, 0, template.length), bytes);
  };
}

/** The whole seconds, or days, and for a DateTime64 the ticks past them. */
function splitColumn(
  column: FixedColumn,
  type: FixedType,
  scale: number,
  arena: Arena,
): [ArrayLike<number>, ArrayLike<number>?] {
  if (type.kind !== 'DateTime64') return [column.data as Uint32Array];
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

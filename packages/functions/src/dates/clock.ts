import {
  checkTimeZoneName,
  type DataType,
  type FixedColumn,
  isDateOrTime,
  numberBounds,
  SECONDS_PER_DAY,
  splitTicks,
  type TimeZone,
  timeZoneNamed,
  timeZoneOf,
  types,
  type Value,
} from '@mt/columns';
import type { Arena } from '@mt/kernels';
import { CLOCK_TABLE_FIELDS, kernels } from '@mt/kernels/internal';
import type { Call } from '../define/call.js';
import type { Input } from '../define/definition.js';
import {
  columnOperand,
  combine,
  constantOperand,
  dataOf,
  divideByConstant,
  elementOf,
  fill,
  numbersAs,
  powerOfTen,
  scaleOf,
} from '../vectors/numbers.js';

const { UInt32, Int64 } = types;
/** Leaves room in 32 bits for a zone's offset and for the part of the first day that is before the first row. */
const MAX_SPAN_SECONDS = 2 ** 32 - 4 * SECONDS_PER_DAY;

const ZONE_MARGIN_SECONDS = 3 * SECONDS_PER_DAY;

/** A block's dates, as UInt32 numbers counted from its first day. */
export interface LocalDays {
  readonly firstDay: number;
  readonly lastDay: number;
  readonly numbers: FixedColumn;
}

/** A block's times. `numbers` are the seconds on a local clock since the first day began. */
export interface LocalTimes extends LocalDays {
  /** Whole seconds since 1970: UInt32 for a DateTime, and Int64 for a DateTime64. */
  readonly seconds: FixedColumn;
  /** The low 32 bits of those. */
  readonly moments: FixedColumn;
}

export function isDay({ kind }: DataType): boolean {
  return kind === 'Date' || kind === 'Date32';
}

export function isTime({ kind }: DataType): boolean {
  return kind === 'DateTime' || kind === 'DateTime64';
}

export function dayOfLocal(localSeconds: number): number {
  return Math.floor(localSeconds / SECONDS_PER_DAY);
}

/** The remainder that is not negative. */
export function floorModulo(value: number, divisor: number): number {
  return value - Math.floor(value / divisor) * divisor;
}

/** Gives back the name of a time zone that a call states. */
export function statedZoneName({ context }: Call, name: string): string {
  return context.takesAnyZoneName ? timeZoneNamed(name).name : checkTimeZoneName(name);
}

/** The name of a time zone, if the call has an argument at `index` and it is not empty. */
export function zoneArgument(call: Call, index: number): string | undefined {
  const name = index < call.args.length ? call.constantText(index) : '';
  return name === '' ? undefined : statedZoneName(call, name);
}

export function addToNumbers(numbers: FixedColumn, amount: number, arena: Arena): FixedColumn {
  if (amount === 0) return numbers;
  return combine(
    'add',
    columnOperand(numbers.data, arena),
    constantOperand(amount, 'u32', arena),
    UInt32,
    numbers.length,
    arena,
  );
}

/** Reads the values of a date or time type in a time zone, one at a time or a block at a time. */
export class Clock {
  readonly type: DataType;
  readonly zone: TimeZone;
  /** The zone's name, if the call or the type states it. */
  readonly statedZone: string | undefined;

  constructor(type: DataType, sessionZone: string, givenZone?: string) {
    this.type = type;
    this.zone = givenZone ? timeZoneNamed(givenZone) : timeZoneOf(type, sessionZone);
    this.statedZone = givenZone ?? ('timeZone' in type ? type.timeZone : undefined);
  }

  /** For the argument at `index`, and the zone that may be given at `zoneIndex`. */
  static of(call: Call, index: number, zoneIndex: number): Clock {
    const type = call.expect(index, isDateOrTime, 'a date or a time');
    return new Clock(type, call.context.timeZone, zoneArgument(call, zoneIndex));
  }

  /** Whole seconds since 1970. */
  moment(value: Value): number {
    if (typeof value === 'bigint') return splitTicks(value, scaleOf(this.type))[0];
    return isDay(this.type) ? this.zone.startOfDay(value as number) : (value as number);
  }

  local(value: Value): number {
    return isDay(this.type) ? (value as number) * SECONDS_PER_DAY : this.zone.toLocal(this.moment(value));
  }

  day(value: Value): number {
    return dayOfLocal(this.local(value));
  }

  /** Whether it reads a DateTime whose local spans of `seconds` begin at multiples of that, so that one division finds them. */
  isAlignedTo(seconds: number): boolean {
    const { fixedOffset } = this.zone;
    return this.type.kind === 'DateTime' && fixedOffset !== undefined && fixedOffset % seconds === 0;
  }

  /** Whether the date goes back near a time, as it did in Newfoundland when summer time ended at 00:01. */
  dateGoesBackNear(value: Value | undefined): boolean {
    if (value === undefined || isDay(this.type) || this.zone.fixedOffset !== undefined) return false;
    const moment = this.moment(value);
    const [, ...changes] = this.zone.transitions(moment - SECONDS_PER_DAY, moment + SECONDS_PER_DAY);
    return changes.some(({ at, offset }) => dayOfLocal(at + offset) < dayOfLocal(this.zone.toLocal(at - 1)));
  }

  /** For a one-value kernel: the address of a `ClockTable` with the zone's offsets around a column's times. */
  tableFor(column: Input, arena: Arena): number {
    if (this.zone.fixedOffset !== undefined) return this.tableBetween(0, 0, arena);
    const secondsEach = isDay(this.type) ? SECONDS_PER_DAY : 10 ** -scaleOf(this.type);
    const [first, last] = numberBounds(dataOf(column), elementOf(this.type), arena).map(
      (time) => Number(time) * secondsEach,
    );
    return this.tableBetween(first, last, arena);
  }

  /** The same, for local times or moments between two bounds. */
  tableBetween(first: number, last: number, arena: Arena): number {
    const { firstStep, pieces } = this.zone.steps(first - ZONE_MARGIN_SECONDS, last + ZONE_MARGIN_SECONDS);
    const size = pieces[0].length;
    const header = {
      unit: isDay(this.type) ? 0 : 10 ** scaleOf(this.type),
      firstStep,
      stepCount: (pieces.length * size) / 3,
    };
    const table = arena.array(Int32Array, CLOCK_TABLE_FIELDS.length + pieces.length * size);
    table.set(CLOCK_TABLE_FIELDS.map((field) => header[field]));
    for (const [index, piece] of pieces.entries()) table.set(piece, CLOCK_TABLE_FIELDS.length + index * size);
    return table.byteOffset;
  }

  /** Gives `undefined` for a block whose times are too far apart to count in 32 bits. */
  localTimes(column: Input, arena: Arena): LocalTimes | undefined {
    const [seconds, secondsType] = this.#wholeSeconds(column, arena);
    const [first, last] = numberBounds(seconds.data, elementOf(secondsType), arena).map(Number);
    if (last - first > MAX_SPAN_SECONDS) return undefined;
    const transitions = this.zone.transitions(first, last);
    const offsets = transitions.map(({ offset }) => offset);
    const firstDay = dayOfLocal(first + Math.min(...offsets));
    const lastDay = dayOfLocal(last + Math.max(...offsets));
    const moments = numbersAs(seconds, secondsType, UInt32, arena);
    const origin = firstDay * SECONDS_PER_DAY;
    if (offsets.length === 1)
      return { firstDay, lastDay, seconds, moments, numbers: addToNumbers(moments, offsets[0] - origin, arena) };

    const spanCount = 2 ** Math.ceil(Math.log2(offsets.length));
    const starts = arena.array(Uint32Array, spanCount).fill(-1);
    starts.set(transitions.map(({ at }) => at - first));
    const shifts = arena.copy(Uint32Array.from(offsets, (offset) => first + offset - origin));
    const elapsed = arena.address(addToNumbers(moments, -first, arena).data);
    const numbers = fill(UInt32, column.length, arena, (target) =>
      kernels.shiftBySpan(elapsed, column.length, starts.byteOffset, shifts.byteOffset, spanCount, target),
    );
    return { firstDay, lastDay, seconds, moments, numbers };
  }

  localDays(column: Input, arena: Arena): LocalDays | undefined {
    if (isDay(this.type)) {
      const [firstDay, lastDay] = numberBounds(dataOf(column), elementOf(this.type), arena).map(Number);
      return {
        firstDay,
        lastDay,
        numbers: addToNumbers(numbersAs(column, this.type, UInt32, arena), -firstDay, arena),
      };
    }
    const times = this.localTimes(column, arena);
    return times && { ...times, numbers: divideByConstant(times.numbers, UInt32, SECONDS_PER_DAY, 'quotient', arena) };
  }

  #wholeSeconds(column: Input, arena: Arena): [FixedColumn, DataType] {
    if (this.type.kind === 'DateTime') return [column as FixedColumn, UInt32];
    const source = arena.address(dataOf(column));
    const unit = powerOfTen(scaleOf(this.type));
    return [
      fill(Int64, column.length, arena, (target) => kernels.divideRoundingDown(source, unit, column.length, target)),
      Int64,
    ];
  }
}

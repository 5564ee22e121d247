// Templates for the functions of times whose work is a one-value kernel.
import { type Column, type DataType, fixedStringType, TIME_LIMITS } from '@mt/columns';
import type { Arena } from '@mt/kernels';
import { kernels, OutOfRange, type ScalarCall, scalars, TimePart } from '@mt/kernels/internal';
import type { Implementation, Input } from '../define/definition.js';
import { columnOf } from '../define/scalar.js';
import { dataOf } from '../vectors/numbers.js';
import type { Clock } from './clock.js';

const WRITTEN_TIME = fixedStringType(16);

/** `kernel` gets the time, which is the argument at `index`, and its clock's table. */
export function bindOnClock(
  clock: Clock,
  type: DataType,
  kernel: (time: Input, table: number) => ScalarCall,
  index = 0,
): Implementation {
  return {
    type,
    run: (columns, rowCount, arena) =>
      columnOf(kernel(columns[index], clock.tableFor(columns[index], arena)), type, rowCount, arena),
  };
}

/** A part, divided by `divisor` and rounded down, plus `addend`. */
export function bindTimePart(
  clock: Clock,
  type: DataType,
  part: keyof typeof TimePart,
  divisor = 1,
  addend = 0,
): Implementation {
  return bindOnClock(clock, type, (time, table) => scalars.partOfTime(time, TimePart[part], divisor, addend, table));
}

/** Runs a kernel that gives a `WrittenTime`. */
export function writtenTimes(call: ScalarCall, rowCount: number, arena: Arena): Column {
  return columnOf(call, WRITTEN_TIME, rowCount, arena);
}

/** The call that turns those into values of the clock's type. */
export function ticksOfWritten(
  written: Column,
  clock: Clock,
  outOfRange: keyof typeof OutOfRange,
  arena: Arena,
): ScalarCall {
  const bounds = arena.zeros(Float64Array, 2);
  if (clock.zone.fixedOffset === undefined)
    kernels.boundsOfWrittenTimes(dataOf(written as Input).byteOffset, written.length, bounds.byteOffset);
  const { min, max } = TIME_LIMITS[clock.type.kind as 'DateTime' | 'DateTime64'];
  return scalars.ticksOfWritten(
    written,
    min,
    max,
    OutOfRange[outOfRange],
    clock.tableBetween(bounds[0], bounds[1], arena),
  );
}

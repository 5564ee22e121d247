import { maxOf } from '@mt/bytes';
import {
  arrayColumn,
  arrayType,
  type Column,
  type DateTimeType,
  dateTime64Type,
  dateTimeType,
  fixedColumn,
  flatten,
  isInteger,
  isSigned,
  TIME_LIMITS,
  types,
  type Value,
} from '@mt/columns';
import { checkColumnBytes } from '@mt/columns/internal';
import type { Arena } from '@mt/kernels';
import type { Call } from '../define/call.js';
import type { Implementation } from '../define/definition.js';
import { ANY, BadValue, bindFormula, type Parameter } from '../define/formula.js';
import { withFastPath } from '../define/templates.js';
import { isNative, type Numeric, numbersAs, powerOfTen, scaleOf } from '../vectors/numbers.js';
import { isTime } from './clock.js';

const MAX_SLOTS = 10_000_000;
const DEFAULT_SLOT_SECONDS = 1800;

/** Gives `undefined` if some row is an error. */
function slotsOfSeconds(
  starts: Float64Array,
  durations: Float64Array,
  sizes: Float64Array,
  arena: Arena,
): Column | undefined {
  const offsets = arena.zeros(Uint32Array, starts.length + 1);
  let total = 0;
  for (let row = 0; row < starts.length; row++) {
    const end = starts[row] + durations[row];
    const count = Math.floor(end / sizes[row]) - Math.floor(starts[row] / sizes[row]) + 1;
    if (!(count <= MAX_SLOTS) || end > TIME_LIMITS.DateTime.max) return undefined;
    total += count;
    offsets[row + 1] = total;
  }
  checkColumnBytes(total * 4);
  const slots = arena.array(Uint32Array, total);
  for (let row = 0; row < starts.length; row++) {
    let slot = Math.floor(starts[row] / sizes[row]) * sizes[row];
    for (let item = offsets[row]; item < offsets[row + 1]; item++, slot += sizes[row]) slots[item] = slot;
  }
  return arrayColumn(offsets, fixedColumn(slots));
}

export function bindSlots(call: Call): Implementation {
  const from = call.expect(0, isTime, 'a time');
  call.expectAll(
    (type) =>
      from.kind === 'DateTime' ? isInteger(type) && !isSigned(type) : type.kind === 'Decimal' && type.width === 8,
    from.kind === 'DateTime' ? 'an unsigned integer' : 'a Decimal64',
    1,
  );
  const scale = maxOf(call.types.map(scaleOf));
  const zone = (from as DateTimeType).timeZone;
  const type = arrayType(from.kind === 'DateTime' ? dateTimeType(zone) : dateTime64Type(scale, zone));
  const general = bindFormula<Parameter<Value>[]>(call, [ANY], type, (...values) => {
    const [start, duration, size = BigInt(DEFAULT_SLOT_SECONDS) * powerOfTen(scale)] = values.map(
      (value, index) => BigInt(value as Numeric) * powerOfTen(scale - scaleOf(call.types[index])),
    );
    if (size <= 0n) throw new BadValue('the size of a slot must be positive', 'ILLEGAL_COLUMN');
    const slotOf = (time: bigint): bigint => (time - (((time % size) + size) % size)) / size;
    const first = slotOf(start);
    const length = Number(slotOf(start + duration) - first) + 1;
    if (length > MAX_SLOTS) throw new BadValue(`${length} slots are too many`, 'TOO_LARGE_ARRAY_SIZE');
    if (from.kind === 'DateTime' && slotOf(start + duration) * size > TIME_LIMITS.DateTime.max)
      throw new BadValue(
        'a slot lies past the end of DateTime. Pass a DateTime64',
        'VALUE_IS_OUT_OF_RANGE_OF_DATA_TYPE',
      );
    return Array.from({ length }, (_, slot) => (first + BigInt(slot)) * size);
  });
  if (from.kind !== 'DateTime' || !call.types.every(isNative)) return general;
  return withFastPath(general, (columns, _, arena) => {
    const [starts, durations, sizes] = columns.map(
      (column, index) =>
        numbersAs(flatten(column, arena), call.types[index], types.Float64, arena).data as Float64Array,
    );
    return slotsOfSeconds(
      starts,
      durations,
      sizes ?? arena.array(Float64Array, starts.length).fill(DEFAULT_SLOT_SECONDS),
      arena,
    );
  });
}

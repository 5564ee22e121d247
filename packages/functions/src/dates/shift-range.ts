// A time that is moved out of its type's range would wrap: 60 years before now would lie in the future.
import { type DataType, numberBounds, TIME_LIMITS, textFormatter, type Value } from '@mt/columns';
import type { Call } from '../define/call.js';
import type { Implementation } from '../define/definition.js';
import { rowByRow, withFastPath } from '../define/templates.js';
import { dataOf, elementOf, type Numeric } from '../vectors/numbers.js';
import { isDay } from './clock.js';
import { wrapsDates } from './overflow.js';

/** Where a time ends up, before any wrapping. It rises or falls steadily with each argument. */
export type ExactShift = (time: Value, amount: Value) => Numeric;

const TICK_LIMITS = { min: -(2n ** 63n), max: 2n ** 63n - 1n };

function limitsOf({ kind }: DataType): { min: Numeric; max: Numeric } {
  return kind === 'DateTime64' ? TICK_LIMITS : TIME_LIMITS[kind as keyof typeof TIME_LIMITS];
}

/** Runs `wrapping` on a block whose extremes stay in range, and checks each row of any other. */
export function withinRange(call: Call, wrapping: Implementation, shift: ExactShift): Implementation {
  if (wrapsDates(call)) return wrapping;
  const { type } = wrapping;
  const { min, max } = limitsOf(type);
  const fits = (result: Numeric): boolean => result >= min && result <= max;
  const checked = rowByRow(call, type, (time: Value, amount: Value) => {
    const result = Number.isFinite(Number(amount)) ? shift(time, amount) : Number.NaN;
    if (fits(result)) return result;
    // Zero stands for no time, as in the maximum of no rows, and nothing comes before it.
    if (time === 0 && result < 0 && min === 0) return 0;
    const wider = isDay(type) && type.kind !== 'Date32' ? 'Date32' : 'DateTime64(0)';
    const problem = `${textFormatter(type, call.context.timeZone)(time)} would leave the range of ${type.name}`;
    throw call.error('VALUE_IS_OUT_OF_RANGE_OF_DATA_TYPE', `${problem}. Convert it to ${wider} first`);
  });
  const run = withFastPath(checked, (columns, rowCount, arena) => {
    if (rowCount === 0) return undefined;
    const [times, amounts] = [0, 1].map((index) =>
      numberBounds(dataOf(columns[index]), elementOf(call.types[index]), arena),
    );
    const isSafe = amounts.every(
      (amount) => Number.isFinite(Number(amount)) && times.every((time) => fits(shift(time, amount))),
    );
    return isSafe ? wrapping.run(columns, rowCount, arena) : undefined;
  }).run;
  return { ...wrapping, canThrow: true, run };
}

// The present value of cash flows, and the rate at which that is zero.
import { spend } from '@mt/bytes';
import { isDay, types } from '@mt/columns';
import { isIntegerOrFloat } from '../arithmetic/number-types.js';
import type { FunctionDefinition } from '../define/definition.js';
import { arrayOf, BadValue, constant, formula, ofType, optional, parameter, STRING } from '../define/formula.js';

const { Float64 } = types;
const DAYS_PER_YEAR = new Map([
  ['ACT_365F', 365],
  ['ACT_365_25', 365.25],
]);
const LEAST_RATE = -0.999999;
const GREATEST_RATE = 100;
const MAX_STEPS = 200;

const RATE = ofType<number>('Float32', 'Float64');
const FLOWS = arrayOf(parameter('a number', isIntegerOrFloat, Number));
const DAYS = arrayOf(parameter<number>('a Date or a Date32', isDay));
const DAY_COUNT = optional(constant(STRING));

function presentValue(rate: number, flows: readonly number[], periods: readonly number[]): number {
  spend(flows.length * 16);
  if (rate <= -1) return Infinity;
  return flows.reduce((total, flow, index) => total + flow / (1 + rate) ** periods[index], 0);
}

/** By Newton's method, from the guess. A step that would leave the range goes half way to its end. */
function internalRate(flows: readonly number[], periods: readonly number[], guess = 0.1): number {
  const isRising = periods.every((period, index) => index === 0 || period > periods[index - 1]);
  if (!isRising || !flows.some((flow) => flow > 0) || !flows.some((flow) => flow < 0)) return Number.NaN;
  const weighted = flows.map((flow, index) => -flow * periods[index]);
  let rate = guess;
  for (let step = 0; step < MAX_STEPS; step++) {
    const change = (presentValue(rate, flows, periods) * (1 + rate)) / presentValue(rate, weighted, periods);
    const next = rate - change;
    if (Math.abs(change) <= 1e-12 * Math.max(Math.abs(rate), 1)) return next;
    rate = next < LEAST_RATE ? (rate + LEAST_RATE) / 2 : next > GREATEST_RATE ? (rate + GREATEST_RATE) / 2 : next;
  }
  return Number.NaN;
}

function yearsOf(flows: readonly number[], days: readonly number[], dayCount = 'ACT_365F'): number[] {
  const daysPerYear = DAYS_PER_YEAR.get(dayCount);
  if (!daysPerYear) throw new BadValue("the day count must be 'ACT_365F' or 'ACT_365_25'");
  if (days.length !== flows.length) throw new BadValue('each cash flow needs a date', 'ILLEGAL_TYPE_OF_ARGUMENT');
  return days.map((day) => (day - days[0]) / daysPerYear);
}

export const financialFunctions = (): FunctionDefinition[] => [
  formula(
    'financialNetPresentValue',
    'The present value of a cash flow in each period.',
    [RATE, FLOWS, optional(ofType<number>('Bool', 'UInt8'))],
    Float64,
    (rate, flows, startsAtZero = 1) =>
      presentValue(
        rate,
        flows,
        flows.map((_, index) => index + Number(!startsAtZero)),
      ),
  ),
  formula(
    'financialNetPresentValueExtended',
    'The present value of cash flows on some dates.',
    [RATE, FLOWS, DAYS, DAY_COUNT],
    Float64,
    (rate, flows, days, dayCount) => presentValue(rate, flows, yearsOf(flows, days, dayCount)),
  ),
  formula(
    'financialInternalRateOfReturn',
    'The rate at which financialNetPresentValue is zero, or NaN.',
    [FLOWS, optional(RATE)],
    Float64,
    (flows, guess) => internalRate(flows, [...flows.keys()], guess),
  ),
  formula(
    'financialInternalRateOfReturnExtended',
    'The rate at which financialNetPresentValueExtended is zero, or NaN.',
    [FLOWS, DAYS, optional(RATE), DAY_COUNT],
    Float64,
    (flows, days, guess, dayCount) => internalRate(flows, yearsOf(flows, days, dayCount), guess),
  ),
];

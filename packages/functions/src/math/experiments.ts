// Planning and judging A/B tests.
import { inverseOf, normalTail } from '@mt/aggregates/internal';
import { type DataType, tupleType, types } from '@mt/columns';
import type { FunctionDefinition } from '../define/definition.js';
import { BadValue, constant, formula, INTEGER, NUMBER, STRING } from '../define/formula.js';

const floats = (...names: string[]): DataType =>
  tupleType(
    names.map(() => types.Float64),
    names,
  );
const SAMPLE_SIZE = floats('minimum_sample_size', 'detect_range_lower', 'detect_range_upper');
const Z_TEST = floats('z_statistic', 'p_value', 'confidence_interval_low', 'confidence_interval_high');
const FIXED = constant(NUMBER);

const isShare = (value: number): boolean => value > 0 && value < 1;

/** How many standard deviations leave this share above them. */
function deviationsFor(tail: number): number {
  if (tail === 0.5) return 0;
  return tail > 0.5 ? -deviationsFor(1 - tail) : inverseOf(normalTail, tail);
}

function proportionsTest(
  firstHits: number,
  secondHits: number,
  firstTrials: number,
  secondTrials: number,
  confidence: number,
  variance: string,
): number[] {
  if (variance !== 'pooled' && variance !== 'unpooled')
    throw new BadValue("the last argument must be 'pooled' or 'unpooled'");
  const [first, second] = [firstHits / firstTrials, secondHits / secondTrials];
  if (!(first > 0 && second > 0 && first <= 1 && second <= 1 && confidence >= 0 && confidence <= 1))
    return Array(4).fill(Number.NaN);
  const difference = first - second;
  const error = Math.sqrt((first * (1 - first)) / firstTrials + (second * (1 - second)) / secondTrials);
  const pooled = (firstHits + secondHits) / (firstTrials + secondTrials);
  const z =
    difference /
    (variance === 'pooled' ? Math.sqrt(pooled * (1 - pooled) * (1 / firstTrials + 1 / secondTrials)) : error);
  if (!Number.isFinite(z)) return Array(4).fill(Number.NaN);
  const margin = deviationsFor((1 - confidence) / 2) * error;
  return [z, 2 * normalTail(Math.abs(z)), difference - margin, difference + margin];
}

function sizeForMeans(baseline: number, sigma: number, effect: number, power: number, alpha: number): number[] {
  if (!(Number.isFinite(baseline + sigma) && isShare(effect) && isShare(power) && isShare(alpha)))
    return Array(3).fill(Number.NaN);
  const change = baseline * effect;
  const deviations = deviationsFor(alpha / 2) + deviationsFor(1 - power);
  return [(2 * sigma ** 2 * deviations ** 2) / change ** 2, baseline - change, baseline + change];
}

function sizeForShares(baseline: number, effect: number, power: number, alpha: number): number[] {
  if (![baseline, effect, power, alpha].every(isShare)) return Array(3).fill(Number.NaN);
  const changed = baseline + effect;
  const mean = (baseline + changed) / 2;
  const spread =
    deviationsFor(alpha / 2) * Math.sqrt(2 * mean * (1 - mean)) +
    deviationsFor(1 - power) * Math.sqrt(baseline * (1 - baseline) + changed * (1 - changed));
  return [spread ** 2 / effect ** 2, baseline - effect, baseline + effect];
}

export const experimentFunctions = (): FunctionDefinition[] => [
  formula(
    'proportionsZTest',
    'The z-test of two shares, given successes, trials and a confidence level.',
    [INTEGER, INTEGER, INTEGER, INTEGER, NUMBER, constant(STRING)],
    Z_TEST,
    proportionsTest,
  ),
  {
    ...formula(
      'minSampleSizeContinuous',
      'The least sample that shows a relative change in a mean.',
      [NUMBER, NUMBER, FIXED, FIXED, FIXED],
      SAMPLE_SIZE,
      sizeForMeans,
    ),
    aliases: ['minSampleSizeContinous'],
  },
  formula(
    'minSampleSizeConversion',
    'The least sample that shows a change in a share.',
    [NUMBER, FIXED, FIXED, FIXED],
    SAMPLE_SIZE,
    sizeForShares,
  ),
];

// Statistics of the numbers in one array.
import { spend } from '@mt/bytes';
import { arrayType, tupleType, types } from '@mt/columns';
import type { FunctionDefinition } from '../define/definition.js';
import { arrayOf, BadValue, constant, formula, INTEGER, NUMBER, optional } from '../define/formula.js';

const { Float64 } = types;
const SERIES = arrayOf(NUMBER);
const FENCE_SETTING = optional(constant(NUMBER));

const sumOf = (values: readonly number[]): number => values.reduce((total, value) => total + value, 0);

function autocorrelation(values: readonly number[], lagCount = Infinity): number[] {
  if (lagCount < 0) throw new BadValue('the number of lags cannot be negative');
  const mean = sumOf(values) / values.length;
  const centred = values.map((value) => value - mean);
  const variation = sumOf(centred.map((value) => value * value));
  return centred.slice(0, lagCount).map((_, lag) => {
    spend(centred.length - lag);
    let total = 0;
    for (let at = lag; at < centred.length; at++) total += centred[at - lag] * centred[at];
    return total / variation;
  });
}

function outlierScores(values: readonly number[], lowShare = 0.25, highShare = 0.75, reach = 1.5): number[] {
  if (!(lowShare >= 0.02 && lowShare <= highShare && highShare <= 0.98 && reach >= 0))
    throw new BadValue('the shares must rise, from 0.02 to 0.98, and the factor cannot be negative');
  if (values.length < 4) throw new BadValue('a series needs four values at least');
  const sorted = Float64Array.from(values).sort();
  const [low, high] = [lowShare, highShare].map((share) => {
    const place = sorted.length * share;
    return Number.isInteger(place) ? (sorted[place - 1] + sorted[place]) / 2 : sorted[Math.floor(place)];
  });
  const margin = reach * (high - low);
  return values.map((value) => Math.min(value - (low - margin), 0) + Math.max(value - (high + margin), 0));
}

/** Of the labels, taken in the falling order of the scores. */
function gini(scores: readonly number[], labels: readonly number[]): number {
  const total = sumOf(labels);
  let reached = 0;
  const shares = [...scores.keys()]
    .sort((left, right) => scores[right] - scores[left])
    .map((index) => {
      reached += labels[index] / total;
      return reached;
    });
  return (sumOf(shares) - (labels.length + 1) / 2) / labels.length;
}

function normalizedGini(scores: readonly number[], labels: readonly number[]): number[] {
  if (scores.length !== labels.length) throw new BadValue('the arrays must be of one size', 'ILLEGAL_COLUMN');
  const [found, best] = [gini(scores, labels), gini(labels, labels)];
  return [found, best, found / best];
}

export const seriesFunctions = (): FunctionDefinition[] => [
  formula(
    'arrayAutocorrelation',
    'The correlation of a series with itself, at each lag.',
    [SERIES, optional(INTEGER)],
    arrayType(Float64),
    autocorrelation,
  ),
  formula(
    'seriesOutliersDetectTukey',
    "How far each value lies outside Tukey's fences.",
    [SERIES, FENCE_SETTING, FENCE_SETTING, FENCE_SETTING],
    arrayType(Float64),
    outlierScores,
  ),
  formula(
    'arrayNormalizedGini',
    'The Gini coefficient of scores and labels, the best possible, and their ratio.',
    [SERIES, SERIES],
    tupleType([Float64, Float64, Float64]),
    normalizedGini,
  ),
];

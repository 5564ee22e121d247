// Areas under the curves of a classifier's scores.

import { isNumber, types } from '@mt/columns';
import type { FunctionDefinition } from '../define/definition.js';
import { arrayOf, BadValue, constant, formula, INTEGER, NUMBER, optional, parameter } from '../define/formula.js';

const sum = (numbers: readonly number[]): number => numbers.reduce((total, number) => total + number, 0);

/** The counts of true and false positives after each different score, from the highest down. */
function curveOf(scores: number[], labels: number[]): [truths: number, errors: number][] {
  if (scores.length !== labels.length) throw new BadValue('the arrays have different sizes');
  const order = [...scores.keys()].sort((left, right) => scores[right] - scores[left]);
  let truths = 0;
  return order.flatMap((index, rank): [number, number][] => {
    truths += Number(labels[index] > 0);
    return scores[index] === scores[order[rank + 1]] ? [] : [[truths, rank + 1 - truths]];
  });
}

function areaUnderRoc(scores: number[], labels: number[], scales = 1): number {
  const points = [[0, 0], ...curveOf(scores, labels)];
  const area = sum(
    points.slice(1).map(([truths, errors], index) => ((errors - points[index][1]) * (truths + points[index][0])) / 2),
  );
  const [truths, errors] = points[points.length - 1];
  return scales ? area / truths / errors : area;
}

function areaUnderPrecision(scores: number[], labels: number[]): number {
  const points = [[0, 0], ...curveOf(scores, labels)];
  const area = sum(
    points.slice(1).map(([truths, errors], index) => (truths / (truths + errors)) * (truths - points[index][0])),
  );
  return area / (points[points.length - 1][0] || 1);
}

const SCORES = arrayOf(NUMBER);
const LABELS = arrayOf(parameter('a number', (type) => isNumber(type) || type.kind === 'Enum', Number));

export const curveFunctions = (): FunctionDefinition[] => [
  {
    ...formula(
      'arrayROCAUC',
      'The area under the ROC curve of scores and labels.',
      [SCORES, LABELS, optional(constant(INTEGER))],
      types.Float64,
      areaUnderRoc,
    ),
    aliases: ['arrayAUC'],
  },
  {
    ...formula(
      'arrayAUCPR',
      'The area under the precision-recall curve of scores and labels.',
      [SCORES, LABELS],
      types.Float64,
      areaUnderPrecision,
    ),
    aliases: ['arrayPRAUC'],
  },
];

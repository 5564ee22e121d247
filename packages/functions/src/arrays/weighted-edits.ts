// The edit distance of arrays whose items have weights.
import { spend } from '@mt/bytes';
import { commonType, compareValues, types, type Value } from '@mt/columns';
import type { Call } from '../define/call.js';
import { afterCasts } from '../define/casts.js';
import type { FunctionDefinition, Implementation } from '../define/definition.js';
import { arrayOf, BadValue, bindFormula, checkParameters, ITEMS, NUMBER } from '../define/formula.js';

const PARAMETERS = [ITEMS, ITEMS, arrayOf(NUMBER), arrayOf(NUMBER)] as const;

type Measure = (from: Value[], to: Value[], fromWeights: number[], toWeights: number[]) => number;

/** Removing or adding an item costs its weight, and replacing one costs both. */
const distance: Measure = (from, to, fromWeights, toWeights) => {
  if (from.length !== fromWeights.length || to.length !== toWeights.length)
    throw new BadValue('each item needs a weight', 'SIZES_OF_ARRAYS_DONT_MATCH');
  const costs = new Float64Array(to.length + 1);
  for (const [place, weight] of toWeights.entries()) costs[place + 1] = costs[place] + weight;
  for (const [index, item] of from.entries()) {
    spend(to.length * 16);
    let diagonal = costs[0];
    costs[0] += fromWeights[index];
    for (const [place, other] of to.entries()) {
      const replaced = diagonal + (compareValues(item, other) === 0 ? 0 : fromWeights[index] + toWeights[place]);
      diagonal = costs[place + 1];
      costs[place + 1] = Math.min(replaced, diagonal + fromWeights[index], costs[place] + toWeights[place]);
    }
  }
  return costs[to.length];
};

const similarity: Measure = (from, to, fromWeights, toWeights) => {
  const edits = distance(from, to, fromWeights, toWeights);
  return edits === 0 ? 1 : 1 - edits / [...fromWeights, ...toWeights].reduce((total, weight) => total + weight, 0);
};

function weighted(name: string, description: string, measure: Measure): FunctionDefinition {
  const bind = (call: Call): Implementation => {
    checkParameters(call, PARAMETERS);
    const common = commonType(call.types.slice(0, 2));
    return afterCasts(call, [common, common, ...call.types.slice(2)], (cast) =>
      bindFormula(cast, PARAMETERS, types.Float64, measure),
    );
  };
  return { name, description, arity: 4, bind };
}

export const weightedEditFunctions = (): FunctionDefinition[] => [
  weighted(
    'arrayLevenshteinDistanceWeighted',
    'The least cost of edits between two arrays, given the weights of their items.',
    distance,
  ),
  weighted('arraySimilarity', 'From 0 to 1: the share of the weights that no edit touches.', similarity),
];

// Measures that come from how often each value, or each pair of values, occurs.
import {
  type ArrayColumn,
  type Column,
  type DataType,
  fixedColumn,
  isNumber,
  KeyTable,
  rowsOfItems,
  tupleType,
  types,
} from '@mt/columns';
import type { Arena } from '@mt/kernels';
import { weightsByKey } from '../accumulators/by-key.js';
import type { AggregateCall, AggregateDefinition, AggregateFunction } from '../aggregate-function.js';
import { accumulatorWithAdd } from '../combinators/wrapping.js';
import { toFloats } from '../numbers.js';
import { noForm, valueForm } from '../states/forms.js';
import { elementsOf } from '../states/layout.js';
import { asTuple, type Gathering } from '../templates.js';

const { Float64, UInt32, UInt64 } = types;

/** Its arguments count as one tuple. */
function countingRows(call: AggregateCall): Gathering {
  const counts = weightsByKey(tupleType(call.argumentTypes));
  return {
    ...counts,
    create: (arena) =>
      accumulatorWithAdd(counts.create(arena), (inner, args, grouping) =>
        inner.add([asTuple(args, grouping.scratch)], grouping),
      ),
  };
}

/** One argument's side of the groups' tables of pairs. */
interface Margin {
  /** For each pair, how often its value occurs in its group. */
  readonly counts: Float64Array;
  /** For each group, the number of distinct values. */
  readonly sizes: Uint32Array;
}

function marginOf(
  { offsets, length }: ArrayColumn,
  values: Column,
  type: DataType,
  pairCounts: Float64Array,
  arena: Arena,
): Margin {
  const groups = rowsOfItems(offsets, arena);
  const table = new KeyTable([type, UInt32], arena);
  const entries = table.insert([values, fixedColumn(groups)], groups.length, arena);
  const totals = arena.zeros(Float64Array, table.size);
  const sizes = arena.zeros(Uint32Array, length);
  const counts = arena.array(Float64Array, groups.length);
  for (let pair = 0; pair < groups.length; pair++) {
    sizes[groups[pair]] += Number(totals[entries[pair]] === 0);
    totals[entries[pair]] += pairCounts[pair];
  }
  for (let pair = 0; pair < groups.length; pair++) counts[pair] = totals[entries[pair]];
  return { counts, sizes };
}

/** What the measures need to know of one group's table. */
interface CrossTable {
  total: number;
  firstSize: number;
  secondSize: number;
  phiSquared: number;
  /** The log-likelihood of the first values, and that given the second. */
  alone: number;
  given: number;
}

function measures(
  entries: ArrayColumn,
  argumentTypes: readonly DataType[],
  measure: (table: CrossTable) => number,
  arena: Arena,
): Column {
  const { offsets, items, length } = entries;
  const [pairs, weights] = elementsOf(items);
  const counts = toFloats(weights, UInt64, arena);
  const [firsts, seconds] = elementsOf(pairs).map((values, side) =>
    marginOf(entries, values, argumentTypes[side], counts, arena),
  );
  const results = arena.array(Float64Array, length);
  const table = { total: 0, firstSize: 0, secondSize: 0, phiSquared: 0, alone: 0, given: 0 };
  for (let group = 0; group < length; group++) {
    table.total = table.phiSquared = table.alone = table.given = 0;
    for (let pair = offsets[group]; pair < offsets[group + 1]; pair++) table.total += counts[pair];
    for (let pair = offsets[group]; pair < offsets[group + 1]; pair++) {
      const count = counts[pair];
      table.phiSquared += (count * count) / firsts.counts[pair] / seconds.counts[pair];
      table.alone += count * Math.log(firsts.counts[pair] / table.total);
      table.given += count * Math.log(count / seconds.counts[pair]);
    }
    table.phiSquared = Math.max(table.phiSquared - 1, 0);
    table.firstSize = firsts.sizes[group];
    table.secondSize = seconds.sizes[group];
    results[group] = table.total < 2 ? Number.NaN : measure(table);
  }
  return fixedColumn(results);
}

function association(name: string, description: string, measure: (table: CrossTable) => number): AggregateDefinition {
  const bind = (call: AggregateCall): AggregateFunction => ({
    ...countingRows(call),
    ...noForm(call),
    resultType: Float64,
    finish: (partial, arena) => measures(partial as ArrayColumn, call.argumentTypes, measure, arena),
  });
  return { name, description, arity: [2, 2], bind };
}

function cramersV({ firstSize, secondSize, phiSquared }: CrossTable): number {
  const size = Math.min(firstSize, secondSize);
  return size > 1 ? Math.sqrt(phiSquared / (size - 1)) : 0;
}

function correctedV({ total, firstSize, secondSize, phiSquared }: CrossTable): number {
  // Where one side's values all differ the formula is 0 / 0, which rounding must not turn into a number.
  if (Math.max(firstSize, secondSize) === total) return Number.NaN;
  const unbiased = Math.max(phiSquared - ((firstSize - 1) * (secondSize - 1)) / (total - 1), 0);
  const corrected = (size: number): number => size - (size - 1) ** 2 / (total - 1);
  return Math.sqrt(unbiased / (Math.min(corrected(firstSize), corrected(secondSize)) - 1));
}

function entropies(partial: Column, arena: Arena): Column {
  const { offsets, items, length } = partial as ArrayColumn;
  const counts = toFloats(elementsOf(items)[1], UInt64, arena);
  const bits = arena.zeros(Float64Array, length);
  for (let group = 0; group < length; group++) {
    let total = 0;
    for (let item = offsets[group]; item < offsets[group + 1]; item++) total += counts[item];
    for (let item = offsets[group]; item < offsets[group + 1]; item++)
      bits[group] -= (counts[item] / total) * Math.log2(counts[item] / total);
  }
  return fixedColumn(bits);
}

function bindEntropy(call: AggregateCall): AggregateFunction {
  const gathering = countingRows(call);
  const isPlain = call.argumentTypes.length === 1 && isNumber(call.argumentTypes[0]);
  return {
    ...gathering,
    ...(isPlain ? valueForm(gathering.partialType) : noForm(call)),
    resultType: Float64,
    finish: entropies,
  };
}

export const associations: readonly AggregateDefinition[] = [
  association('cramersV', "Cramér's V", cramersV),
  association('cramersVBiasCorrected', "Cramér's V, with Bergsma's correction", correctedV),
  association('contingency', 'The contingency coefficient', ({ phiSquared }) =>
    Math.sqrt(phiSquared / (phiSquared + 1)),
  ),
  association('theilsU', "Theil's uncertainty coefficient", ({ alone, given }) =>
    alone === 0 ? 0 : 1 - given / alone,
  ),
  { name: 'entropy', description: 'The entropy of the values, in bits', arity: [1, Infinity], bind: bindEntropy },
];

import type { AggregateCatalog } from '@mt/aggregates';
import { type Block, type Field, maskToRows } from '@mt/columns';
import type { Arena } from '@mt/kernels';
import type { MergeEngine } from '../fold.js';
import { combineRuns, declaredCombiner } from './combine.js';
import { type NestedMap, sumNestedMap } from './nested-maps.js';
import { foldingByRuns, keepRows, positionOf, type Runs } from './runs.js';
import { isSummable, nonZeroRows, sumCombiner } from './sums.js';

/** Adds up the numbers among `columns` for each key, combines the states among them, and drops rows of zeros. */
export function summingEngine(
  columns: readonly Field[],
  maps: readonly NestedMap[],
  catalog: AggregateCatalog,
): MergeEngine {
  const states = columns.filter(({ type }) => declaredCombiner(type, catalog));
  const numbers = columns.filter((column) => !states.includes(column) && isSummable(column.type));
  const combiners = new Map([
    ...states.map(({ name, type }) => [name, declaredCombiner(type, catalog)] as const),
    ...numbers.map(({ name, type }) => [name, sumCombiner(type, catalog)] as const),
  ]);
  // In ClickHouse a state, or a map with one key, keeps its row even when it is empty.
  const dropsZeros = numbers.length > 0 && states.length === 0 && maps.every(({ keys }) => keys.length > 1);

  const sum = (runs: Runs, arena: Arena): Block => {
    const block = combineRuns(runs, combiners, arena);
    const members = new Map(maps.flatMap((map) => sumNestedMap(map, runs, arena)));
    return {
      ...block,
      columns: block.fields.map(({ name }, position) => members.get(name) ?? block.columns[position]),
    };
  };
  const sumAndDrop = (runs: Runs, arena: Arena): Block => {
    const block = sum(runs, arena);
    const flags = nonZeroRows(
      numbers.map(({ name }) => block.columns[positionOf(block, name)]),
      arena,
    );
    for (const { keys } of maps) {
      const entries = block.columns[positionOf(block, keys[0].name)];
      if (entries.kind !== 'array') continue;
      for (let row = 0; row < flags.length; row++)
        flags[row] |= Number(entries.offsets[row + 1] > entries.offsets[row]);
    }
    return keepRows(block, maskToRows(flags, arena), arena);
  };
  const needed = [...(dropsZeros ? numbers : []), ...maps.flatMap(({ keys, values }) => [...keys, ...values])];
  return {
    inputs: needed.map(({ name }) => name),
    // An ALTER may leave a merged row with nothing but zeros.
    mergesAreFinal: !dropsZeros,
    start: () => foldingByRuns({ shorten: sum, close: dropsZeros ? sumAndDrop : sum }),
  };
}

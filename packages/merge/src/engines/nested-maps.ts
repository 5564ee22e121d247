// To SummingMergeTree, a Nested column whose name ends in `Map` is a map from its key members to sums of the others.
import type { AggregateCatalog } from '@mt/aggregates';
import { MergeTreeError } from '@mt/bytes';
import {
  type ArrayColumn,
  type ArrayType,
  arrayColumn,
  type Block,
  type Column,
  type Field,
  type FixedColumn,
  fixedColumn,
  flatten,
  isFixed,
  isFloatingPoint,
  maskToRows,
  rowsOfItems,
  takeNumbers,
  takeRows,
  types,
  withoutLowCardinality,
} from '@mt/columns';
import type { Arena } from '@mt/kernels';
import { runStarts } from '../fold.js';
import { sortedRows } from '../order.js';
import { type Combiner, combineRuns } from './combine.js';
import { keepRows, positionOf, type Runs, runsOf } from './runs.js';
import { isSummable, nonZeroRows, sumCombiner } from './sums.js';

/** Each member has the type of its items. */
export interface NestedMap {
  readonly keys: readonly Field[];
  readonly values: readonly Field[];
  readonly sums: ReadonlyMap<string, Combiner>;
}

function canBeKey({ type }: Field): boolean {
  return type.kind === 'String' || (isFixed(type) && !isFloatingPoint(type) && type.kind !== 'Decimal');
}

export function findNestedMaps(
  columns: readonly Field[],
  fixed: readonly string[],
  catalog: AggregateCatalog,
): NestedMap[] {
  const groupOf = ({ name, type }: Field): string | undefined =>
    type.kind === 'Array' && !type.simpleAggregate ? /^([^.]*Map)\../.exec(name)?.[1] : undefined;
  return [...new Set(columns.flatMap((column) => groupOf(column) ?? []))].flatMap((group) => {
    const members = columns
      .filter((column) => groupOf(column) === group)
      .map(({ name, type }) => ({ name, type: withoutLowCardinality((type as ArrayType).item) }));
    const keys = members.filter(({ name }, index) => index === 0 || /(ID|Key|Type)$/.test(name));
    const values = members.filter((member) => !keys.includes(member));
    const isMap = values.length > 0 && keys.every(canBeKey) && values.every(({ type }) => isSummable(type));
    if (!isMap || members.some(({ name }) => fixed.includes(name))) return [];
    return { keys, values, sums: new Map(values.map(({ name, type }) => [name, sumCombiner(type, catalog)])) };
  });
}

/** The entries of every row, each led by the number of its run. */
function entriesOf(members: readonly Field[], { block, bounds }: Runs, arena: Arena): Block {
  const arrays = members.map(({ name }) => flatten(block.columns[positionOf(block, name)], arena) as ArrayColumn);
  const [{ offsets }] = arrays;
  if (!arrays.every((array) => array.offsets.every((offset, row) => offset === offsets[row]))) {
    const message = `${members.map(({ name }) => name).join(', ')} must have arrays of the same length in each row`;
    throw new MergeTreeError('SIZES_OF_ARRAYS_DONT_MATCH', message);
  }
  const runNumbers = rowsOfItems(takeNumbers(offsets, bounds, arena), arena);
  return {
    fields: [{ name: 'run', type: types.UInt32 }, ...members],
    columns: [fixedColumn(runNumbers), ...arrays.map(({ items }) => items)],
    rowCount: runNumbers.length,
  };
}

function sumEntries(entries: Block, { keys, values, sums }: NestedMap, arena: Arena): Block {
  if (entries.rowCount === 0) return entries;
  const order = Array.from({ length: keys.length + 1 }, (_, position) => ({ position }));
  const rows = sortedRows(entries, order, arena);
  const sorted = { ...entries, columns: entries.columns.map((column) => takeRows(column, rows, arena)) };
  const summed = combineRuns(runsOf(sorted, runStarts(sorted, order, arena), arena), sums, arena);
  return keepRows(summed, maskToRows(nonZeroRows(summed.columns.slice(-values.length), arena), arena), arena);
}

/** The map of each run, by member: in the order of its keys, and without the entries whose sums are all zero. */
export function sumNestedMap(map: NestedMap, runs: Runs, arena: Arena): [string, Column][] {
  const members = [...map.keys, ...map.values];
  const [runNumbers, ...items] = sumEntries(entriesOf(members, runs, arena), map, arena).columns;
  const offsets = arena.zeros(Uint32Array, runs.count + 1);
  for (const run of (runNumbers as FixedColumn<Uint32Array>).data) offsets[run + 1]++;
  for (let run = 0; run < runs.count; run++) offsets[run + 1] += offsets[run];
  return members.map(({ name }, index) => [name, arrayColumn(offsets, items[index])]);
}

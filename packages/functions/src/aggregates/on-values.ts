// Aggregate functions used on values: on an array, on one row, or on a state.

import type { AggregateCatalog, BoundAggregate } from '@mt/aggregates';
import { aggregates, partialToStates, statesToPartial } from '@mt/aggregates';
import {
  type AggregateFunctionType,
  arrayColumn,
  arrayType,
  type Column,
  columnValues,
  type DataType,
  isInteger,
  isSigned,
  moveToHeap,
  rowsOfItems,
  sequence,
  takeRows,
} from '@mt/columns';
import type { Arena } from '@mt/kernels';
import { arraysOf, asItems, itemTypeOf, offsetsFromSizes, requireSameSizes } from '../arrays/shape.js';
import type { Call } from '../define/call.js';
import { defineFunction } from '../define/define.js';
import type { FunctionDefinition, Implementation, Run } from '../define/definition.js';
import { MANY } from '../define/definition.js';
import type { ScalarFunction } from '../scalar-function.js';
import type { Numeric, Operation } from '../vectors/numbers.js';
import { sliceBounds } from '../vectors/slice-bounds.js';

/** The aggregate function that the first argument names, such as `'quantile(0.9)'`. */
function namedAggregate(catalog: AggregateCatalog, call: Call, argumentTypes: readonly DataType[]): BoundAggregate {
  const [, name, list] = /^\s*(\w+)\s*(?:\((.*)\))?\s*$/s.exec(call.constantText(0)) ?? [];
  if (!name) throw call.error('BAD_ARGUMENTS', 'the first argument must name an aggregate function');
  const parameters = list?.match(/(?:'(?:\\.|[^'\\])*'|\[[^\]]*\]|[^,\s])+/g) ?? [];
  return catalog.bind(name, argumentTypes, parameters);
}

/** The result for each of some groups, given the group of each row. */
export function aggregated(
  aggregate: BoundAggregate,
  args: readonly Column[],
  groups: Uint32Array,
  groupCount: number,
  arena: Arena,
): Column {
  const accumulator = aggregate.create(arena);
  if (groups.length > 0)
    accumulator.add(args, { rowCount: groups.length, groups: arena.inHeap(groups), groupCount, scratch: arena });
  return aggregate.finish(accumulator.partial(groupCount, arena), arena);
}

function bindReduction(catalog: AggregateCatalog, call: Call): Implementation {
  const aggregate = namedAggregate(
    catalog,
    call,
    call.types.slice(1).map((_, index) => itemTypeOf(call, index + 1)),
  );
  return {
    type: aggregate.resultType,
    canThrow: true,
    run([, ...columns], rowCount, arena) {
      const arrays = columns.map((column) => arraysOf(column, arena));
      requireSameSizes(call, arrays);
      return aggregated(
        aggregate,
        arrays.map(({ items }) => items),
        rowsOfItems(arrays[0].offsets, arena),
        rowCount,
        arena,
      );
    },
  };
}

function bindReductionInRanges(catalog: AggregateCatalog, call: Call): Implementation {
  const range = itemTypeOf(call, 1);
  if (range.kind !== 'Tuple' || range.elements.length !== 2 || !range.elements.every(isInteger))
    throw call.illegalTypes();
  const aggregate = namedAggregate(
    catalog,
    call,
    call.types.slice(2).map((_, index) => itemTypeOf(call, index + 2)),
  );
  return {
    type: arrayType(aggregate.resultType),
    canThrow: true,
    run([, ...columns], _, arena) {
      const [ranges, ...arrays] = columns.map((column) => arraysOf(column, arena));
      requireSameSizes(call, arrays);
      const { offsets } = arrays[0];
      const owners = rowsOfItems(ranges.offsets, arena);
      const bounds = (columnValues(ranges.items, range) as Numeric[][]).map(([position, length], index) =>
        sliceBounds(
          offsets[owners[index] + 1] - offsets[owners[index]],
          Number(position),
          Number(position) === 0 || -Number(position) > offsets[owners[index] + 1] - offsets[owners[index]]
            ? 0
            : Math.max(Number(length), 0),
        ),
      );
      const starts = offsetsFromSizes(call, bounds.length, arena, (index) => bounds[index][1] - bounds[index][0]);
      const groups = rowsOfItems(starts, arena);
      const rows = groups.map((index, place) => offsets[owners[index]] + bounds[index][0] + place - starts[index]);
      const results = aggregated(
        aggregate,
        arrays.map(({ items }) => takeRows(items, rows, arena)),
        groups,
        bounds.length,
        arena,
      );
      return arrayColumn(ranges.offsets, asItems(results, arena));
    },
  };
}

function bindInitialization(catalog: AggregateCatalog, call: Call): Implementation {
  const aggregate = namedAggregate(catalog, call, call.types.slice(1));
  return {
    type: aggregate.resultType,
    canThrow: true,
    run: ([, ...columns], rowCount, arena) =>
      aggregated(aggregate, columns, sequence(rowCount, arena), rowCount, arena),
  };
}

function stateArgument(catalog: AggregateCatalog, call: Call, index: number): BoundAggregate {
  return catalog.forState(
    call.expect(
      index,
      (type: DataType): type is AggregateFunctionType => type.kind === 'AggregateFunction',
      'an aggregate state',
    ),
  );
}

function bindFinalization(catalog: AggregateCatalog, call: Call): Implementation {
  const aggregate = stateArgument(catalog, call, 0);
  return {
    type: aggregate.resultType,
    canThrow: true,
    // Finishing may reorder the partial state, which must lie in the heap.
    run: ([column], _, arena) => aggregate.finish(moveToHeap(statesToPartial(aggregate, column, arena), arena), arena),
  };
}

/** `state + state` merges two states, and `state * count` merges one with itself. */
export function bindStateOperator(call: Call, operation: Operation): Implementation {
  const index = call.types.findIndex(({ kind }) => kind === 'AggregateFunction');
  const type = call.types[index];
  const other = call.types[1 - index];
  const isRepeated = operation === 'multiply' && isInteger(other) && !isSigned(other);
  if (operation === 'add' && other.kind === type.kind && other.name !== type.name)
    throw call.error('CANNOT_ADD_DIFFERENT_AGGREGATE_STATES', `${type.name} and ${other.name} differ`);
  if (!isRepeated && (operation !== 'add' || other.name !== type.name)) throw call.illegalTypes();
  const aggregate = stateArgument(aggregates, call, index);
  const count = isRepeated ? BigInt(call.constant(1 - index) as Numeric) : 0n;
  const run: Run = (columns, rowCount, arena) => {
    const grouping = { rowCount, groups: sequence(rowCount, arena), groupCount: rowCount, scratch: arena };
    const merged = (...partials: Column[]): Column => {
      const accumulator = aggregate.create(arena);
      for (const partial of partials) accumulator.merge(partial, grouping);
      return accumulator.partial(rowCount, arena);
    };
    if (!isRepeated)
      return partialToStates(aggregate, merged(...columns.map((column) => statesToPartial(aggregate, column))));
    const once = statesToPartial(aggregate, columns[index]);
    const total = [...count.toString(2)].reduce(
      (sofar, bit) => merged(sofar, sofar, ...(bit === '1' ? [once] : [])),
      merged(),
    );
    return partialToStates(aggregate, total);
  };
  return { type, canThrow: true, run };
}

const OWN_TYPES = { seesNulls: true, lowCardinality: 'dropped' } as const;

const definitionsOver = (catalog: AggregateCatalog): FunctionDefinition[] => [
  {
    name: 'arrayReduce',
    description: 'A named aggregate function of the items of arrays.',
    arity: [2, MANY],
    bind: (call) => bindReduction(catalog, call),
  },
  {
    name: 'arrayReduceInRanges',
    description: 'arrayReduce for each of some (position, length) ranges.',
    arity: [3, MANY],
    bind: (call) => bindReductionInRanges(catalog, call),
  },
  {
    ...OWN_TYPES,
    name: 'initializeAggregation',
    description: 'A named aggregate function of one row.',
    arity: [2, MANY],
    bind: (call) => bindInitialization(catalog, call),
  },
  {
    name: 'finalizeAggregation',
    description: 'The result that an aggregate state holds.',
    arity: 1,
    bind: (call) => bindFinalization(catalog, call),
  },
];

/** `arrayReduce`, `finalizeAggregation` and their kin, for the aggregate functions of a catalog. */
export function aggregationFunctions(catalog: AggregateCatalog = aggregates): ScalarFunction[] {
  return definitionsOver(catalog).map(defineFunction);
}

import { asBytes } from '@mt/bytes';
import {
  type ArrayColumn,
  allocateFixed,
  arrayColumn,
  arrayType,
  type Column,
  concatColumns,
  convertNumbers,
  type Element,
  type FixedColumn,
  type FixedType,
  fixedColumn,
  flatten,
  isDateOrTime,
  maskToRows,
  sequence,
  type TupleColumn,
  takeRows,
  types,
} from '@mt/columns';
import type { Arena } from '@mt/kernels';
import { kernels } from '@mt/kernels/internal';
import { ValueList } from '../accumulators/lists.js';
import { sampledValues, sampleType, ValueSample } from '../accumulators/sample.js';
import type { Accumulator, AggregateCall, AggregateDefinition, AggregateFunction } from '../aggregate-function.js';
import { levelsOf, timeOrNumberArgument } from '../arguments.js';
import { accumulatorWithAdd } from '../combinators/wrapping.js';
import { addRows } from '../grouping.js';
import { noForm, valueForm } from '../state-forms.js';
import { reservoir } from './reservoir.js';
import { bindWideQuantile } from './weighted-quantiles.js';

type Numbers = FixedType & { readonly element: Element };

function withoutNaN(accumulator: Accumulator, { element }: Numbers): Accumulator {
  if (element !== 'f32' && element !== 'f64') return accumulator;
  return accumulatorWithAdd(accumulator, (inner, [encoded], grouping) => {
    const { scratch, rowCount } = grouping;
    const column = flatten(encoded, scratch) as FixedColumn;
    const mask = scratch.array(Uint8Array, rowCount);
    kernels.maskOfNaN[element](scratch.address(column.data), rowCount, mask.byteOffset);
    addRows(inner, [column], grouping, maskToRows(mask, scratch, true));
  });
}

/** For each array, the item at the rank that `rankFor` gives for its length. An empty one gives NaN or zero. */
function itemsAtRank(
  { offsets, items, length }: ArrayColumn,
  type: Numbers,
  rankFor: (size: number) => number,
  arena: Arena,
): FixedColumn {
  const ranks = arena.array(Uint32Array, length);
  for (let row = 0; row < length; row++) {
    const size = offsets[row + 1] - offsets[row];
    ranks[row] = Math.min(rankFor(size), size - 1);
  }
  const found = allocateFixed(type, length, arena);
  if (found.data instanceof Float32Array || found.data instanceof Float64Array) found.data.fill(Number.NaN);
  else asBytes(found.data).fill(0);
  const source = arena.address((items as FixedColumn).data);
  kernels.selectRanks[type.element](arena.address(offsets), source, ranks.byteOffset, length, found.data.byteOffset);
  return found;
}

function interpolate(samples: ArrayColumn, type: Numbers, resultType: FixedType, level: number, arena: Arena): Column {
  const placeIn = (size: number): number => level * (size - 1);
  const [below, above] = [0, 1].map((step) => {
    const items = itemsAtRank(samples, type, (size) => Math.floor(placeIn(size)) + step, arena);
    return convertNumbers(items, type, types.Float64, arena).data as Float64Array;
  });
  const results = below.map((low, row) => {
    const size = samples.offsets[row + 1] - samples.offsets[row];
    const place = placeIn(size);
    const floor = Math.floor(placeIn(size));
    if (size === 0) return Number.NaN;
    return floor + 1 >= size ? low : low * (floor + 1 - place) + above[row] * (place - floor);
  });
  return convertNumbers(fixedColumn(results), types.Float64, resultType, arena);
}

/** One array a row, holding that row's value from each column. */
function zipColumns(columns: readonly Column[], arena: Arena): Column {
  const { length } = columns[0];
  const width = columns.length;
  const rows = sequence(length * width, arena).map((place) => (place % width) * length + Math.floor(place / width));
  return arrayColumn(sequence(length + 1, arena, 0, width), takeRows(concatColumns(columns, arena), rows, arena));
}

function bindQuantile(call: AggregateCall, { exact, many }: { exact: boolean; many: boolean }): AggregateFunction {
  const type = timeOrNumberArgument(call) as Numbers;
  if (!type.element) return bindWideQuantile(call, exact, many);
  const levels = levelsOf(call, many);
  const itemType = exact || isDateOrTime(type) || type.kind === 'Decimal' ? type : types.Float64;
  const isReservoir = !exact && call.isStored;
  const everyValue = {
    partialType: arrayType(type),
    create: (arena: Arena) => new ValueList(type, arena),
    ...valueForm(arrayType(type)),
  };
  const sampled = { partialType: sampleType(type), create: (arena: Arena) => new ValueSample(type, arena) };
  const state = isReservoir ? reservoir(type) : exact ? everyValue : { ...sampled, ...noForm(call) };
  return {
    ...state,
    resultType: many ? arrayType(itemType) : itemType,
    create: (arena) => withoutNaN(state.create(arena), type),
    finish(partial, arena) {
      const samples = (
        isReservoir ? (partial as TupleColumn).elements[1] : exact ? partial : sampledValues(partial)
      ) as ArrayColumn;
      const columns = levels.map((level) =>
        exact
          ? itemsAtRank(samples, type, (size) => Math.floor(level * size), arena)
          : interpolate(samples, type, itemType, level, arena),
      );
      return many ? zipColumns(columns, arena) : columns[0];
    },
  };
}

function quantile(
  name: string,
  aliases: string[],
  description: string,
  form: { exact: boolean; many: boolean },
): AggregateDefinition {
  return { name, aliases, description, takesParameters: true, bind: (call) => bindQuantile(call, form) };
}

export const quantiles: readonly AggregateDefinition[] = [
  quantile('quantile', ['median'], 'The quantile at a level (0.5 unless given), between two values if need be', {
    exact: false,
    many: false,
  }),
  quantile('quantiles', [], '`quantile` at several levels, as an array', { exact: false, many: true }),
  quantile('quantileExact', ['medianExact'], 'The value at a level (0.5 unless given) of the sorted values', {
    exact: true,
    many: false,
  }),
  quantile('quantilesExact', [], '`quantileExact` at several levels, as an array', { exact: true, many: true }),
];

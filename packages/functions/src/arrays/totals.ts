import { aggregates } from '@mt/aggregates';
import { MergeTreeError } from '@mt/bytes';
import {
  arrayColumn,
  arrayType,
  type Column,
  columnFromValues,
  columnValues,
  convertNumbers,
  type DataType,
  decimalPrecisionOf,
  decimalType,
  type FixedColumn,
  type FixedType,
  fixedColumn,
  flatten,
  integerType,
  isClockTime,
  isDateOrTime,
  isNumber,
  isSigned,
  rowsOfItems,
  types,
  wrapInteger,
} from '@mt/columns';
import type { Arena } from '@mt/kernels';
import { kernels, Running } from '@mt/kernels/internal';
import { aggregated } from '../aggregates/on-values.js';
import type { Call } from '../define/call.js';
import { castTo } from '../define/casts.js';
import type { ScalarFunction } from '../scalar-function.js';
import { fill, isNative, numbersAs, scaleOf } from '../vectors/numbers.js';
import { type HigherOrder, higherOrder, type Reduction } from './higher-order.js';

function totalType(type: DataType, call: Call): FixedType {
  if (!isNumber(type)) throw call.error('ILLEGAL_TYPE_OF_ARGUMENT', `items of the type ${type.name} cannot be added`);
  return totalTypeOf(type);
}

export function totalTypeOf(type: FixedType): FixedType {
  if (type.kind === 'Decimal') return decimalType(decimalPrecisionOf(Math.max(type.width, 16)), type.scale);
  return type.kind === 'Float' ? types.Float64 : integerType(isSigned(type), Math.max(type.width, 8));
}

/** For numbers of more than 64 bits. */
function runAlongWide(running: number, items: bigint[], type: FixedType): bigint[] {
  let total = 0n;
  return items.map((item, index) => {
    if (running === Running.differences) return wrapInteger(item - (items[index - 1] ?? item), type) as bigint;
    total += item;
    if (running === Running.sumsAboveZero && total < 0n) total = 0n;
    if (type.kind === 'Decimal' && BigInt.asIntN(type.width * 8, total) !== total)
      throw new MergeTreeError('DECIMAL_OVERFLOW', `The sum does not fit ${type.name}`);
    return total;
  });
}

/** A number of `type` for each item. `running` is a `Running`. */
function runningAlong(running: number, itemType: FixedType, type: FixedType): Reduction {
  const wordType = type.kind === 'Float' ? types.Float64 : types.Int64;
  const kernel = kernels.runAlongArrays[type.kind === 'Float' ? 'f64' : 'i64'];
  function wideItems(offsets: Uint32Array, mapped: Column): Column {
    const lists = columnValues(arrayColumn(offsets, mapped), arrayType(itemType)) as bigint[][];
    return columnFromValues(
      type,
      lists.flatMap((items) => runAlongWide(running, items, type)),
    );
  }
  function nativeItems(offsets: Uint32Array, mapped: Column, arena: Arena): Column {
    const items = arena.address(convertNumbers(flatten(mapped, arena) as FixedColumn, itemType, wordType, arena).data);
    const words = fill(wordType, mapped.length, arena, (target) =>
      kernel(running, arena.address(offsets), offsets.length - 1, items, target),
    );
    return convertNumbers(words, wordType, type, arena);
  }
  return {
    type: arrayType(type),
    finish: ({ offsets }, mapped, arena) =>
      arrayColumn(offsets, (type.element ? nativeItems : wideItems)(offsets, mapped, arena)),
  };
}

function differenceType(type: FixedType): FixedType {
  if (type.kind === 'Float') return types.Float64;
  if (type.kind === 'DateTime64') return decimalType(18, type.scale);
  return type.kind === 'Decimal' ? type : integerType(true, type.width >= 8 ? type.width : type.width * 2);
}

const sum: HigherOrder['reduce'] = (itemType, _, call) => {
  const type = totalType(itemType, call);
  if (!isNative(type)) return { ...byAggregate('sum', itemType), type };
  const kernel = kernels.sumArrays[type.kind === 'Float' ? 'f64' : 'u64'];
  return {
    type,
    finish({ offsets, length }, mapped, arena) {
      const items = arena.address(numbersAs(flatten(mapped, arena), itemType, type, arena).data);
      return fill(type, length, arena, (target) => kernel(arena.address(offsets), length, items, target));
    },
  };
};

const mean: HigherOrder['reduce'] = (itemType, item, call) => {
  const sums = sum(itemType, item, call);
  const toFloats = castTo(call, unscaled(sums.type), types.Float64);
  // As in ClickHouse, the mean of Decimals has no finer digits than they do.
  const isDecimal = sums.type.kind === 'Decimal';
  const unit = 10 ** scaleOf(sums.type);
  return {
    type: types.Float64,
    finish(arrays, mapped, arena) {
      const { offsets } = arrays;
      const { data } = toFloats(flatten(sums.finish(arrays, mapped, arena), arena), arena) as FixedColumn<Float64Array>;
      for (let row = 0; row < data.length; row++) {
        const quotient = data[row] / (offsets[row + 1] - offsets[row] || 1);
        data[row] = isDecimal ? (Math.trunc(quotient) + 0) / unit : quotient;
      }
      return fixedColumn(data);
    },
  };
};

/** The integers that a Decimal stores. */
const unscaled = (type: DataType): DataType => (type.kind === 'Decimal' ? integerType(true, type.width) : type);

const product: HigherOrder['reduce'] = (itemType, _, call) => {
  const scale = scaleOf(totalType(itemType, call));
  const toFloats = castTo(call, unscaled(itemType), types.Float64);
  return {
    type: types.Float64,
    finish({ offsets, length }, mapped, arena) {
      const items = arena.address((toFloats(flatten(mapped, arena), arena) as FixedColumn).data);
      const products = arena.array(Float64Array, length);
      kernels.multiplyArrays(arena.address(offsets), length, items, products.byteOffset);
      if (itemType.kind === 'Float') return fixedColumn(products);
      // Adding zero turns -0 into 0.
      for (let row = 0; row < length; row++)
        products[row] =
          0 + (scale > 0 ? products[row] / 10 ** (scale * (offsets[row + 1] - offsets[row])) : products[row]);
      return fixedColumn(products);
    },
  };
};

function byAggregate(name: string, type: DataType): Reduction {
  const aggregate = aggregates.bind(name, [type]);
  return {
    type,
    finish: ({ offsets, length }, mapped, arena) =>
      aggregated(aggregate, [mapped], rowsOfItems(offsets, arena), length, arena),
  };
}

const DEFINITIONS: readonly HigherOrder[] = [
  { name: 'arraySum', description: "The sum of the items, or of a lambda's results.", reduce: sum },
  {
    name: 'arrayMin',
    description: "The least of the items, or of a lambda's results.",
    reduce: (type) => byAggregate('min', type),
  },
  {
    name: 'arrayMax',
    description: "The greatest of the items, or of a lambda's results.",
    reduce: (type) => byAggregate('max', type),
  },
  {
    name: 'arrayAvg',
    description: "The mean of the items, or of a lambda's results; 0 for none.",
    reduce: mean,
  },
  { name: 'arrayProduct', description: 'The product of the items.', reduce: product },
  {
    name: 'arrayCumSum',
    description: "The running sums of the items, or of a lambda's results.",
    reduce: (type, _, call) => runningAlong(Running.sums, type as FixedType, totalType(type, call)),
  },
  {
    name: 'arrayCumSumNonNegative',
    description: 'Running sums that never go below zero.',
    reduce(type, _, call) {
      const total = totalType(type, call);
      return runningAlong(total.element === 'u64' ? Running.sums : Running.sumsAboveZero, type as FixedType, total);
    },
  },
  {
    name: 'arrayDifference',
    description: 'Each item less the one before; 0 for the first.',
    reduce(type, _, call) {
      if (!isDateOrTime(type) && !isClockTime(type)) totalType(type, call);
      return runningAlong(Running.differences, type as FixedType, differenceType(type as FixedType));
    },
  },
];

export const arrayTotals: readonly ScalarFunction[] = DEFINITIONS.map(higherOrder);

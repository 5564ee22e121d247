import { aggregates } from '@mt/aggregates';
import { MergeTreeError } from '@mt/bytes';
import {
  arrayColumn,
  arrayType,
  columnFromValues,
  columnValues,
  type DataType,
  decimalPrecisionOf,
  decimalType,
  type FixedType,
  flatten,
  integerType,
  isNumber,
  isSigned,
  rowsOfItems,
  types,
  type Value,
} from '@mt/columns';
import { kernels } from '@mt/kernels/internal';
import { aggregated } from '../aggregates/on-values.js';
import type { Call } from '../define/call.js';
import type { ScalarFunction } from '../scalar-function.js';
import { fill, isNative, type Numeric, numbersAs, scaleOf } from '../vectors/numbers.js';
import { type HigherOrder, higherOrder, type Reduction } from './higher-order.js';

function listByList(itemType: DataType, type: DataType, compute: (items: Numeric[]) => Value): Reduction {
  return {
    type,
    finish: ({ offsets }, mapped) =>
      columnFromValues(
        type,
        (columnValues(arrayColumn(offsets, mapped), arrayType(itemType)) as Numeric[][]).map(compute),
      ),
  };
}

function totalType(type: DataType, call: Call): DataType {
  if (!isNumber(type)) throw call.error('ILLEGAL_TYPE_OF_ARGUMENT', `items of the type ${type.name} cannot be added`);
  return totalTypeOf(type);
}

export function totalTypeOf(type: FixedType): FixedType {
  if (type.kind === 'Decimal') return decimalType(decimalPrecisionOf(Math.max(type.width, 16)), type.scale);
  return type.kind === 'Float' ? types.Float64 : integerType(isSigned(type), Math.max(type.width, 8));
}

function runningTotals(items: Numeric[], type: DataType): Numeric[] {
  let total: Numeric = 0;
  return items.map((item) => {
    total = type.kind === 'Float' ? Number(total) + Number(item) : BigInt(total) + BigInt(item);
    if (type.kind === 'Decimal' && BigInt.asIntN(type.width * 8, total as bigint) !== total)
      throw new MergeTreeError('DECIMAL_OVERFLOW', `The sum does not fit ${type.name}`);
    return total;
  });
}

const sum: HigherOrder['reduce'] = (itemType, _, call) => {
  const type = totalType(itemType, call);
  if (!isNative(type)) return listByList(itemType, type, (items) => runningTotals(items, type).at(-1) ?? 0);
  const kernel = kernels.sumArrays[type.kind === 'Float' ? 'f64' : 'u64'];
  return {
    type,
    finish({ offsets, length }, mapped, arena) {
      const items = arena.address(numbersAs(flatten(mapped, arena), itemType, type, arena).data);
      return fill(type, length, arena, (target) => kernel(arena.address(offsets), length, items, target));
    },
  };
};

function extreme(name: 'min' | 'max'): HigherOrder['reduce'] {
  return (type) => {
    const aggregate = aggregates.bind(name, [type]);
    return {
      type,
      finish: ({ offsets, length }, mapped, arena) =>
        aggregated(aggregate, [mapped], rowsOfItems(offsets, arena), length, arena),
    };
  };
}

const DEFINITIONS: readonly HigherOrder[] = [
  { name: 'arraySum', description: "The sum of the items, or of a lambda's results.", reduce: sum },
  { name: 'arrayMin', description: "The least of the items, or of a lambda's results.", reduce: extreme('min') },
  { name: 'arrayMax', description: "The greatest of the items, or of a lambda's results.", reduce: extreme('max') },
  {
    name: 'arrayAvg',
    description: "The mean of the items, or of a lambda's results; 0 for none.",
    reduce(itemType, _, call) {
      const type = totalType(itemType, call);
      return listByList(
        itemType,
        types.Float64,
        (items) => Number(runningTotals(items, type).at(-1) ?? 0) / Math.max(items.length, 1) / 10 ** scaleOf(type),
      );
    },
  },
  {
    name: 'arrayCumSum',
    description: "The running sums of the items, or of a lambda's results.",
    reduce(itemType, _, call) {
      const type = totalType(itemType, call);
      return listByList(itemType, arrayType(type), (items) => runningTotals(items, type));
    },
  },
];

export const arrayTotals: readonly ScalarFunction[] = DEFINITIONS.map(higherOrder);

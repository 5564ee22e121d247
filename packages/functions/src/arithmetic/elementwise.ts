import {
  type ArrayColumn,
  arrayColumn,
  arrayType,
  type Column,
  type DataType,
  flatten,
  isNumber,
  rowsOfItems,
  type TupleColumn,
  takeRows,
  tupleColumn,
  tupleType,
} from '@mt/columns';
import { arraysOf, isArray, itemTypeOf, requireSameSizes } from '../arrays/shape.js';
import type { Call } from '../define/call.js';
import { bindAs } from '../define/compose.js';
import type { Implementation } from '../define/definition.js';
import type { ScalarFunction } from '../scalar-function.js';
import type { Operation } from '../vectors/numbers.js';

/** Applies a function to tuples element by element. An argument that is no tuple goes with every element. */
export function bindOnElements(call: Call, entry: ScalarFunction): Implementation {
  const sizes = new Set(call.types.flatMap((type) => (type.kind === 'Tuple' ? type.elements.length : [])));
  if (sizes.size !== 1) throw call.illegalTypes();
  const elementAt = (type: DataType, index: number): DataType => (type.kind === 'Tuple' ? type.elements[index] : type);
  const parts = Array.from({ length: [...sizes][0] }, (_, index) =>
    entry.bind(
      call.types.map((type) => ({ type: elementAt(type, index) })),
      call.context,
    ),
  );
  return {
    type: tupleType(parts.map(({ type }) => type)),
    canThrow: parts.some(({ canThrow }) => canThrow),
    run(columns, rowCount, arena) {
      const flat = columns.map((column) => flatten(column, arena));
      const inputs = (index: number): Column[] =>
        flat.map((column) => (column as TupleColumn).elements?.[index] ?? column);
      return tupleColumn(
        parts.map((part, index) => flatten(part.execute(inputs(index), rowCount, arena), arena)),
        rowCount,
      );
    },
  };
}

/** Applies a function to each item of an array and a number. */
export function bindOnItems(call: Call, entry: ScalarFunction): Implementation {
  const side = call.types.findIndex(isArray);
  if (side < 0) throw call.illegalTypes();
  const onItems = entry.bind(
    call.types.with(side, itemTypeOf(call, side)).map((type) => ({ type })),
    call.context,
  );
  return {
    type: arrayType(onItems.type),
    canThrow: onItems.canThrow,
    run(columns, _, arena) {
      const { offsets, items } = arraysOf(columns[side], arena);
      const repeated = takeRows(columns[1 - side], rowsOfItems(offsets, arena), arena);
      return arrayColumn(
        offsets,
        flatten(onItems.execute([repeated, repeated].with(side, items), items.length, arena), arena),
      );
    },
  };
}

/** Arithmetic on two tuples, on a tuple and a factor, or on two arrays of the same sizes. */
export function bindElementwise(call: Call, entry: ScalarFunction, operation: Operation): Implementation {
  const [left, right] = call.types;
  const isSum = operation === 'add' || operation === 'subtract';
  if (call.types.every(({ kind }) => kind !== 'Array')) {
    if (operation === 'multiply' && left.kind === right.kind) return bindAs(call, 'dotProduct');
    const isAllowed = isSum
      ? left.kind === right.kind
      : left.kind !== right.kind && (left.kind === 'Tuple' || operation === 'multiply');
    if (isAllowed) return bindOnElements(call, entry);
  }
  if (!isSum && call.types.some(isNumber) && (left.kind === 'Array' || operation === 'multiply'))
    return bindOnItems(call, entry);
  if (!isSum || left.kind !== 'Array' || right.kind !== 'Array') throw call.illegalTypes();
  const onItems = entry.bind([{ type: left.item }, { type: right.item }], call.context);
  return {
    type: arrayType(onItems.type),
    canThrow: true,
    run(columns, _, arena) {
      const arrays = columns.map((column) => flatten(column, arena) as ArrayColumn);
      requireSameSizes(call, arrays);
      const items = arrays.map((array) => array.items);
      return arrayColumn(arrays[0].offsets, flatten(onItems.execute(items, items[0].length, arena), arena));
    },
  };
}

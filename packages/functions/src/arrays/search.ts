// Looking for items in arrays.

import { spend } from '@mt/bytes';
import {
  type ArrayColumn,
  type ArrayType,
  allocateFixed,
  arrayColumn,
  type Column,
  constantColumn,
  containsType,
  type DataType,
  type FixedType,
  fixedColumn,
  flatten,
  isNullable,
  isNumber,
  isTagged,
  rowsOfItems,
  type TupleColumn,
  takeRows,
  truthMask,
  types,
  unwrapType,
  type Value,
} from '@mt/columns';
import { invertMask, offsetsOfMarked } from '@mt/columns/internal';
import type { Arena } from '@mt/kernels';
import { equals } from '../comparison/comparisons.js';
import type { Call } from '../define/call.js';
import { afterCasts } from '../define/casts.js';
import { commonTypeOf } from '../define/common-type.js';
import { argumentTerm, asImplementation, callTerm, constantTerm } from '../define/compose.js';
import { defineFunction } from '../define/define.js';
import type { Implementation, Input } from '../define/definition.js';
import { isNotDistinctFrom } from '../logic/null-functions.js';
import type { ScalarFunction } from '../scalar-function.js';
import { numbersAs } from '../vectors/numbers.js';
import { emptiness } from '../vectors/outcomes.js';
import { lengthsOf } from '../vectors/strings.js';
import { comparedByValue, markSharedItems, pairedValues } from './equal-items.js';
import { arraysOf, isArray, itemTypeOf, positionsOfMarked } from './shape.js';

/** So few constant items are sought one by one, each in all the arrays at once. */
const MAX_SEARCHES = 3;

type Summary = (offsets: Uint32Array, mask: Uint8Array, arena: Arena) => Column;

/** Marks the items that equal their row's value of the second argument. NULL equals NULL. */
export function bindMarking(
  call: Call,
  itemType: DataType,
): (arrays: ArrayColumn, sought: Input, arena: Arena) => Uint8Array {
  const args = [{ type: itemType }, call.args[1]];
  if (itemType.kind === 'Nothing') return (_, __, arena) => arena.array(Uint8Array, 0);
  if (
    !args.every(({ type }) => isNumber(unwrapType(type))) &&
    unwrapType(itemType).kind !== 'Enum' &&
    !isTagged(itemType)
  )
    commonTypeOf(args);
  // An item of another type is simply not the one that is sought.
  const settings = {
    ...call.context.settings,
    dynamic_throw_on_type_mismatch: false,
    variant_throw_on_type_mismatch: false,
  };
  const lenient = { ...call.context, settings };
  const { type, execute } = (
    args.every((argument) => containsType(argument.type, (inner) => isNullable(inner) || isTagged(inner)))
      ? isNotDistinctFrom
      : equals
  ).bind(args, lenient);
  return ({ offsets, items }, sought, arena) => {
    const repeated =
      sought.kind === 'constant'
        ? constantColumn(sought.value, items.length)
        : takeRows(sought, rowsOfItems(offsets, arena), arena);
    return truthMask(execute([items, repeated], items.length, arena), type, arena);
  };
}

export const anyMarked: Summary = (offsets, mask, arena) =>
  fixedColumn(emptiness(offsetsOfMarked(offsets, mask, arena), false, arena));

export const allMarked: Summary = (offsets, mask, arena) =>
  fixedColumn(emptiness(offsetsOfMarked(offsets, invertMask(mask, arena), arena), true, arena));

/** A Map is searched for a key, or with `mapElement` 1 for a value. */
export function bindSearch(call: Call, type: DataType, summarize: Summary, mapElement = 0): Implementation {
  const [container] = call.types;
  const mark = bindMarking(call, container.kind === 'Map' ? container.item.elements[mapElement] : itemTypeOf(call, 0));
  return {
    type,
    run([column, sought], _, arena) {
      const { offsets, items } = arraysOf(column, arena);
      const searched = container.kind === 'Map' ? (flatten(items, arena) as TupleColumn).elements[mapElement] : items;
      return summarize(offsets, mark(arrayColumn(offsets, searched), sought, arena), arena);
    },
  };
}

/** Brings arrays to one type, which is the result's too unless `type` is given. */
export function bindOnArrays(
  call: Call,
  type: DataType | undefined,
  compute: (columns: readonly Column[], item: DataType, arena: Arena) => Column,
): Implementation {
  call.expectAll(isArray, 'an array');
  const common = commonTypeOf(call.args) as ArrayType;
  return afterCasts(
    call,
    call.types.map(() => common),
    () => ({ type: type ?? common, run: (columns, _, arena) => compute(columns, common.item, arena) }),
  );
}

/** Two columns of arrays, with numbers for their items that are equal where those are. */
export class Sequences {
  readonly leftOffsets: Uint32Array;
  readonly rightOffsets: Uint32Array;
  readonly leftValues: Uint32Array;
  readonly rightValues: Uint32Array;
  /** Scratch, with room for one more than any right array's items. */
  readonly costs: Uint32Array;

  constructor([first, second]: readonly Column[], item: DataType, arena: Arena) {
    const left = arraysOf(comparedByValue(first, item, 0, arena), arena);
    const right = arraysOf(comparedByValue(second, item, 1, arena), arena);
    const { leftValues, rightValues } = pairedValues(left.items, right.items, item, arena);
    this.leftOffsets = left.offsets;
    this.rightOffsets = right.offsets;
    this.leftValues = leftValues;
    this.rightValues = rightValues;
    this.costs = arena.array(Uint32Array, rightValues.length + 1);
  }

  /** Whether the row's right array equals the left items from `start` on. */
  matchesAt(row: number, start: number): boolean {
    const { leftValues, rightValues, rightOffsets } = this;
    const length = rightOffsets[row + 1] - rightOffsets[row];
    let same = 0;
    while (same < length && leftValues[start + same] === rightValues[rightOffsets[row] + same]) same++;
    if (same > 0) spend(same);
    return same === length;
  }
}

export function bindSequenceTest(
  call: Call,
  type: FixedType,
  measure: (sequences: Sequences, row: number) => number | boolean,
): Implementation {
  return bindOnArrays(call, type, (columns, item, arena) => {
    const sequences = new Sequences(columns, item, arena);
    const results = allocateFixed(type, columns[0].length, arena);
    for (let row = 0; row < results.length; row++) results.data[row] = Number(measure(sequences, row));
    return results;
  });
}

export function bindArrayAffix(call: Call, atEnd: boolean): Implementation {
  return bindSequenceTest(call, types.UInt8, (sequences, row) => {
    const { leftOffsets, rightOffsets } = sequences;
    const lastStart = leftOffsets[row + 1] - (rightOffsets[row + 1] - rightOffsets[row]);
    return lastStart >= leftOffsets[row] && sequences.matchesAt(row, atEnd ? lastStart : leftOffsets[row]);
  });
}

function search(name: string, description: string, type: DataType, summarize: Summary): ScalarFunction {
  return defineFunction({
    name,
    description,
    arity: 2,
    seesNulls: true,
    lowCardinality: 'dropped',
    bind: (call) => bindSearch(call, type, summarize),
  });
}

function subsetTest(name: string, description: string, quantifier: 'some' | 'every'): ScalarFunction {
  function test(columns: readonly Column[], item: DataType, arena: Arena): Column {
    const both = columns.map((column, side) => comparedByValue(column, item, side as 0 | 1, arena));
    // Sharing an item goes both ways, so a constant can be the side that is looked into.
    const [within, sought] = quantifier === 'some' && both[1].kind === 'constant' ? both.toReversed() : both;
    const arrays = arraysOf(sought, arena);
    return (quantifier === 'some' ? anyMarked : allMarked)(
      arrays.offsets,
      markSharedItems(arrays, within, item, arena),
      arena,
    );
  }
  const bind = (call: Call): Implementation => {
    const general = bindOnArrays(call, types.UInt8, test);
    const sought = call.args[1].constant as Value[] | undefined;
    if (!sought?.length || sought.length > MAX_SEARCHES) return general;
    const searches = sought.map((value) =>
      callTerm(call, 'has', argumentTerm(call, 0), constantTerm(itemTypeOf(call, 1), value)),
    );
    return asImplementation(
      searches.reduce((left, right) => callTerm(call, quantifier === 'some' ? 'or' : 'and', left, right)),
    );
  };
  return defineFunction({ name, description, arity: 2, bind });
}

export const arraySearches: readonly ScalarFunction[] = [
  search('has', 'Whether an array has an item, or a map a key.', types.UInt8, anyMarked),
  search('indexOf', 'The position of the first equal item, from 1, or else 0.', types.UInt64, (offsets, mask, arena) =>
    numbersAs(fixedColumn(positionsOfMarked(offsets, mask, false, arena)), types.UInt32, types.UInt64, arena),
  ),
  search('countEqual', 'The number of equal items.', types.UInt64, (offsets, mask, arena) =>
    lengthsOf(offsetsOfMarked(offsets, mask, arena), arena),
  ),
  subsetTest('hasAny', 'Whether the first array has any item of the second.', 'some'),
  subsetTest('hasAll', 'Whether the first array has every item of the second.', 'every'),
];

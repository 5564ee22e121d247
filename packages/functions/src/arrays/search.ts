// Looking for items in arrays.

import { firstIndexWhere, spend } from '@mt/bytes';
import {
  type ArrayColumn,
  arrayColumn,
  type Column,
  compareValues,
  constantColumn,
  containsType,
  type DataType,
  fixedColumn,
  flatten,
  isNullable,
  isNumber,
  rowsOfItems,
  type TupleColumn,
  takeRows,
  truthMask,
  types,
  unwrapType,
  type Value,
} from '@mt/columns';
import type { Arena } from '@mt/kernels';
import { equals } from '../comparison/comparisons.js';
import type { Call } from '../define/call.js';
import { afterCasts } from '../define/casts.js';
import { commonTypeOf } from '../define/common-type.js';
import { argumentTerm, asImplementation, callTerm, constantTerm } from '../define/compose.js';
import { defineFunction } from '../define/define.js';
import type { Implementation, Input } from '../define/definition.js';
import { rowByRow } from '../define/templates.js';
import { isNotDistinctFrom } from '../logic/null-functions.js';
import type { ScalarFunction } from '../scalar-function.js';
import { numbersAs } from '../vectors/numbers.js';
import { emptiness } from '../vectors/outcomes.js';
import { lengthsOf } from '../vectors/strings.js';
import { arraysOf, isArray, itemTypeOf, offsetsOfMarked, positionsOfMarked } from './shape.js';

/** So few constant items are sought one by one, each in all the arrays at once. */
const MAX_SEARCHES = 32;
const COMPARISON_STEPS = 16;

type Summary = (offsets: Uint32Array, mask: Uint8Array, arena: Arena) => Column;

/** Marks the items that equal their row's value of the second argument. NULL equals NULL. */
export function bindMarking(
  call: Call,
  itemType: DataType,
): (arrays: ArrayColumn, sought: Input, arena: Arena) => Uint8Array {
  const args = [{ type: itemType }, call.args[1]];
  if (itemType.kind === 'Nothing') return (_, __, arena) => arena.array(Uint8Array, 0);
  if (!args.every(({ type }) => isNumber(unwrapType(type))) && unwrapType(itemType).kind !== 'Enum') commonTypeOf(args);
  const { type, execute } = (
    args.every((argument) => containsType(argument.type, isNullable)) ? isNotDistinctFrom : equals
  ).bind(args, call.context);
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

/** A test of two arrays, whose items are first brought to one type. */
function bindArrayTest(call: Call, test: (left: Value[], right: Value[]) => boolean): Implementation {
  call.expectAll(isArray, 'an array');
  const type = commonTypeOf(call.args);
  return afterCasts(call, [type, type], (cast) =>
    rowByRow(cast, types.UInt8, (left: Value[], right: Value[]) => Number(test(left, right))),
  );
}

export function bindArrayAffix(call: Call, atEnd: boolean): Implementation {
  return bindArrayTest(call, (items, affix) => {
    const start = atEnd ? items.length - affix.length : 0;
    return start >= 0 && compareValues(items.slice(start, start + affix.length), affix) === 0;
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

/** Tells whether a value is among the items. Where both are many, the items are sorted first. */
function finderIn(items: readonly Value[], searchCount: number): (value: Value) => boolean {
  if (Math.min(items.length, searchCount) <= MAX_SEARCHES)
    return (value) => items.some((item) => compareValues(item, value) === 0);
  const compare = (left: Value, right: Value): number => {
    spend(COMPARISON_STEPS);
    return compareValues(left, right);
  };
  const sorted = items.toSorted(compare);
  return (value) => {
    const place = firstIndexWhere(0, sorted.length, (index) => compare(sorted[index], value) >= 0);
    return place < sorted.length && compareValues(sorted[place], value) === 0;
  };
}

function subsetTest(name: string, description: string, quantifier: 'some' | 'every'): ScalarFunction {
  const holds = (items: Value[], sought: Value[]): boolean => sought[quantifier](finderIn(items, sought.length));
  const bind = (call: Call): Implementation => {
    const general = bindArrayTest(call, holds);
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

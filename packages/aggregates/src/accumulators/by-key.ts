// A GROUP BY inside an aggregate function, on the group and a key.

import {
  type ArrayColumn,
  arrayColumn,
  arrayType,
  type Column,
  type DataType,
  type FixedColumn,
  fixedColumn,
  flatten,
  KeyTable,
  sortByBucket,
  sortRows,
  type TupleColumn,
  takeRows,
  tupleColumn,
  tupleType,
  types,
} from '@mt/columns';
import type { Arena } from '@mt/kernels';
import type { Accumulator, Grouping } from '../aggregate-function.js';
import { sortWithin } from '../arrays.js';
import { groupsOf } from '../grouping.js';
import type { Gathering } from '../templates.js';
import { converting } from '../templates.js';
import { addItems } from './lists.js';
import { countAccumulator, sumAccumulator } from './totals.js';

/** Puts each group's entries in the order of their keys, as those of a stored state need not be. */
export function inKeyOrder(entries: Column, keyType: DataType, arena: Arena): ArrayColumn {
  const [keys] = ((entries as ArrayColumn).items as TupleColumn).elements;
  return sortWithin(entries as ArrayColumn, [{ column: keys, type: keyType }], arena);
}

/**
 * Its arguments are a key and then those of `inner`. Its partial state is an array of each key and the state of `inner`
 * for it: in the order of the keys, or unless `isSorted`, in the order in which they came.
 */
export function byKey(keyType: DataType, inner: Gathering, isSorted = true): Gathering {
  // The table packs plain columns into words, and would make a string of a tuple.
  const isSpread = keyType.kind === 'Tuple' && keyType.elements.length > 0;
  function create(arena: Arena): Accumulator {
    const table = new KeyTable([types.UInt32, ...(isSpread ? keyType.elements : [keyType])], arena);
    const states = inner.create(arena);
    const keyed = (keys: Column, grouping: Grouping): Grouping => {
      const columns = isSpread ? (flatten(keys, grouping.scratch) as TupleColumn).elements : [keys];
      const groups = table.insert([fixedColumn(groupsOf(grouping)), ...columns], grouping.rowCount, grouping.scratch);
      return { ...grouping, groups, groupCount: table.size };
    };
    const mergeEntries: Accumulator['add'] = ([entries], grouping) => {
      const [keys, partials] = (entries as TupleColumn).elements;
      states.merge(partials, keyed(keys, grouping));
    };
    return {
      add: ([keys, ...args], grouping) => states.add(args, keyed(keys, grouping)),
      merge: (partial, grouping) => addItems({ add: mergeEntries }, [partial], grouping),
      partial(groupCount, target) {
        const [groups, ...columns] = table.keyColumns(target);
        const keys = isSpread ? tupleColumn(columns) : columns[0];
        const owners = (groups as FixedColumn<Uint32Array>).data;
        const entries = tupleColumn([keys, states.partial(table.size, target)]);
        const { rows, starts } = sortByBucket(owners, groupCount, target);
        const order = isSorted
          ? sortRows(
              [
                { column: groups, type: types.UInt32 },
                { column: keys, type: keyType },
              ],
              table.size,
              target,
            )
          : rows;
        return arrayColumn(starts, takeRows(entries, order, target));
      },
    };
  }
  return { partialType: arrayType(tupleType([keyType, inner.partialType])), create };
}

/** How often each value occurs; or, given the type of a second argument, the sum of that. The values are in no order. */
export function weightsByKey(keyType: DataType, weightType?: DataType): Gathering {
  const { UInt64 } = types;
  const sums = { partialType: UInt64, create: (arena: Arena) => sumAccumulator(UInt64, UInt64, arena) };
  return byKey(
    keyType,
    weightType ? converting(sums, [weightType], [UInt64]) : { partialType: UInt64, create: countAccumulator },
    false,
  );
}

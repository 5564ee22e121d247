import { type TupleColumn, tupleColumn } from '@mt/columns';
import type { Accumulator } from '../aggregate-function.js';

/** Several accumulators that see the same rows. Their partial state is a tuple. */
export function together(members: readonly Accumulator[]): Accumulator {
  return {
    add(args, grouping) {
      for (const member of members) member.add(args, grouping);
    },
    merge(partial, grouping) {
      for (const [index, member] of members.entries()) member.merge((partial as TupleColumn).elements[index], grouping);
    },
    partial: (groupCount, arena) => tupleColumn(members.map((member) => member.partial(groupCount, arena))),
  };
}

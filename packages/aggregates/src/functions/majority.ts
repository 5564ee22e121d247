// `anyHeavy`, by Boyer and Moore's vote. A state is the candidate, if there is one, and its u64 lead.
import {
  type Column,
  type DataType,
  type FixedColumn,
  fixedColumn,
  maskToRows,
  stringColumn,
  takeRows,
  tupleColumn,
  types,
} from '@mt/columns';
import type { Arena } from '@mt/kernels';
import { kernels } from '@mt/kernels/internal';
import { Sketches, stringAddresses } from '../accumulators/sketches.js';
import type { Accumulator, AggregateDefinition, Grouping } from '../aggregate-function.js';
import { arrayLengths } from '../arrays.js';
import { regroup } from '../grouping.js';
import { nonZeros } from '../numbers.js';
import { storedAs } from '../states/forms.js';
import { single } from '../states/items.js';
import { defaultBytes, elementsOf, fixed, rowBinary, tuple } from '../states/layout.js';
import { decodeStates, encodeStates } from '../states/program.js';

const { UInt8, UInt64 } = types;
const CANDIDATE_BYTES = 24;
const LEAD_OFFSET_BYTES = 16;

/** Candidates are kept in RowBinary. */
function votes(type: DataType, arena: Arena): Accumulator {
  const layout = rowBinary(type);
  const sketches = new Sketches(CANDIDATE_BYTES, arena);
  function vote(values: Column, leads: FixedColumn | undefined, grouping: Grouping): void {
    const { scratch } = grouping;
    const [offsets, bytes] = stringAddresses(encodeStates(layout, values, scratch), scratch);
    const weights = leads ? scratch.address(leads.data) : 0;
    sketches.update(grouping, (pool, groups, count) =>
      kernels.voteByGroup(pool, offsets, bytes, weights, groups, count),
    );
  }
  return {
    add: ([values], grouping) => vote(values, undefined, grouping),
    merge(partial, grouping) {
      const [present] = elementsOf(elementsOf(partial)[0]) as FixedColumn<Uint8Array>[];
      const rows = maskToRows(present.data, grouping.scratch);
      const [candidates, leads] = elementsOf(takeRows(partial, rows, grouping.scratch));
      vote(elementsOf(candidates)[1], leads as FixedColumn, regroup(grouping, rows));
    },
    partial(groupCount, target) {
      const kept = sketches.vectors(UInt8, groupCount, target);
      const encoded = stringColumn(kept.offsets, (kept.items as FixedColumn<Uint8Array>).data);
      const present = fixedColumn(nonZeros(arrayLengths(kept, target), UInt64, target));
      const candidates = tupleColumn([present, decodeStates(layout, encoded, defaultBytes(type), target)]);
      return tupleColumn([candidates, sketches.field(UInt64, LEAD_OFFSET_BYTES, groupCount, target)]);
    },
  };
}

export const majority: AggregateDefinition = {
  name: 'anyHeavy',
  description: 'The value that more than half the rows have, if there is one',
  dependsOnOrder: true,
  storesAnyType: true,
  bind: ({ argumentTypes: [type] }) => ({
    ...storedAs(tuple([single(type), fixed(UInt64)])),
    resultType: type,
    create: (arena) => votes(type, arena),
    finish: (partial) => elementsOf(elementsOf(partial)[0])[1],
  }),
};

// Accumulators that keep one row of each group. Their partial state is a tuple: a UInt8 that says whether the group
// has a row, then that row's values.
import {
  type Column,
  columnFromValues,
  concatColumns,
  copyColumn,
  type DataType,
  defaultValue,
  type Element,
  type FixedColumn,
  type FixedType,
  fixedColumn,
  flatten,
  flattenDeep,
  maskToRows,
  numberBounds,
  sequence,
  type TupleColumn,
  takeRows,
  tupleColumn,
  types,
} from '@mt/columns';
import { ARRAY_CLASSES, bestOfGroups } from '@mt/columns/internal';
import { type Arena, HeapBuffer } from '@mt/kernels';
import { heap, kernels } from '@mt/kernels/internal';
import type { Accumulator, Grouping } from '../aggregate-function.js';
import { addRows, groupsOf } from '../grouping.js';
import { GroupValues } from './totals.js';

/** `least` and `greatest` go by the last column. */
export type Choice = 'first' | 'last' | 'least' | 'greatest';

// Candidates are thinned out once they outnumber the groups by this much.
const SPARE_CANDIDATES = 4096;
const MAX_BATCHES = 256;

function mergeChosen(accumulator: Accumulator, partial: Column, grouping: Grouping): void {
  const [present, ...values] = (partial as TupleColumn).elements;
  addRows(accumulator, values, grouping, maskToRows((present as FixedColumn<Uint8Array>).data, grouping.scratch));
}

/** The least or greatest number needs no row: the value itself is kept in place. */
export function extremeNumber(type: FixedType, element: Element, greatest: boolean, arena: Arena): Accumulator {
  const seen = new GroupValues(types.UInt8, arena);
  const kept = new GroupValues(type, arena);
  return {
    add([column], grouping) {
      const { scratch, groupCount } = grouping;
      let { data } = flatten(column, scratch) as FixedColumn;
      if (!grouping.groups && data.length > 0) {
        const extreme = numberBounds(data, element, scratch)[Number(greatest)];
        data = scratch.array(ARRAY_CLASSES[element], 1);
        data[0] = extreme;
      }
      const groups = groupsOf({ ...grouping, rowCount: data.length }).byteOffset;
      kernels.keepExtremes[element](
        scratch.address(data),
        groups,
        data.length,
        Number(greatest),
        seen.address(groupCount),
        kept.address(groupCount),
      );
    },
    merge(partial, grouping) {
      mergeChosen(this, partial, grouping);
    },
    partial: (groupCount) => tupleColumn([seen.column(groupCount), kept.column(groupCount)]),
  };
}

/** Keeps the best row of each group in each batch as a candidate, and now and then the best of the candidates. */
export class ChosenRow implements Accumulator {
  readonly #types: readonly DataType[];
  readonly #choice: Choice;
  readonly #chosen: HeapBuffer;
  readonly #candidateArena: Arena;
  /** In each batch, the first column holds the groups. */
  #batches: Column[][] = [];
  #candidateCount = 0;

  constructor(valueTypes: readonly DataType[], choice: Choice, arena: Arena) {
    this.#types = valueTypes;
    this.#choice = choice;
    this.#chosen = new HeapBuffer(arena);
    this.#candidateArena = arena.child();
  }

  add(args: readonly Column[], grouping: Grouping): void {
    const { groupCount, scratch } = grouping;
    this.#keepBest([fixedColumn(groupsOf(grouping)), ...args], groupCount, scratch);
    const isCrowded = this.#candidateCount > groupCount * 2 + SPARE_CANDIDATES;
    if (isCrowded || (this.#batches.length > MAX_BATCHES && groupCount < SPARE_CANDIDATES))
      this.#thinOut(groupCount, scratch);
  }

  merge(partial: Column, grouping: Grouping): void {
    mergeChosen(this, partial, grouping);
  }

  partial(groupCount: number, arena: Arena): Column {
    if (this.#batches.length > 1) this.#thinOut(groupCount, arena);
    const [groups, ...values] = this.#batches[0] ?? [fixedColumn(new Uint32Array())];
    // Row 0 of each column is the default, for the groups that have no row.
    const rows = arena.zeros(Uint32Array, groupCount);
    const groupNumbers = arena.address((groups as FixedColumn).data);
    kernels.scatter.u32(sequence(groups.length, arena, 1).byteOffset, groupNumbers, groups.length, rows.byteOffset);
    const present = arena.array(Uint8Array, groupCount);
    kernels.maskOfNonZero.u32(rows.byteOffset, groupCount, present.byteOffset);
    const columns = this.#types.map((type, index) => {
      const candidates = [columnFromValues(type, [defaultValue(type)]), ...values.slice(index, index + 1)];
      return takeRows(concatColumns(candidates, arena), rows, arena);
    });
    return tupleColumn([fixedColumn(present), ...columns]);
  }

  #thinOut(groupCount: number, scratch: Arena): void {
    const columns = this.#batches[0].map((_, index) =>
      concatColumns(
        this.#batches.map((batch) => batch[index]),
        scratch,
      ),
    );
    this.#candidateArena.release();
    this.#batches = [];
    this.#candidateCount = 0;
    this.#keepBest(columns, groupCount, scratch);
  }

  #keepBest(columns: readonly Column[], groupCount: number, scratch: Arena): void {
    const groups = (columns[0] as FixedColumn<Uint32Array>).data;
    const missingBytes = groupCount * 4 - this.#chosen.length;
    const added = this.#chosen.extend(missingBytes);
    heap().bytes.fill(0xff, added, added + missingBytes);
    this.#choose(columns[columns.length - 1], groups, groupCount, scratch);
    const rows = scratch.array(Uint32Array, Math.min(groupCount, groups.length));
    const best = rows.subarray(
      0,
      kernels.collectChosen(groups.byteOffset, groups.length, this.#chosen.address, rows.byteOffset),
    );
    this.#batches.push(
      columns.map((column) => copyColumn(flattenDeep(takeRows(column, best, scratch), scratch), this.#candidateArena)),
    );
    this.#candidateCount += best.length;
  }

  #choose(key: Column, groupNumbers: Uint32Array, groupCount: number, scratch: Arena): void {
    const { byteOffset: groups, length: rowCount } = groupNumbers;
    const chosen = this.#chosen.address;
    const choice = this.#choice;
    if (choice === 'first' || choice === 'last') {
      kernels.chooseByPlace(
        sequence(rowCount, scratch).byteOffset,
        groups,
        rowCount,
        Number(choice === 'last'),
        chosen,
      );
      return;
    }
    const type = this.#types[this.#types.length - 1];
    const { element } = type as FixedType;
    // The ranks of a dictionary's few keys are sooner compared than the keys of all its rows.
    const column = key.kind === 'dictionary' && key.keys.length * 2 < rowCount ? key : flatten(key, scratch);
    const descending = choice === 'greatest';
    if (column.kind === 'string' && type.kind !== 'JSON') {
      kernels.chooseByString(
        scratch.address(column.offsets),
        scratch.address(column.bytes),
        groups,
        rowCount,
        Number(descending),
        chosen,
      );
    } else if (column.kind === 'fixed' && element) {
      kernels.chooseByNumber[element](scratch.address(column.data), groups, rowCount, Number(descending), chosen);
    } else {
      const mask = bestOfGroups(
        [{ column, type, descending }],
        groupNumbers,
        groupCount,
        { limit: 1, keepsTies: true },
        scratch,
      );
      const rows = maskToRows(mask, scratch);
      kernels.chooseByPlace(rows.byteOffset, groups, rows.length, 0, chosen);
    }
  }
}

// `quantileGK`, by Greenwald and Khanna's summary. A state is:
//   u64 10000 | f64 error | u64 values seen | u64 count | for each entry: the value, i64 gap of ranks, i64 slack
import { asBytes } from '@mt/bytes';
import {
  type ArrayColumn,
  allocateFixed,
  type Column,
  type FixedColumn,
  type FixedType,
  fixedStringType,
  flatten,
  repeatValue,
  tupleColumn,
  types,
} from '@mt/columns';
import type { Arena } from '@mt/kernels';
import { kernels, MAX_RANKED, MAX_UNRANKED, WORD_SORT_BYTES } from '@mt/kernels/internal';
import { Sketches } from '../accumulators/sketches.js';
import type { Accumulator, AggregateCall, AggregateDefinition } from '../aggregate-function.js';
import { countParameter, timeOrNumberArgument } from '../arguments.js';
import { takeOrFallback } from '../arrays.js';
import { fieldColumn, fromOrderedWords, toFloats, toOrderedWords } from '../numbers.js';
import { noForm, storedAs } from '../states/forms.js';
import { adapted, array, elementsOf, fixed, type Layout, prefixed, tuple } from '../states/layout.js';
import { exactly } from './exact.js';
import { type QuantileMethod, quantileFamily, skippingNaN } from './family.js';

const { Float64, Int64, UInt64 } = types;
const SUMMARY_BYTES = 48;
const COUNT_OFFSET_BYTES = 24;
const ERROR_OFFSET_BYTES = 32;
/** As the kernels keep it: a word that orders as the value does, the gap and the slack. */
const ENTRY = fixedStringType(24);

const spareIn = (arena: Arena): number => arena.allocate(WORD_SORT_BYTES + MAX_UNRANKED * 8);

function unpack(entries: Column, type: FixedType, arena: Arena): Column {
  const address = arena.address((entries as FixedColumn).data);
  const [words, ...bounds] = [UInt64, Int64, Int64].map((field, place) =>
    fieldColumn(field, address + place * 8, ENTRY.width, entries.length, arena),
  );
  return tupleColumn([fromOrderedWords(words, type, arena), ...bounds]);
}

function pack(fields: Column, type: FixedType, arena: Arena): Column {
  const [values, ...bounds] = elementsOf(fields) as FixedColumn[];
  const entries = allocateFixed(ENTRY, fields.length, arena);
  for (const [place, { data }] of [toOrderedWords(values, type, arena), ...bounds].entries())
    kernels.packField.u64(arena.address(data), 0, fields.length, entries.data.byteOffset + place * 8, ENTRY.width);
  return entries;
}

function layoutFor(type: FixedType): Layout {
  const entry = adapted(
    tuple([fixed(type), fixed(Int64), fixed(Int64)]),
    ENTRY,
    (entries, arena) => unpack(entries, type, arena),
    (fields, arena) => pack(fields, type, arena),
  );
  return prefixed(
    asBytes(Uint32Array.of(MAX_RANKED, 0)),
    tuple([fixed(Float64), fixed(UInt64), array(entry, 'uint64')]),
  );
}

function summaries(type: FixedType, error: number, arena: Arena): Accumulator {
  const sketches = new Sketches(SUMMARY_BYTES, arena);
  return {
    add([column], grouping) {
      const { scratch } = grouping;
      const values = scratch.address(toOrderedWords(column, type, scratch).data);
      const spare = spareIn(scratch);
      sketches.update(grouping, (pool, groups, count) =>
        kernels.addToRankSummaries(pool, values, groups, count, error, spare),
      );
    },
    merge(partial, grouping) {
      const { scratch } = grouping;
      const [givenErrors, givenCounts, lists] = elementsOf(partial) as [FixedColumn, FixedColumn, ArrayColumn];
      const [errors, counts, offsets, entries] = [
        givenErrors.data,
        givenCounts.data,
        lists.offsets,
        (lists.items as FixedColumn).data,
      ].map((each) => scratch.address(each));
      const spare = spareIn(scratch);
      sketches.update(grouping, (pool, groups, count) =>
        kernels.mergeRankSummaries(pool, errors, counts, offsets, entries, groups, count, spare),
      );
    },
    partial(groupCount, target) {
      const spare = spareIn(target);
      sketches.change(groupCount, (pool) => kernels.settleRankSummaries(pool, groupCount, error, spare));
      return tupleColumn([
        sketches.field(Float64, ERROR_OFFSET_BYTES, groupCount, target),
        sketches.field(UInt64, COUNT_OFFSET_BYTES, groupCount, target),
        sketches.vectors(ENTRY, groupCount, target),
      ]);
    },
  };
}

/** The first entry whose ranks all lie near enough to the one wanted, or else the last. */
function entryNear(gaps: Float64Array, slacks: Float64Array, start: number, end: number, rank: number): number {
  let widest = 0;
  for (let entry = start; entry < end; entry++) widest = Math.max(widest, gaps[entry] + slacks[entry]);
  const allowed = Math.floor(widest / 2);
  let least = 0;
  for (let entry = start; entry < end; entry++) {
    least += gaps[entry];
    if (least + slacks[entry] - allowed <= rank && rank <= least + allowed) return entry;
  }
  return end - 1;
}

function quantilesOf(partial: Column, type: FixedType, levels: readonly number[], arena: Arena): Column {
  const [{ data: errors }, seen, { offsets, items }] = elementsOf(partial) as [
    FixedColumn<Float64Array>,
    Column,
    ArrayColumn,
  ];
  const [values, ...bounds] = elementsOf(unpack(items, type, arena));
  const [gaps, slacks] = bounds.map((column) => toFloats(column, Int64, arena));
  const counts = toFloats(seen, UInt64, arena);
  const rows = arena.array(Uint32Array, partial.length * levels.length);
  for (let row = 0, next = 0; row < partial.length; row++) {
    const start = offsets[row];
    const end = offsets[row + 1];
    for (const level of levels) {
      if (start === end) rows[next++] = items.length;
      else if (level <= errors[row]) rows[next++] = start;
      else
        rows[next++] =
          level >= 1 - errors[row] ? end - 1 : entryNear(gaps, slacks, start, end, Math.ceil(level * counts[row]));
    }
  }
  return takeOrFallback(values, rows, flatten(repeatValue(type, 1), arena), arena);
}

function toAccuracy(call: AggregateCall): QuantileMethod {
  const type = timeOrNumberArgument(call);
  const error = 1 / countParameter(call, 0);
  if (!type.element) return { ...exactly((level, size) => Math.ceil(level * size) - 1)(call), ...noForm(call) };
  return {
    ...storedAs(layoutFor(type)),
    resultType: type,
    create: (arena) => skippingNaN(summaries(type, error, arena), type),
    pick: (partial, levels, arena) => quantilesOf(partial, type, levels, arena),
  };
}

export const summaryQuantiles: readonly AggregateDefinition[] = quantileFamily(
  'GK',
  'whose rank is off by at most one part in the first parameter',
  1,
  toAccuracy,
  1,
);

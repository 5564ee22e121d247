import assert from 'node:assert/strict';
import {
  type Accumulator,
  type AggregateCatalog,
  aggregates,
  type BoundAggregate,
  partialToStates,
  statesToPartial,
} from '@mt/aggregates';
import { ByteReader, ByteWriter } from '@mt/bytes';
import {
  type Column,
  columnFromValues,
  columnValues,
  copyColumn,
  copyValue,
  type DataType,
  sequence,
  types,
  type Value,
} from '@mt/columns';
import { type Arena, heapUsage, withArena } from '@mt/kernels';
import fc from 'fast-check';
import { anyValue } from '../generators/values.js';
import { allowingRefusal, anyLengths, cutUp, forAll, type Law } from './law.js';

const GROUP_COUNT = 3;
const COMPARED_DIGITS = 6;

export interface AggregateSubject {
  readonly name: string;
  readonly argumentTypes: readonly DataType[];
  readonly parameters?: readonly string[];
  /** Has a function of your own. */
  readonly catalog?: AggregateCatalog;
  /** The arguments of one row, if not all values of the types will do. Sums of floats need some of like size. */
  readonly row?: fc.Arbitrary<Value[]>;
  /** False if merging states may give another result than adding their rows, as with some estimates. */
  readonly mergesExactly?: boolean;
  /** False if the function has no stored state. */
  readonly isStored?: boolean;
}

type Row = readonly [group: number, args: readonly Value[]];

/** Floats are compared to a few digits, since their sums depend on the order. */
function comparable(value: Value): unknown {
  if (Array.isArray(value)) return value.map(comparable);
  return typeof value === 'number' && !Number.isInteger(value)
    ? Number(value.toPrecision(COMPARED_DIGITS))
    : copyValue(value);
}

function resultsOf(aggregate: BoundAggregate, partial: Column, arena: Arena): unknown[] {
  return columnValues(aggregate.finish(copyColumn(partial, arena), arena), aggregate.resultType).map(comparable);
}

/** The laws of an aggregate function, for some argument types. */
export function aggregateLaws(subject: AggregateSubject): Law[] {
  const { name, argumentTypes, parameters, catalog = aggregates, mergesExactly = true, isStored = true } = subject;
  const plain = catalog.bind(name, argumentTypes, parameters);
  const anyRow = fc.tuple(fc.nat(GROUP_COUNT - 1), subject.row ?? fc.tuple(...argumentTypes.map(anyValue)));
  const anyRows: fc.Arbitrary<Row[]> = fc.array(anyRow, { maxLength: 60, size: 'max' });

  /** Without `isGrouped`, all rows are in one group. The accumulator must keep nothing of a batch's memory. */
  function partialOf(aggregate: BoundAggregate, batches: readonly Row[][], arena: Arena, isGrouped = true): Column {
    const accumulator = aggregate.create(arena);
    const groupCount = isGrouped ? GROUP_COUNT : 1;
    for (const rows of batches) {
      withArena((scratch) => {
        const args = argumentTypes.map((type, place) =>
          copyColumn(
            columnFromValues(
              type,
              rows.map(([, values]) => values[place]),
            ),
            scratch,
          ),
        );
        const groups = isGrouped ? scratch.copy(Uint32Array.from(rows, ([group]) => group)) : undefined;
        accumulator.add(args, { rowCount: rows.length, groups, groupCount, scratch });
      });
    }
    return accumulator.partial(groupCount, arena);
  }

  function merged(accumulator: Accumulator, partials: readonly Column[], arena: Arena): Column {
    const grouping = {
      rowCount: GROUP_COUNT,
      groups: sequence(GROUP_COUNT, arena),
      groupCount: GROUP_COUNT,
      scratch: arena,
    };
    // A copy in ordinary memory is what another thread receives.
    for (const partial of partials) accumulator.merge(copyColumn(partial), grouping);
    return accumulator.partial(GROUP_COUNT, arena);
  }

  const resultsFor = (batches: readonly Row[][], isGrouped = true): unknown[] =>
    withArena((arena) => resultsOf(plain, partialOf(plain, batches, arena, isGrouped), arena));

  function storedStates(rows: Row[]): [BoundAggregate, Uint8Array[]] {
    const stored = catalog.forState(plain.stateType);
    const states = withArena((arena) => partialToStates(stored, partialOf(stored, [rows], arena)));
    return [stored, columnValues(states, types.String) as Uint8Array[]];
  }

  const resultsOfStates = (stored: BoundAggregate, states: readonly Uint8Array[]): unknown[][] =>
    withArena((arena) => {
      const partial = statesToPartial(stored, columnFromValues(types.String, states));
      return [partial, merged(stored.create(arena), [partial], arena)].map((each) => resultsOf(stored, each, arena));
    });

  const general = [
    forAll('gives the same wherever batches end', fc.tuple(anyRows, anyLengths), ([rows, lengths]) =>
      assert.deepEqual(resultsFor(cutUp(rows, lengths)), resultsFor([rows])),
    ),
    forAll('gives a group what its rows give alone', anyRows, (rows) => {
      for (const [group, result] of resultsFor([rows]).entries())
        assert.deepEqual(resultsFor([rows.filter(([own]) => own === group)], false), [result]);
    }),
  ];
  const merging = forAll(
    'merges partial states as if it had seen their rows',
    fc.tuple(anyRows, anyLengths),
    ([rows, lengths]) =>
      withArena((arena) => {
        const partials = cutUp(rows, lengths).map((piece) => partialOf(plain, [piece], arena));
        assert.deepEqual(resultsOf(plain, merged(plain.create(arena), partials, arena), arena), resultsFor([rows]));
      }),
  );
  const storing = [
    forAll('gives the same from a stored state', anyRows, (rows) => {
      for (const results of resultsOfStates(...storedStates(rows))) assert.deepEqual(results, resultsFor([rows]));
    }),
    forAll('reads one state to the byte, and writes one that means the same', anyRows, (rows) => {
      const [stored, states] = storedStates(rows);
      const rewritten = states.map((state) => {
        const reader = new ByteReader(Uint8Array.of(...state, 7));
        const writer = new ByteWriter();
        stored.writeState(writer, stored.readState(reader));
        assert.equal(reader.remaining, 1);
        return writer.written();
      });
      assert.deepEqual(resultsOfStates(stored, rewritten), resultsOfStates(stored, states));
    }),
    forAll(
      'meets a damaged state with a result or a refusal',
      fc.tuple(anyRows, fc.nat(), fc.nat(255)),
      async ([rows, place, byte]) => {
        const [stored, [first, ...others]] = storedStates(rows);
        const { usedBytes } = heapUsage();
        for (const damaged of [first.with(place % first.length, byte), first.subarray(0, place % first.length)])
          await allowingRefusal(() => resultsOfStates(stored, [damaged, ...others]));
        assert.equal(heapUsage().usedBytes, usedBytes, 'It kept heap memory');
      },
    ),
  ];
  return [...general, ...(mergesExactly ? [merging] : []), ...(isStored ? storing : [])];
}

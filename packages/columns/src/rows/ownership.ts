import { claimArray, giveAway } from '@mt/bytes';
import { claimGivenAway } from '@mt/bytes/internal';
import { type Arena, arrayClassOf, type TypedArray, withArena } from '@mt/kernels';
import type { Column } from '../column.js';
import { flatten } from './flatten.js';

type ArrayMapper = <Elements extends TypedArray>(array: Elements) => Elements;

/** With a `scratch` arena, a dictionary with more keys than rows is flattened, as that is less to copy. */
export function mapArrays(column: Column, map: ArrayMapper, scratch?: Arena): Column {
  const recurse = (child: Column): Column => mapArrays(child, map, scratch);
  switch (column.kind) {
    case 'fixed':
      return { ...column, data: map(column.data) };
    case 'string':
      return { ...column, offsets: map(column.offsets), bytes: map(column.bytes) };
    case 'nullable':
      return { ...column, nulls: map(column.nulls), values: recurse(column.values) };
    case 'array':
      return { ...column, offsets: map(column.offsets), items: recurse(column.items) };
    case 'tuple':
      return { ...column, elements: column.elements.map(recurse) };
    case 'dictionary':
      if (scratch && column.keys.length > column.length) return recurse(flatten(column, scratch));
      return { ...column, keys: recurse(column.keys), indexes: map(column.indexes) };
    case 'constant':
      return { ...column, value: recurse(column.value) };
  }
}

function ownedCopy<Elements extends TypedArray>(array: Elements): Elements {
  claimArray(array.byteLength);
  return Reflect.construct(arrayClassOf(array), [array]);
}

/** A copy that shares nothing with the column: in `arena`, or without one in ordinary memory. */
export function copyColumn(column: Column, arena?: Arena): Column {
  return withArena((scratch) => mapArrays(column, arena ? (array) => arena.copy(array) : ownedCopy, scratch));
}

/** A copy in ordinary memory that an executor moves to another thread, instead of copying it again. */
export function copyForSending(column: Column): Column {
  return withArena((scratch) => mapArrays(column, (array) => giveAway(ownedCopy(array)), scratch));
}

/** The column with all its arrays in the heap, so that kernels can read it many times without copying it each time. */
export function moveToHeap(column: Column, arena: Arena): Column {
  return mapArrays(column, (array) => arena.inHeap(array));
}

/** The rule for public functions: with an arena the result is a view of it, and without one it is the caller's to keep. */
export function inArena(arena: Arena | undefined, work: (arena: Arena) => Column): Column {
  return arena ? work(arena) : withArena((scratch) => copyColumn(work(scratch)));
}

/** The bytes that the column's arrays take here. */
export function byteSize(column: Column): number {
  let total = 0;
  mapArrays(column, (array) => {
    total += array.byteLength;
    return array;
  });
  return total;
}

/** Lets an executor move a column that nothing else holds, such as one just received, on to another thread. */
export function giveAwayColumn(column: Column): Column {
  return mapArrays(column, giveAway);
}

/** The reverse, for a column that was made to be sent and has stayed: all its views can then be sent, or sent and kept. */
export function keepColumn(column: Column): Column {
  return mapArrays(column, (array) => {
    claimGivenAway(array.buffer);
    return array;
  });
}

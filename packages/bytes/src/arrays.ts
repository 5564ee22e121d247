import { MergeTreeError } from './errors.js';

/** Orders byte strings as ClickHouse does: by unsigned byte, a prefix first. */
export function compareBytes(left: Uint8Array, right: Uint8Array): number {
  const shared = Math.min(left.length, right.length);
  for (let index = 0; index < shared; index++) {
    if (left[index] !== right[index]) return left[index] - right[index];
  }
  return left.length - right.length;
}

export function concatBytes(pieces: readonly Uint8Array[]): Uint8Array {
  const joined = new Uint8Array(pieces.reduce((total, piece) => total + piece.length, 0));
  let offset = 0;
  for (const piece of pieces) {
    joined.set(piece, offset);
    offset += piece.length;
  }
  return joined;
}

/** The same memory as `view`, seen as bytes. */
export function asBytes(view: ArrayBufferView): Uint8Array {
  return new Uint8Array(view.buffer, view.byteOffset, view.byteLength);
}

/** For what a JavaScript caller passes. An `ArrayBuffer` has no `length`, and would otherwise be taken for no bytes. */
export function requireBytes(given: Uint8Array, what: string): void {
  // Unlike `instanceof`, the tag also holds for an array from another realm.
  const kind = Object.prototype.toString.call(given).slice('[object '.length, -1);
  if (kind !== 'Uint8Array') throw new MergeTreeError('BAD_ARGUMENTS', `${what}: expected a Uint8Array, found ${kind}`);
}

/** `Math.max` for a list of any length, which a call's arguments cannot be. */
export function maxOf(numbers: Iterable<number>, atLeast: number = -Infinity): number {
  let max = atLeast;
  for (const number of numbers) max = Math.max(max, number);
  return max;
}

export function minOf(numbers: Iterable<number>, atMost: number = Infinity): number {
  let min = atMost;
  for (const number of numbers) min = Math.min(min, number);
  return min;
}

/** `push` for a list of any length. */
export function pushAll<Item>(list: Item[], items: Iterable<Item>): void {
  for (const item of items) list.push(item);
}

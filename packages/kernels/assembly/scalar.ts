// What a `@scalar` function may do besides returning its result: write text, turn its row down, and report slow work.
// build/scalars.js makes the loop around it, and src/scalars.ts runs that.
import { Bytes, lengthOf, startOf } from './bytes';

/** An argument: the address of a value of any fixed width, such as a 128-bit integer. */
export type Wide = usize;
/** The last parameter, for a result of any fixed width: the address at which to write it. */
export type Result = usize;
/** A result: an array of strings, each made by `append` and `endItem`. */
export type Strings = void;

/** What became of a row. A reason for rejecting it is `rejected` or any greater byte. @shared */
export const enum RowStatus { done, declined, rejected }

/** The buffers of a result that grow. @shared */
export const enum Growing { bytes, itemOffsets }

/** Moves a buffer to where it has more room, and gives how far it moved. It throws if the budget forbids that. */
@external('env', 'growResult')
declare function growResult(buffer: Growing, cursor: usize, extraBytes: f64): usize;

@external('env', 'resultLimit')
declare function resultLimit(buffer: Growing): usize;

@external('env', 'spendSteps')
declare function spendSteps(stepCount: f64): void;

const REPORTED_STEPS: u64 = 1 << 15;

let base: usize = 0;
let cursor: usize = 0;
let limit: usize = 0;
let itemBase: usize = 0;
let itemCursor: usize = 0;
let itemLimit: usize = 0;
let status: u32 = 0;
let unreportedSteps: u64 = 0;

function growBytes(extraBytes: u64): void {
  const distance = growResult(Growing.bytes, cursor, <f64>extraBytes);
  base += distance;
  cursor += distance;
  limit = resultLimit(Growing.bytes);
}

function growItems(): void {
  const distance = growResult(Growing.itemOffsets, itemCursor, 4);
  itemBase += distance;
  itemCursor += distance;
  itemLimit = resultLimit(Growing.itemOffsets);
}

/**
 * The address at which to write up to `size` more bytes of text, and up to 64 that do not count. It holds until the
 * next call that writes. `commit` says where the text now ends.
 */
@inline
export function reserve(size: u64): usize {
  if (size > <u64>(limit - cursor)) growBytes(size);
  return cursor;
}

@inline
export function commit(end: usize): void {
  cursor = end;
}

@inline
function copyTwoAtATime(target: usize, source: usize, size: usize): void {
  let offset: usize = 0;
  do {
    v128.store(target + offset, v128.load(source + offset));
    v128.store(target + offset, v128.load(source + offset, 16), 16);
  } while ((offset += 32) < size);
}

/** `bytes` must not be a part of the result. */
@inline
export function append(bytes: Bytes): void {
  const size = lengthOf(bytes);
  const target = reserve(size);
  // Most pieces take no loop, whose end would be hard to predict.
  v128.store(target, v128.load(startOf(bytes)));
  v128.store(target, v128.load(startOf(bytes), 16), 16);
  if (size > 32) copyTwoAtATime(target + 32, startOf(bytes) + 32, size - 32);
  cursor = target + size;
}

@inline
export function appendByte(byte: u32): void {
  const target = reserve(1);
  store<u8>(target, byte);
  cursor = target + 1;
}

/** Makes an item of the array from the text written since the last one. */
@inline
export function endItem(): void {
  if (itemCursor == itemLimit) growItems();
  store<u32>(itemCursor, cursor - base);
  itemCursor += 4;
}

@inline
export function appendItem(bytes: Bytes): void {
  append(bytes);
  endItem();
}

/** `return reject()` leaves the row without a result. The caller makes that NULL, a default or an error. */
@inline
export function reject(reason: u32 = RowStatus.rejected): bool {
  status = reason;
  return false;
}

/** `return decline()` leaves a rare row to the caller's general code. */
@inline
export function decline(): bool {
  return reject(RowStatus.declined);
}

/** Call it ahead of work that is not linear in the row's arguments and result, so that a query can be stopped. */
@inline
export function spend(stepCount: u64): void {
  unreportedSteps += stepCount;
  if (unreportedSteps >= REPORTED_STEPS) reportSteps();
}

function reportSteps(): void {
  const stepCount = unreportedSteps;
  unreportedSteps = 0;
  spendSteps(<f64>stepCount);
}

// The rest is for the generated loops.

@inline
export function beginRows(): void {
  status = RowStatus.done;
}

export function beginText(bytes: usize): void {
  base = cursor = bytes;
  limit = resultLimit(Growing.bytes);
}

export function beginItems(itemOffsets: usize): void {
  store<u32>(itemOffsets, 0);
  itemBase = itemCursor = itemOffsets + 4;
  itemLimit = resultLimit(Growing.itemOffsets);
}

@inline
export function isTurnedDown(): bool {
  return status != RowStatus.done;
}

@inline
export function takeStatus(): u32 {
  const taken = status;
  status = RowStatus.done;
  return taken;
}

@inline
export function textSize(): u32 {
  return cursor - base;
}

@inline
export function cutText(size: u32): void {
  cursor = base + size;
}

@inline
export function itemCount(): u32 {
  return (itemCursor - itemBase) >> 2;
}

export function cutItems(count: u32): void {
  itemCursor = itemBase + count * 4;
  cutText(load<u32>(itemCursor - 4));
}

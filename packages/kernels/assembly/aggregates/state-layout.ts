// Stored states to and from columns. A program describes the bytes of a state as a tree of nodes, each followed by its
// children; src/states/layout.ts of @mt/aggregates says what each kind means. Only scanning checks the bytes, so it comes first.
import { copyLoosely, get, set } from '../memory';
import { readVarint, varint, writeVarint } from './varint';

/** @shared */
export const enum StateKind { fixed, count, varint, bytes, tuple, array, optional, sized, prefixed, opaque, choice, timings }

/** How a length is stored. The first three are also their widths. @shared */
export const enum StateLength { uint16 = 2, int32 = 4, uint64 = 8, varint, inBytes, constant, capped, noneIfOver }

/** How a state says whether a value follows. @shared */
export const enum StateFlag { present, absent, length }

/** @shared */
@unmanaged
export class StateNode {
  /** The halves of a u64, to which scanning adds the node's items or bytes. */
  totalLow: u32;
  totalHigh: u32;
  kind: u32;
  /** With all its descendants. */
  sizeBytes: u32;
  /** Bytes of a value in its column. */
  width: u32;
  /** A `StateLength` or a `StateFlag`. */
  style: u32;
  /** A padded width, the most items, whether a NUL ends a string, the first tag, or whether a prefix must match. */
  limit: u32;
  /** From the node to a prefix, or to the bytes that an absent value is read from. */
  constantDistance: u32;
  constantBytes: u32;
  values: usize;
  offsets: usize;
  unused: u32;
}

const MAX_VARINT_BYTES: usize = 10;
const NO_END: usize = 0xffffffff;
export const TIMING_SLOTS: u32 = 2835;
export const MAX_TIMING: u32 = 30000;

/** The length that was read last, and the value of the last `count` node. */
let length: u64 = 0;
let counted: u64 = 0;
let shortfall: u64 = 0;

@inline export function firstChild(node: StateNode): StateNode {
  return changetype<StateNode>(changetype<usize>(node) + offsetof<StateNode>());
}

@inline export function after(node: StateNode): StateNode {
  return changetype<StateNode>(changetype<usize>(node) + node.sizeBytes);
}

/** Its last descendant, or itself. */
@inline function lastOf(node: StateNode): StateNode {
  return changetype<StateNode>(changetype<usize>(after(node)) - offsetof<StateNode>());
}

@inline function constantOf(node: StateNode): usize {
  return changetype<usize>(node) + node.constantDistance;
}

@inline function addToTotal(node: StateNode, amount: u64): void {
  store<u64>(changetype<usize>(node), load<u64>(changetype<usize>(node)) + amount);
}

@inline function isPacked(node: StateNode): bool {
  return node.kind == StateKind.fixed && node.limit == node.width;
}

@inline function loadWidth(at: usize, width: u32): u64 {
  return load<u64>(at) & (u64.MAX_VALUE >> (64 - <u64>width * 8));
}

function copy(target: usize, source: usize, size: usize): void {
  if (size > 128) memory.copy(target, source, size);
  else copyLoosely(target, source, size);
}

function invalid(): usize {
  shortfall = 0;
  return 0;
}

@inline function skip(at: usize, end: usize, size: u64): usize {
  if (size <= <u64>(end - at)) return at + <usize>size;
  shortfall = size - <u64>(end - at);
  return 0;
}

function skipVarints(at: usize, end: usize, count: u64): usize {
  for (; count >= 16 && end - at >= 16 && i8x16.bitmask(v128.load(at)) == 0; count -= 16) at += 16;
  for (; count > 0; count--) {
    const start = at;
    do {
      if (at == end) return skip(at, end, count);
      if (at - start == MAX_VARINT_BYTES) return invalid();
    } while (load<u8>(at++) >= 0x80);
  }
  return at;
}

/** Sets `length`. */
function scanLength(node: StateNode, at: usize, end: usize): usize {
  const style = node.style;
  if (style <= <u32>StateLength.uint64) {
    length = loadWidth(at, style);
    return skip(at, end, style);
  }
  if (style <= <u32>StateLength.inBytes) {
    if ((at == end || load<u8>(at) >= 0x80) && !skipVarints(at, end, 1)) return 0;
    at = readVarint(at);
    length = varint;
    if (style == StateLength.varint) return at;
    length /= firstChild(node).width;
    return length * firstChild(node).width == varint ? at : invalid();
  }
  const limit = <u64>node.limit;
  length = style == StateLength.constant ? limit : counted <= limit ? counted : style == StateLength.capped ? limit : 0;
  return at;
}

function writeLength(node: StateNode, at: usize, count: u32): usize {
  const style = node.style;
  if (style == StateLength.varint) return writeVarint(at, count);
  if (style == StateLength.inBytes) return writeVarint(at, count * firstChild(node).width);
  store<u64>(at, count);
  return style <= <u32>StateLength.uint64 ? at + style : at;
}

@inline function isPresent(node: StateNode, at: usize): bool {
  if (node.style == StateFlag.length) return load<i32>(at) >= 0;
  return (load<u8>(at) != 0) == (node.style == StateFlag.present);
}

@inline function flagBytes(node: StateNode, present: bool): usize {
  return node.style != StateFlag.length ? 1 : present ? 0 : 4;
}

function scanItems(item: StateNode, at: usize, end: usize, count: u64): usize {
  // Every item takes a byte at least, so this refuses a count that the data cannot hold.
  if (!skip(at, end, count)) return 0;
  if (item.kind == StateKind.fixed) return skip(at, end, count * item.limit);
  if (item.kind == StateKind.varint) return skipVarints(at, end, count);
  for (; count > 0 && at; count--) at = scan(item, at, end);
  return at;
}

/** A u64 count, and then a u64 for every slot or, if the count is small, each u16 slot that is in use with its u64. */
function scanTimings(at: usize, end: usize): usize {
  if (!skip(at, end, 8)) return 0;
  if (load<u64>(at) > TIMING_SLOTS / 2) return skip(at, end, 8 + TIMING_SLOTS * 8);
  for (at += 8; at && skip(at, end, 2); at = skip(at, end, 10)) {
    if (load<u16>(at) == MAX_TIMING) return at + 2;
    if (load<u16>(at) >= TIMING_SLOTS) return invalid();
  }
  return 0;
}

// Scanning, reading and writing each step through the nodes that most states are made of in one loop.
// A tuple or a present value only leads on to the next node. The other kinds go by a call.

/** Gives the address after the value, or 0 if the bytes are bad. */
function scan(node: StateNode, at: usize, end: usize): usize {
  for (const stop = after(node); node != stop; node = firstChild(node)) {
    const kind = node.kind;
    if (kind == StateKind.fixed && node.limit <= end - at) at += node.limit;
    else if (kind == StateKind.tuple) continue;
    else if (kind == StateKind.varint && at < end && load<u8>(at) < 0x80) at++;
    else if (kind == StateKind.optional && end - at >= flagBytes(node, false) && isPresent(node, at)) at += flagBytes(node, true);
    else if (kind == StateKind.bytes && node.style == StateLength.int32 && end - at >= 4 && load<u32>(at) <= end - at - 4) {
      addToTotal(node, load<u32>(at));
      at += 4 + load<u32>(at);
    } else {
      if (!(at = scanOther(node, at, end))) break;
      node = lastOf(node);
    }
  }
  return at;
}

function scanOther(node: StateNode, at: usize, end: usize): usize {
  let child = firstChild(node);
  switch (node.kind) {
    case StateKind.count:
      counted = loadWidth(at, node.width);
      return skip(at, end, node.width);
    case StateKind.fixed:
      return skip(at, end, node.limit);
    case StateKind.varint:
      return skipVarints(at, end, 1);
    case StateKind.bytes:
      if (!(at = scanLength(node, at, end))) return 0;
      addToTotal(node, length);
      return skip(at, end, length);
    case StateKind.array:
      if (!(at = scanLength(node, at, end))) return 0;
      addToTotal(node, length);
      return scanItems(child, at, end, length);
    case StateKind.optional: {
      if (!skip(at, end, flagBytes(node, false))) return 0;
      scan(child, constantOf(node), constantOf(node) + node.constantBytes);
      return at + flagBytes(node, false);
    }
    case StateKind.sized:
      if (!(at = scanLength(node, at, end)) || !(end = skip(at, end, length))) return 0;
      return scan(child, at, end) ? end : invalid();
    case StateKind.prefixed: {
      const next = scan(child, at, end);
      if (next && node.limit && memory.compare(at, constantOf(node), node.constantBytes)) return invalid();
      return next ? scan(after(child), next, end) : 0;
    }
    case StateKind.opaque: {
      const next = scan(child, at, end);
      addToTotal(node, next - at);
      return next;
    }
    case StateKind.choice:
      if (!skip(at, end, 1)) return 0;
      for (let tag = node.limit; child != after(node); child = after(child)) {
        if (load<u8>(at) == tag++) return scan(child, at + 1, end);
      }
      return invalid();
  }
  return scanTimings(at, end);
}

@inline function appendBytes(node: StateNode, row: usize, source: usize, size: usize): void {
  const start = get<u32>(node.offsets, row);
  if (size <= 16) v128.store(node.values + start, v128.load(source));
  else copy(node.values + start, source, size);
  set<u32>(node.offsets, row + 1, start + <u32>size);
}

/** Some releases of ClickHouse left the NUL out. */
@inline export function readString(node: StateNode, row: usize, at: usize, size: usize): usize {
  appendBytes(node, row, at, size - <usize>(node.limit != 0 && size > 0 && load<u8>(at + size - 1) == 0));
  return at + size;
}

@inline function readFixed(node: StateNode, at: usize, row: usize): usize {
  copyLoosely(node.values + row * node.width, at, node.width);
  return at + node.limit;
}

/** Rows are read in order, so what is written past the end of one is overwritten by the next. */
function read(node: StateNode, at: usize, row: usize): usize {
  for (const stop = after(node); node != stop; node = firstChild(node)) {
    const kind = node.kind;
    if (kind == StateKind.fixed) at = readFixed(node, at, row);
    else if (kind == StateKind.tuple) continue;
    else if (kind == StateKind.varint) {
      at = readVarint(at);
      set<u64>(node.values, row, varint);
    } else if (kind == StateKind.optional && isPresent(node, at)) {
      store<u64>(node.values + row * node.width, <u64>(node.style != StateFlag.absent));
      at += flagBytes(node, true);
    } else if (kind == StateKind.bytes && node.style == StateLength.int32) at = readString(node, row, at + 4, load<u32>(at));
    else {
      at = readOther(node, at, row);
      node = lastOf(node);
    }
  }
  return at;
}

function readOther(node: StateNode, at: usize, row: usize): usize {
  const child = firstChild(node);
  switch (node.kind) {
    case StateKind.count:
      counted = loadWidth(at, node.width);
      return readFixed(node, at, row);
    case StateKind.bytes:
      at = scanLength(node, at, NO_END);
      return readString(node, row, at, <usize>length);
    case StateKind.array: {
      at = scanLength(node, at, NO_END);
      const start = get<u32>(node.offsets, row);
      const count = <u32>length;
      set<u32>(node.offsets, row + 1, start + count);
      if (isPacked(child)) {
        copy(child.values + start * child.width, at, count * child.width);
        return at + count * child.width;
      }
      for (let item = start; item < start + count; item++) at = read(child, at, item);
      return at;
    }
    case StateKind.optional:
      store<u64>(node.values + row * node.width, <u64>(node.style == StateFlag.absent));
      read(child, constantOf(node), row);
      return at + flagBytes(node, false);
    case StateKind.sized: {
      at = scanLength(node, at, NO_END);
      const end = at + <usize>length;
      read(child, at, row);
      return end;
    }
    case StateKind.prefixed:
      return read(after(child), scan(child, at, NO_END), row);
  }
  const end = scan(child, at, NO_END);
  appendBytes(node, row, at, end - at);
  return end;
}

@inline function writeFixed(node: StateNode, at: usize, row: usize): usize {
  copyLoosely(at, node.values + row * node.width, node.width);
  if (node.limit > node.width) v128.store(at + node.width, i64x2.splat(0));
  return at + node.limit;
}

function write(node: StateNode, at: usize, row: usize): usize {
  for (const stop = after(node); node != stop; node = firstChild(node)) {
    const kind = node.kind;
    if (kind == StateKind.fixed || kind == StateKind.count) at = writeFixed(node, at, row);
    else if (kind == StateKind.tuple) continue;
    else if (kind == StateKind.varint) at = writeVarint(at, get<u64>(node.values, row));
    else if (kind == StateKind.optional) {
      const isSet = loadWidth(node.values + row * node.width, node.width) != 0;
      const present = isSet != (node.style == StateFlag.absent);
      store<i32>(at, node.style == StateFlag.length ? -1 : <i32>isSet);
      at += flagBytes(node, present);
      if (!present) node = lastOf(node);
    } else {
      at = writeOther(node, at, row);
      node = lastOf(node);
    }
  }
  return at;
}

function writeOther(node: StateNode, at: usize, row: usize): usize {
  const child = firstChild(node);
  switch (node.kind) {
    case StateKind.sized: {
      const size = write(child, at + 1, row) - at - 1;
      if (size >= 0x80) memory.copy(at + (38 - clz(<u32>size)) / 7, at + 1, size);
      return writeVarint(at, size) + size;
    }
    case StateKind.prefixed:
      copy(at, constantOf(node), node.constantBytes);
      return write(after(child), at + node.constantBytes, row);
  }
  const start = get<u32>(node.offsets, row);
  const count = get<u32>(node.offsets, row + 1) - start;
  if (node.kind != StateKind.array) {
    if (node.kind == StateKind.bytes) at = writeLength(node, at, count + node.limit);
    copy(at, node.values + start, count);
    store<u8>(at + count, 0);
    return at + count + node.limit;
  }
  at = writeLength(node, at, count);
  if (isPacked(child)) {
    copy(at, child.values + start * child.width, count * child.width);
    return at + count * child.width;
  }
  for (let item = start; item < start + count; item++) at = write(child, at, item);
  return at;
}

/** After a scan has stopped early: how many more bytes it needed, or 0 if those that it had make no sense. @kernel */
export function stateShortfall(): f64 {
  return <f64>shortfall;
}

/** Finds where each state from `row` on ends. They lie end to end. Gives how many are whole. @kernel */
export function splitStates(program: usize, start: usize, sizeBytes: usize, row: usize, count: usize, offsets: usize): i32 {
  for (let at = start + get<u32>(offsets, row); row < count; row++) {
    if (!(at = scan(changetype<StateNode>(program), at, start + sizeBytes))) return <i32>row;
    set<u32>(offsets, row + 1, <u32>(at - start));
  }
  return <i32>count;
}

/** Gives how many states are sound, up to the first that is not. No bytes stand for those at `empty`. @kernel */
export function scanStates(program: usize, offsets: usize, bytes: usize, count: usize, empty: usize, emptyBytes: usize): i32 {
  for (let row: usize = 0; row < count; row++) {
    const start = bytes + get<u32>(offsets, row);
    const end = bytes + get<u32>(offsets, row + 1);
    if (start == end) scan(changetype<StateNode>(program), empty, empty + emptyBytes);
    else if (scan(changetype<StateNode>(program), start, end) != end) return <i32>row;
  }
  return <i32>count;
}

/** Fills the nodes' columns, which have room for what `scanStates` counted. @kernel */
export function readStates(program: usize, offsets: usize, bytes: usize, count: usize, empty: usize): void {
  for (let row: usize = 0; row < count; row++) {
    const start = get<u32>(offsets, row);
    read(changetype<StateNode>(program), start == get<u32>(offsets, row + 1) ? empty : bytes + start, row);
  }
}

/** @kernel */
export function writeStates(program: usize, count: usize, offsets: usize, bytes: usize): void {
  set<u32>(offsets, 0, 0);
  for (let row: usize = 0, at = bytes; row < count; row++) {
    at = write(changetype<StateNode>(program), at, row);
    set<u32>(offsets, row + 1, <u32>(at - bytes));
  }
}

// The quick way for states that are records: numbers of up to 16 bytes and strings with an i32 length, all present. It gives up on anything
// else, even on bad bytes, and leaves that to state-layout.ts.
import { get, sameBytes, set } from '../memory';
import { after, firstChild, readString, StateFlag, StateKind, StateNode } from './state-layout';
import { readVarint, varint } from './varint';

/** Gives the address after a varint of up to eight bytes, and otherwise one past any end. */
@inline function skipVarint(at: usize): u64 {
  const lastBits = ~load<u64>(at) & 0x8080808080808080;
  return lastBits ? <u64>at + (ctz(lastBits) >> 3) + 1 : u32.MAX_VALUE;
}

/** Gives the address after a node's own bytes, or one past any end. */
@inline function skipField(node: StateNode, kind: u32, at: usize): u64 {
  if (kind == StateKind.fixed) return <u64>at + node.limit;
  if (kind == StateKind.varint) return skipVarint(at);
  if (kind == StateKind.bytes) return <u64>at + 4 + load<u32>(at);
  if (kind == StateKind.tuple || node.style == StateFlag.length) return at;
  return load<u8>(at) == <u8>(node.style == StateFlag.present) ? <u64>at + 1 : u32.MAX_VALUE;
}

/** `splitStates` for records. Gives the row at which it gave up, or else `count`. @kernel */
export function splitRecords(program: usize, start: usize, sizeBytes: usize, count: usize, offsets: usize): i32 {
  const stop = after(changetype<StateNode>(program));
  const end = <u64>start + sizeBytes;
  for (let row: usize = 0, at = start; row < count; row++) {
    for (let node = changetype<StateNode>(program); node != stop; node = firstChild(node)) {
      const next = skipField(node, node.kind, at);
      if (next > end) return <i32>row;
      at = <usize>next;
    }
    set<u32>(offsets, row + 1, <u32>(at - start));
  }
  return <i32>count;
}

/** Each caller passes a constant for `kind`, so that it gets a loop of its own. */
@inline function readField(node: StateNode, kind: u32, cursors: usize, ends: usize, bytes: usize, count: usize): bool {
  const values = node.values;
  const width = node.width;
  for (let row: usize = 0; row < count; row++) {
    const at = bytes + get<u32>(cursors, row);
    const next = skipField(node, kind, at);
    if (next > <u64>bytes + get<u32>(ends, row)) return false;
    set<u32>(cursors, row, <u32>next - bytes);
    if (kind == StateKind.fixed) v128.store(values + row * width, v128.load(at));
    else if (kind == StateKind.optional) store<u64>(values + row * width, <u64>(node.style != StateFlag.absent));
    else if (kind == StateKind.bytes) readString(node, row, at + 4, load<u32>(at));
    else {
      readVarint(at);
      set<u64>(values, row, varint);
    }
  }
  return true;
}

/** `scanStates` and `readStates` in one, a field at a time. `cursors` starts as the offsets. Gives false if it gave up. @kernel */
export function readRecords(program: usize, offsets: usize, bytes: usize, count: usize, cursors: usize): bool {
  const ends = offsets + 4;
  for (let node = changetype<StateNode>(program), stop = after(node); node != stop; node = firstChild(node)) {
    let isSound = true;
    if (node.kind == StateKind.fixed) isSound = readField(node, StateKind.fixed, cursors, ends, bytes, count);
    else if (node.kind == StateKind.varint) isSound = readField(node, StateKind.varint, cursors, ends, bytes, count);
    else if (node.kind == StateKind.optional) isSound = readField(node, StateKind.optional, cursors, ends, bytes, count);
    else if (node.kind == StateKind.bytes) isSound = readField(node, StateKind.bytes, cursors, ends, bytes, count);
    if (!isSound) return false;
  }
  return sameBytes(cursors, ends, count * 4);
}

// What casts from a string column need besides the parsers of cells.
import { get, set } from '../memory';
import { byteAt, isDigit } from '../strings/characters';
import { cellAt, CellKind } from './cells';
import { storeInteger } from './parse-numbers';

/** What a value's text may look like. `other` can be anything. @shared */
export const enum TextShape { integer, decimal, float, basicTime, other }

/** A parser of cells reads every integer of fewer characters that fits its type, unless that has a plus or is -0. */
const MIN_UNREAD_SIZE: usize = 19;

/** @kernel */
export function stringsToCells(offsets: usize, bytes: usize, count: usize, cells: usize): void {
  for (let row: usize = 0; row < count; row++) cellAt(cells, row).put(bytes + get<u32>(offsets, row), bytes + get<u32>(offsets, row + 1), CellKind.bare);
}

@inline
function mayBeValue(start: usize, size: usize, shape: TextShape): bool {
  if (size == 0) return false;
  const first = byteAt(start);
  const hasSign = first == 0x2b || first == 0x2d;
  if (shape == TextShape.basicTime) return isDigit(first) || hasSign;
  if (shape == TextShape.integer && first != 0x2b && size < MIN_UNREAD_SIZE && load<u16>(start) != 0x302d) return false;
  // nan and inf.
  const name = load<u32>(start + <usize>hasSign) & 0xdfdfdf;
  if (shape == TextShape.float && (name == 0x4e414e || name == 0x464e49)) return true;
  for (let at = start; at < start + size; at++) {
    const byte = byteAt(at);
    if (!isDigit(byte) && byte != 0x2b && byte != 0x2d && byte != 0x2e && (byte | 32) != 0x65) return false;
  }
  return true;
}

/**
 * Takes off the list of declined rows those that no parser would read, and gives the number left. Those become zero,
 * and are marked in `nulls`. @kernel
 */
export function dropHopelessCells(cells: usize, declined: usize, count: usize, shape: TextShape, width: u32, target: usize, nulls: usize): i32 {
  let keptCount = 0;
  for (let index: usize = 0; index < count; index++) {
    const row = get<u32>(declined, index);
    const cell = cellAt(cells, row);
    if (mayBeValue(cell.start, cell.size, shape)) {
      set<u32>(declined, keptCount++, row);
    } else {
      storeInteger(target, row, width, 0);
      store<u8>(nulls + row, 1);
    }
  }
  return keptCount;
}

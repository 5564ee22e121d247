// FPC guesses each float in two ways, from a hash of the recent values and from a hash of their differences, and
// stores the better guess xor the value, without its high zero bytes. Each pair of values shares a header byte, the
// first in its high half: one bit for "guessed by difference", then three that count the zero bytes.
//
// A guess is looked up by a hash of `level` bits. A level of 28 would need gigabytes, so the two tables have
// `tableBits` bits, and when that is fewer they are open hash tables. An entry is a u64 guess and a u32 hash plus 1.

const ENTRY_BYTES: usize = 16;

let hashMask: u32 = 0;
let indexBits: u32 = 0;
let valueTable: usize = 0;
let valueHash: u32 = 0;
let valueEntry: usize = 0;
let deltaHash: u32 = 0;
let deltaEntry: usize = 0;
let previous: u64 = 0;

@inline function entryFor(table: usize, hash: u32): usize {
  const indexMask = (<u32>1 << indexBits) - 1;
  if (indexMask === hashMask) return table + <usize>hash * ENTRY_BYTES;
  let index = (hash * <u32>2654435761) >> (32 - indexBits);
  while (true) {
    const key = load<u32>(table + <usize>index * ENTRY_BYTES, 8);
    if (key === 0 || key === hash + 1) break;
    index = (index + 1) & indexMask;
  }
  store<u32>(table + <usize>index * ENTRY_BYTES, hash + 1, 8);
  return table + <usize>index * ENTRY_BYTES;
}

@inline function findEntries(): void {
  valueEntry = entryFor(valueTable, valueHash);
  deltaEntry = entryFor(valueTable + (ENTRY_BYTES << <usize>indexBits), deltaHash);
}

function startGuessing(level: u32, tables: usize, tableBits: u32): void {
  memory.fill(tables, 0, (2 * ENTRY_BYTES) << <usize>tableBits);
  hashMask = (<u32>1 << level) - 1;
  indexBits = tableBits;
  valueTable = tables;
  valueHash = 0;
  deltaHash = 0;
  previous = 0;
  findEntries();
}

@inline function guess<T>(byDelta: bool): u64 {
  return byDelta ? <u64>(<T>(load<u64>(deltaEntry) + previous)) : load<u64>(valueEntry);
}

@inline function learn<T>(value: u64): void {
  const delta = <u64>(<T>(value - previous));
  store<u64>(valueEntry, value);
  store<u64>(deltaEntry, delta);
  previous = value;
  valueHash = (sizeof<T>() === 8 ? (valueHash << 6) ^ <u32>(value >> 48) : (valueHash << 1) ^ <u32>(value >> 22)) & hashMask;
  deltaHash = (sizeof<T>() === 8 ? (deltaHash << 2) ^ <u32>(delta >> 40) : (deltaHash << 4) ^ <u32>(delta >> 23)) & hashMask;
  findEntries();
}

/** Three bits cannot count from 0 to 8, so a Float64 has no code for 4 zero bytes. */
@inline function zeroBytesOf<T>(code: usize): usize {
  return sizeof<T>() === 8 && code > 3 ? code + 1 : code;
}

/** The first `length` bytes at `address`, from 0 to 8. */
@inline function lowBytes(address: usize, length: usize): u64 {
  return length === 0 ? 0 : load<u64>(address) & (u64.MAX_VALUE >> (64 - <u64>length * 8));
}

/** The source is padded with zeros to whole pairs. Gives the number of bytes written. @kernel T=u32,u64 */
export function fpcEncode<T>(source: usize, sourceBytes: usize, target: usize, level: u32, tables: usize, tableBits: u32): usize {
  startGuessing(level, tables, tableBits);
  let output = target;
  for (let offset: usize = 0; offset < sourceBytes; ) {
    const headerAddress = output++;
    let header: usize = 0;
    for (let half = 0; half < 2; half++, offset += sizeof<T>()) {
      const value = offset < sourceBytes ? lowBytes(source + offset, min<usize>(sourceBytes - offset, sizeof<T>())) : 0;
      const byDelta = clz(guess<T>(true) ^ value) > clz(guess<T>(false) ^ value);
      const remainder = guess<T>(byDelta) ^ value;
      const zeroBytes = <usize>(clz(remainder) >> 3) - (8 - sizeof<T>());
      const code = sizeof<T>() === 8 && zeroBytes > 3 ? zeroBytes - 1 : zeroBytes;
      header = (header << 4) | (byDelta ? 8 : 0) | code;
      store<u64>(output, remainder);
      output += sizeof<T>() - zeroBytesOf<T>(code);
      learn<T>(value);
    }
    store<u8>(headerAddress, <u8>header);
  }
  return output - target;
}

/** Gives 1 if the source holds exactly the pairs that fill the target, otherwise 0. @kernel T=u32,u64 */
export function fpcDecode<T>(
  source: usize,
  sourceBytes: usize,
  target: usize,
  targetBytes: usize,
  level: u32,
  tables: usize,
  tableBits: u32,
): i32 {
  startGuessing(level, tables, tableBits);
  const end = source + sourceBytes;
  for (let offset: usize = 0; offset < targetBytes; ) {
    if (source >= end) return 0;
    let header = <usize>load<u8>(source++);
    for (let half = 0; half < 2; half++, offset += sizeof<T>(), header <<= 4) {
      const zeroBytes = zeroBytesOf<T>((header >> 4) & 7);
      if (zeroBytes > sizeof<T>()) return 0;
      const value = guess<T>((header & 0x80) !== 0) ^ lowBytes(source, sizeof<T>() - zeroBytes);
      source += sizeof<T>() - zeroBytes;
      store<T>(target + offset, <T>value);
      learn<T>(value);
    }
  }
  return <i32>(source === end);
}

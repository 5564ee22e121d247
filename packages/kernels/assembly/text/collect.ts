// Turns the tokens of rows into records: for each token its rows, as varints. Each is the distance from the row before,
// or for the first from row -1.
import { readVarint, varint, writeVarint } from '../aggregates/varint';
import { cityHash64, hash128to64 } from '../hash/city';
import { get, set } from '../memory';

/** The flags of a posting list in the dictionary. */
export const enum ListFlag { raw = 1, embedded = 2, singleBlock = 4, packed = 8, hasBlockIndex = 16, hasPositions = 32 }

@unmanaged
class Tally {
  /** One more than the token's last row. */
  rowEnd: u32;
  /** The size of its record, and then where its next varint goes. */
  sizeBytes: u32;
}

@inline
function tallyOf(tallies: usize, id: u32): Tally {
  return changetype<Tally>(tallies + id * 8);
}

/** Writes a token's number and a distance for each row that has it, and gives the address after them. @kernel */
export function notePostings(ids: usize, offsets: usize, rowCount: u32, firstRow: u32, tallies: usize, pairs: usize): usize {
  for (let row: u32 = 0; row < rowCount; row++) {
    const rowEnd = firstRow + row + 1;
    for (let item = get<u32>(offsets, row), end = get<u32>(offsets, row + 1); item < end; item++) {
      const id = get<u32>(ids, item);
      const tally = tallyOf(tallies, id);
      const distance = rowEnd - tally.rowEnd;
      tally.rowEnd = rowEnd;
      // A token that the row has had already takes no bytes, and its pair is overwritten.
      tally.sizeBytes += (38 - clz(distance)) / 7;
      store<u32>(pairs, id);
      store<u32>(pairs, distance, 4);
      pairs += <usize>(distance != 0) << 3;
    }
  }
  return pairs;
}

/** Writes the offsets of the records, for the tokens in this order. @kernel */
export function placeRecords(order: usize, count: u32, tallies: usize, offsets: usize): void {
  let total: u32 = 0;
  for (let place: u32 = 0; place < count; place++) {
    const tally = tallyOf(tallies, get<u32>(order, place));
    const sizeBytes = tally.sizeBytes;
    set<u32>(offsets, place, total);
    tally.sizeBytes = total;
    total += sizeBytes;
  }
  set<u32>(offsets, count, total);
}

/** @kernel */
export function fillRecords(pairs: usize, end: usize, tallies: usize, records: usize): void {
  for (; pairs < end; pairs += 8) {
    const tally = tallyOf(tallies, load<u32>(pairs));
    tally.sizeBytes = <u32>(writeVarint(records + tally.sizeBytes, load<u32>(pairs, 4)) - records);
  }
}

@inline
export function hashOfToken(offsets: usize, bytes: usize, token: u32): u64 {
  const start = get<u32>(offsets, token);
  return cityHash64(bytes + start, get<u32>(offsets, token + 1) - start);
}

/** Adds a hash of each pair of a token and a row to the u64 at `sum`, so that their order does not matter. @kernel */
export function sumRecords(tokenOffsets: usize, tokens: usize, offsets: usize, records: usize, count: u32, sum: usize): void {
  let total = load<u64>(sum);
  for (let token: u32 = 0; token < count; token++) {
    const hash = hashOfToken(tokenOffsets, tokens, token);
    const end = records + get<u32>(offsets, token + 1);
    let row: u64 = <u64>-1;
    for (let at = records + get<u32>(offsets, token); at < end; ) {
      at = readVarint(at);
      row += varint;
      total += hash128to64(hash, row);
    }
  }
  store<u64>(sum, total);
}

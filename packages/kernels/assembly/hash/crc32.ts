// CRC-32 as in zlib, by slicing: sixteen bytes a step, with a table for each.
const POLYNOMIAL: u32 = 0xedb88320;
const TABLE_BYTES: usize = 1024;
const TABLES = memory.data(16 * 1024, 16);

@inline
function entry(table: usize, byte: u32): u32 {
  return load<u32>(TABLES + table * TABLE_BYTES + <usize>(byte & 255) * 4);
}

function fillTables(): void {
  for (let byte: u32 = 0; byte < 256; byte++) {
    let sum = byte;
    for (let table: usize = 0; table < 16; table++) {
      for (let bit = 0; bit < 8; bit++) sum = (sum >> 1) ^ ((sum & 1) * POLYNOMIAL);
      store<u32>(TABLES + table * TABLE_BYTES + <usize>byte * 4, sum);
    }
  }
}

/** What a word adds to the sum, when `after` more bytes follow it in its step. */
@inline
function ofWord(word: u32, after: usize): u32 {
  return entry(after + 3, word) ^ entry(after + 2, word >> 8) ^ entry(after + 1, word >> 16) ^ entry(after, word >> 24);
}

/** @kernel */
export function crc32(data: usize, length: usize): i32 {
  if (entry(0, 1) == 0) fillTables();
  const end = data + length;
  let sum = u32.MAX_VALUE;
  for (; data + 16 <= end; data += 16) {
    sum = ofWord(load<u32>(data, 12), 0) ^ ofWord(load<u32>(data, 8), 4) ^ ofWord(load<u32>(data, 4), 8) ^ ofWord(load<u32>(data) ^ sum, 12);
  }
  for (; data < end; data++) sum = entry(0, sum ^ load<u8>(data)) ^ (sum >> 8);
  return <i32>~sum;
}

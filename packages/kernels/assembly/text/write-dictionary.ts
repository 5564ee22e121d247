// Turns records in the order of their tokens into dictionary blocks and posting lists. A token may have several records
// in a row, whose rows ascend. Only one block of its list is held at a time.
import { copyBytes, extend, Sketches, Vector } from '../aggregates/pool';
import { readVarint, varint, writeVarint } from '../aggregates/varint';
import { get, sameBytes } from '../memory';
import { ListFlag } from './collect';
import { containerEnd, listRoom, PACKED_ROWS, writePackedList, writeRawList, writeRoaringList } from './write-lists';

const MAX_EMBEDDED_ROWS: u32 = 6;
const MAX_RAW_ROWS: u32 = 12;

/** It starts as zeros, but for the pool, the options and the addresses of its empty vectors. @shared */
@unmanaged
export class DictionaryWriter {
  pool: usize;
  maxBlockTokens: u32;
  isFrontCoded: u32;
  listBlockRows: u32;
  isPacked: u32;
  /** The open block's tokens and what it says of their lists, and how many of those are complete. */
  tokens: usize;
  infos: usize;
  tokenCount: u32;
  /** Posting lists that the caller has yet to take. */
  lists: usize;
  /** The latest token, its rows that are not yet written, and the offset and range of each block that is. */
  token: usize;
  rows: usize;
  blocks: usize;
  rowCount: u32;
  blockCount: u32;
}

/** The file offset of the first byte in `lists`. */
let listsOffset: u64 = 0;

@inline
function vector(address: usize): Vector {
  return changetype<Vector>(address);
}

/** Makes room at a vector's end, of which `keep` then says how much was used. */
@inline
function room(writer: DictionaryWriter, address: usize, sizeBytes: u32): usize {
  return extend(changetype<Sketches>(writer.pool), vector(address), sizeBytes);
}

@inline
function keep(address: usize, end: usize): void {
  vector(address).size = <u32>(end - vector(address).data);
}

function beginToken(writer: DictionaryWriter, token: usize, size: u32): void {
  const latest = vector(writer.token);
  let shared: u32 = 0;
  let at = room(writer, writer.tokens, size + 10);
  if (writer.isFrontCoded && writer.tokenCount > 0) {
    while (shared < min(size, latest.size) && load<u8>(token + shared) == load<u8>(latest.data + shared)) shared++;
    at = writeVarint(at, shared);
  }
  at = writeVarint(at, size - shared);
  copyBytes(at, token + shared, size - shared);
  keep(writer.tokens, at + size - shared);
  latest.size = 0;
  copyBytes(room(writer, writer.token, size), token, size);
}

function writeBlock(writer: DictionaryWriter, rows: usize, count: u32): void {
  let entry = writeVarint(room(writer, writer.blocks, 20), listsOffset + vector(writer.lists).size);
  entry = writeVarint(entry, get<u32>(rows, 0));
  keep(writer.blocks, writeVarint(entry, get<u32>(rows, count - 1)));
  writer.blockCount++;
  const target = room(writer, writer.lists, listRoom(count));
  if (writer.rowCount <= MAX_RAW_ROWS) keep(writer.lists, writeRawList(rows, count, target));
  else if (writer.isPacked) keep(writer.lists, writePackedList(rows, count, target));
  else keep(writer.lists, writeRoaringList(rows, count, target));
}

/** How many of the rows the next block would take, were they the last. A block ends with a whole group or container. */
function blockRowsOf(writer: DictionaryWriter, rows: usize, count: u32): u32 {
  const wanted = writer.listBlockRows;
  if (count <= wanted || writer.rowCount <= MAX_RAW_ROWS) return count;
  return writer.isPacked ? min((wanted + PACKED_ROWS - 1) & -PACKED_ROWS, count) : containerEnd(rows, wanted - 1, count);
}

/** Unless the list has ended, its last block stays, since later rows may belong in it. */
function writeBlocks(writer: DictionaryWriter, hasEnded: bool): void {
  const held = vector(writer.rows);
  let rows = held.data;
  let count = held.size >> 2;
  while (count > 0) {
    const taken = blockRowsOf(writer, rows, count);
    if (taken == count && !hasEnded) break;
    writeBlock(writer, rows, taken);
    rows += taken * 4;
    count -= taken;
  }
  if (rows != held.data && count > 0) memory.copy(held.data, rows, count * 4);
  held.size = count * 4;
}

function endToken(writer: DictionaryWriter): void {
  const rowCount = writer.rowCount;
  const blocks = vector(writer.blocks);
  if (rowCount <= MAX_EMBEDDED_ROWS) {
    const at = writeVarint(writeVarint(room(writer, writer.infos, 40), ListFlag.raw | ListFlag.embedded), rowCount);
    keep(writer.infos, writeRawList(vector(writer.rows).data, rowCount, at));
  } else {
    writeBlocks(writer, true);
    const isRaw = rowCount <= MAX_RAW_ROWS;
    const isSingle = isRaw || rowCount <= writer.listBlockRows;
    const form = isRaw ? ListFlag.raw : writer.isPacked ? ListFlag.packed | ListFlag.hasBlockIndex : 0;
    let at = writeVarint(room(writer, writer.infos, blocks.size + 16), form | (isSingle ? ListFlag.singleBlock : 0));
    at = writeVarint(at, rowCount);
    if (!isSingle) at = writeVarint(at, writer.blockCount);
    copyBytes(at, blocks.data, blocks.size);
    keep(writer.infos, at + blocks.size);
  }
  vector(writer.rows).size = 0;
  blocks.size = 0;
  writer.rowCount = 0;
  writer.blockCount = 0;
  writer.tokenCount++;
}

function addRows(writer: DictionaryWriter, at: usize, end: usize): void {
  const start = room(writer, writer.rows, <u32>(end - at) * 4);
  let target = start;
  for (let row: u32 = u32.MAX_VALUE; at < end; target += 4) {
    at = readVarint(at);
    row += <u32>varint;
    store<u32>(target, row);
  }
  keep(writer.rows, target);
  writer.rowCount += <u32>(target - start) >> 2;
  if (vector(writer.rows).size >> 2 > writer.listBlockRows) writeBlocks(writer, false);
}

/** Takes records from `first` on, and gives the one at which it stopped: `count`, unless a block is full. @kernel */
export function writeRecords(
  address: usize, offsetBytes: f64, tokenOffsets: usize, tokens: usize, offsets: usize, records: usize, first: u32, count: u32
): u32 {
  const writer = changetype<DictionaryWriter>(address);
  const latest = vector(writer.token);
  listsOffset = <u64>offsetBytes;
  for (let record = first; record < count; record++) {
    const token = tokens + get<u32>(tokenOffsets, record);
    const size = <u32>(tokens + get<u32>(tokenOffsets, record + 1) - token);
    if (writer.rowCount > 0 && !(size == latest.size && sameBytes(token, latest.data, size))) endToken(writer);
    if (writer.tokenCount == writer.maxBlockTokens) return record;
    if (writer.rowCount == 0) beginToken(writer, token, size);
    addRows(writer, records + get<u32>(offsets, record), records + get<u32>(offsets, record + 1));
  }
  return count;
}

/** After the last record. @kernel */
export function endRecords(address: usize, offsetBytes: f64): void {
  const writer = changetype<DictionaryWriter>(address);
  listsOffset = <u64>offsetBytes;
  if (writer.rowCount > 0) endToken(writer);
}

// An entry of a vector similarity index: ClickHouse's header, and then a graph as USearch 2 saves it.
//   u64 version, 1; u64 dimensions
//   u32 count; u32 bytes of a vector; the vectors, by slot
//   64 bytes: "usearch"; 3 × u16 version; a u8 each for the distance and the types of numbers, keys and slots;
//             u64 count; u64 removed count; u64 dimensions; zeros
//   u64 count; u64 links on a level; u64 links on the lowest; u64 top level; u64 slot of the entry node
//   i16 level of each slot
//   the node of each slot: see assembly/skip/vector-graph.ts in @mt/kernels
// Defined by ClickHouse in src/Storages/MergeTree/MergeTreeIndexVectorSimilarity.cpp, and by USearch in index_dense.hpp.
import { ByteReader, ByteWriter, decodeLatin1, MergeTreeError } from '@mt/bytes';
import type { Quantization, VectorDefinition } from './definition.js';
import { type LinkLimits, vectorBytesOf } from './sizes.js';

const VERSION = 1;
const MAGIC = 'usearch';
const USEARCH_VERSION = [2, 24, 0];
const LIBRARY_HEADER_BYTES = 64;
const KEY_TYPE = 14;
const SLOT_TYPE = 15;
const NUMBER_TYPES: Readonly<Record<Quantization, number>> = { b1: 1, bf16: 4, f64: 10, f32: 11, f16: 12, i8: 23 };
const DISTANCE_LETTERS = { L2Distance: 'e', cosineDistance: 'c', dotProduct: 'i' };
const HAMMING_LETTER = 'b';

export const VECTORS_OFFSET = 24;
const GRAPH_HEADER_BYTES = LIBRARY_HEADER_BYTES + 40;

export interface GraphShape extends LinkLimits {
  readonly nodeCount: number;
  readonly topLevel: number;
  readonly entrySlot: number;
}

export function levelsOffsetOf(definition: VectorDefinition, nodeCount: number): number {
  return VECTORS_OFFSET + nodeCount * vectorBytesOf(definition) + GRAPH_HEADER_BYTES;
}

function distanceLetter({ distance, quantization }: VectorDefinition): string {
  return quantization === 'b1' ? HAMMING_LETTER : DISTANCE_LETTERS[distance];
}

/** Writes all of an entry but its vectors, levels and nodes. */
export function writeHeaders(entry: Uint8Array, definition: VectorDefinition, shape: GraphShape): void {
  const { dimensions, quantization } = definition;
  const { nodeCount, maxLinks, maxBaseLinks, topLevel, entrySlot } = shape;
  const first = new ByteWriter();
  for (const value of [VERSION, dimensions]) first.uint64(value);
  for (const value of [nodeCount, vectorBytesOf(definition)]) first.uint32(value);
  entry.set(first.written());

  const second = new ByteWriter();
  second.latin1(MAGIC);
  for (const number of USEARCH_VERSION) second.uint16(number);
  second.latin1(distanceLetter(definition));
  for (const type of [NUMBER_TYPES[quantization], KEY_TYPE, SLOT_TYPE]) second.uint8(type);
  for (const value of [nodeCount, 0, dimensions]) second.uint64(value);
  second.bytes(new Uint8Array(LIBRARY_HEADER_BYTES - second.length));
  for (const value of [nodeCount, maxLinks, maxBaseLinks, topLevel, entrySlot]) second.uint64(value);
  entry.set(second.written(), levelsOffsetOf(definition, nodeCount) - GRAPH_HEADER_BYTES);
}

export function badEntry(what: string, expected: string | number, found: string | number): MergeTreeError {
  return new MergeTreeError('INCORRECT_DATA', `In a vector index, ${what}: expected ${expected}, found ${found}`);
}

export function requireEqual(what: string, expected: string | number, found: string | number): void {
  if (found !== expected) throw badEntry(what, expected, found);
}

function readLibraryHeader(reader: ByteReader, definition: VectorDefinition, nodeCount: number): void {
  requireEqual('the magic word', MAGIC, decodeLatin1(reader.bytes(MAGIC.length)));
  const [majorVersion] = USEARCH_VERSION.map(() => reader.uint16());
  requireEqual('the version of USearch', USEARCH_VERSION[0], majorVersion);
  requireEqual('the distance', distanceLetter(definition), decodeLatin1(reader.bytes(1)));
  requireEqual('the type of numbers', NUMBER_TYPES[definition.quantization], reader.uint8());
  requireEqual('the type of keys', KEY_TYPE, reader.uint8());
  requireEqual('the type of slots', SLOT_TYPE, reader.uint8());
  requireEqual('the count of keys', nodeCount, reader.size64());
  requireEqual('the count of removed keys', 0, reader.size64());
  requireEqual('the dimensions', definition.dimensions, reader.size64());
}

/** Checks the headers against the definition and each other, and leaves the reader at the levels. */
export function readHeaders(reader: ByteReader, definition: VectorDefinition): GraphShape {
  requireEqual('the version', VERSION, reader.size64());
  requireEqual('the dimensions', definition.dimensions, reader.size64());
  const nodeCount = reader.uint32();
  requireEqual('the size of a vector', vectorBytesOf(definition), reader.uint32());
  reader.skip(nodeCount * vectorBytesOf(definition));
  readLibraryHeader(new ByteReader(reader.bytes(LIBRARY_HEADER_BYTES)), definition, nodeCount);
  requireEqual('the count of nodes', nodeCount, reader.size64());
  const [maxLinks, maxBaseLinks, topLevel, entrySlot] = Array.from({ length: 4 }, () => reader.size64());
  if (maxLinks < 1 || maxLinks > maxBaseLinks) throw badEntry('the links of a level', `1 to ${maxBaseLinks}`, maxLinks);
  if (entrySlot >= nodeCount) throw badEntry('the entry node', `a slot below ${nodeCount}`, entrySlot);
  return { nodeCount, maxLinks, maxBaseLinks, topLevel, entrySlot };
}

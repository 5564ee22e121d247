// What is known of one key's values on one side of a join, in a form that the other side's scan can use.
import {
  type Block,
  type Column,
  containsType,
  copyColumn,
  type DataType,
  type Field,
  flattenDeep,
  hashRows,
  isFixed,
  isFloatingPoint,
  minMax,
  takeNumbers,
  unwrapType,
  type Value,
} from '@mt/columns';
import { type Arena, withArena } from '@mt/kernels';
import { kernels } from '@mt/kernels/internal';
import { totalRows } from '../exchange/packed-rows.js';
import { joinedColumn } from './join-table.js';
import { addressOfValues, type KeyBitmap, keyBitmapOf, rowsInBitmap } from './key-bitmap.js';
import { originalRows, presentKeys } from './present-keys.js';

// With this many or up to twice as many, at most about one row in a hundred passes wrongly.
const BLOOM_BITS_PER_KEY = 12;
const MIN_BLOOM_WORDS = 64;
// Indexes take a list as JavaScript values, and a longer one seldom leaves out a granule that its range would not.
const MAX_LISTED_KEYS = 1024;

/** `assembly/join/key-bloom.ts` gives the layout. */
interface KeyBloom {
  readonly kind: 'bloom';
  readonly type: DataType;
  readonly words: BigUint64Array;
}

/** Holds every key, and perhaps some other values. It is plain data. */
export type KeyFilter = KeyBitmap | KeyBloom;

export interface KeySummary {
  readonly filter: KeyFilter;
  /** For indexes: the keys if they are few, and their range. */
  readonly members?: Column;
  readonly range?: readonly [least: Value, greatest: Value];
}

const shiftOf = ({ length }: BigUint64Array): number => 32 - Math.log2(length);

function hashesOf(keys: Column, type: DataType, arena: Arena): Uint32Array {
  if (keys.kind !== 'dictionary' || keys.keys.length > keys.length) return hashRows([keys], [type], keys.length, arena);
  return takeNumbers(hashesOf(keys.keys, type, arena), keys.indexes, arena);
}

function keyBloomOf(keys: Column, type: DataType, arena: Arena): KeyBloom {
  const wordCount = Math.max((keys.length * BLOOM_BITS_PER_KEY) / 64, MIN_BLOOM_WORDS);
  const words = arena.zeros(BigUint64Array, 2 ** Math.ceil(Math.log2(wordCount)));
  kernels.addToKeyBloom(hashesOf(keys, type, arena).byteOffset, keys.length, shiftOf(words), words.byteOffset);
  return { kind: 'bloom', type, words };
}

function boundsForIndexes(keys: Column, type: DataType, arena: Arena): Omit<KeySummary, 'filter'> {
  // A join compares floats by their bits, and an index by their values.
  if (containsType(type, isFloatingPoint) || !(isFixed(type) || type.kind === 'String')) return {};
  return {
    members: keys.length <= MAX_LISTED_KEYS ? copyColumn(flattenDeep(keys, arena)) : undefined,
    range: isFixed(type) && type.element && keys.length > 0 ? minMax(keys, type) : undefined,
  };
}

export function summarizeKey(blocks: readonly Block[], key: Field): KeySummary {
  const type = unwrapType(key.type);
  return withArena((arena) => {
    const [keys] = presentKeys([joinedColumn(blocks, key, arena)], totalRows(blocks), arena).columns;
    const filter = keyBitmapOf(keys, type, arena, arena) ?? keyBloomOf(keys, type, arena);
    return { filter: { ...filter, words: filter.words.slice() }, ...boundsForIndexes(keys, type, arena) };
  });
}

function rowsInBloom({ type, words }: KeyBloom, keys: Column, arena: Arena): Uint32Array {
  const hashes = hashesOf(keys, type, arena).byteOffset;
  const rows = arena.array(Uint32Array, keys.length);
  return rows.subarray(
    0,
    kernels.rowsInKeyBloom(hashes, keys.length, shiftOf(words), words.byteOffset, rows.byteOffset),
  );
}

/** The rows that pass a filter whose words lie in the heap. */
export function rowsInFilter(filter: KeyFilter, column: Column, arena: Arena): Uint32Array {
  const present = presentKeys([column], column.length, arena);
  const [keys] = present.columns;
  const places =
    filter.kind === 'bitmap'
      ? rowsInBitmap(filter, addressOfValues(keys, arena), keys.length, arena)
      : rowsInBloom(filter, keys, arena);
  return originalRows(present, places, arena);
}

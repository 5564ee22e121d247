// Integer keys that lie close together need no hashing: a bit for each number in their range is smaller than a table.
import { type Column, type DataType, type FixedColumn, flatten, isFixed, numberBounds } from '@mt/columns';
import type { Arena } from '@mt/kernels';
import { kernels } from '@mt/kernels/internal';

// Clearing a bitmap must not cost much more than the keys do.
const FREE_BITS = 2 ** 18;
const MAX_BITS_PER_KEY = 2 ** 13;
// Past the size of the cache, it must also be no larger than a hash table.
const CACHED_BITS = 2 ** 24;
const MAX_UNCACHED_BITS_PER_KEY = 64;
const MAX_BITS = 2 ** 31;

/** Plain data. `assembly/join/key-bitmap.ts` gives the layout. */
export interface KeyBitmap {
  readonly kind: 'bitmap';
  readonly element: 'u8' | 'u16' | 'u32' | 'u64';
  readonly least: bigint;
  readonly bitCount: number;
  readonly words: BigUint64Array;
}

function maxBitsFor(keyCount: number): number {
  const cached = Math.min(FREE_BITS + keyCount * MAX_BITS_PER_KEY, CACHED_BITS);
  return Math.min(Math.max(cached, keyCount * MAX_UNCACHED_BITS_PER_KEY), MAX_BITS);
}

export function addressOfValues(keys: Column, arena: Arena): number {
  return arena.address((flatten(keys, arena) as FixedColumn).data);
}

/** The set of some keys, of which none is NULL, if they suit a bitmap. It lies in `arena`. */
export function keyBitmapOf(keys: Column, type: DataType, arena: Arena, scratch: Arena): KeyBitmap | undefined {
  if (!isFixed(type) || !type.element || type.element[0] === 'f' || keys.length === 0) return undefined;
  const data = scratch.inHeap((flatten(keys, scratch) as FixedColumn).data);
  const [least, greatest] = numberBounds(data, type.element, scratch).map(BigInt);
  const bitCount = Number(greatest - least) + 1;
  if (bitCount > maxBitsFor(keys.length)) return undefined;
  const element = `u${type.width * 8}` as KeyBitmap['element'];
  const words = arena.zeros(BigUint64Array, Math.ceil((bitCount + 1) / 64));
  kernels.setKeyBits[element](data.byteOffset, keys.length, least, words.byteOffset);
  return { kind: 'bitmap', element, least, bitCount, words };
}

/** The rows whose keys, which lie at an address, are in the set. */
export function rowsInBitmap(bitmap: KeyBitmap, keys: number, rowCount: number, arena: Arena): Uint32Array {
  const { element, least, bitCount, words } = bitmap;
  const rows = arena.array(Uint32Array, rowCount);
  return rows.subarray(
    0,
    kernels.rowsInKeyBitmap[element](keys, rowCount, least, bitCount, words.byteOffset, rows.byteOffset),
  );
}

// Numbers the distinct keys of a join's build side, which are its groups, and finds those of the probe side among them.
import { type Column, type DataType, KeyTable, NOT_FOUND, sequence, takeNumbers } from '@mt/columns';
import type { Arena } from '@mt/kernels';
import { kernels } from '@mt/kernels/internal';
import { addressOfValues, type KeyBitmap, keyBitmapOf, rowsInBitmap } from './key-bitmap.js';
import { placesOfOthers } from './row-lists.js';

/** The rows whose keys were found, and the group of each. */
export interface Found {
  readonly rows: Uint32Array;
  readonly groups: Uint32Array;
}

export interface KeyIndex {
  readonly groupCount: number;
  find(keys: readonly Column[], rowCount: number, arena: Arena): Found;
}

/** A join without keys has one group, of all the rows. */
const oneGroup: KeyIndex = {
  groupCount: 1,
  find: (_, rowCount, arena) => ({ rows: sequence(rowCount, arena), groups: arena.zeros(Uint32Array, rowCount) }),
};

function foundAmong(groups: Uint32Array, missing: number, arena: Arena): Found {
  const rows = placesOfOthers(groups, missing, arena);
  return { rows, groups: rows.length === groups.length ? groups : takeNumbers(groups, rows, arena) };
}

/** For keys that leave no gap, as ids often do: a key's group is its distance from the least. */
function rangeIndex({ element, least, bitCount }: KeyBitmap): KeyIndex {
  return {
    groupCount: bitCount,
    find([column], rowCount, arena) {
      const groups = arena.array(Uint32Array, rowCount);
      kernels.bitsOfKeys[element](addressOfValues(column, arena), rowCount, least, bitCount, groups.byteOffset);
      return foundAmong(groups, bitCount, arena);
    },
  };
}

/** A key's group is its rank: how many bits are set before its own. */
function rankIndex(bitmap: KeyBitmap, lifetime: Arena): KeyIndex {
  const { element, least, words } = bitmap;
  const ranks = lifetime.array(Uint32Array, words.length).byteOffset;
  const groupCount = kernels.rankWords(words.byteOffset, words.length, ranks);
  if (groupCount === bitmap.bitCount) return rangeIndex(bitmap);
  return {
    groupCount,
    find([column], rowCount, arena) {
      const keys = addressOfValues(column, arena);
      const rows = rowsInBitmap(bitmap, keys, rowCount, arena);
      const groups = arena.array(Uint32Array, rows.length);
      kernels.rankKeys[element](keys, rows.byteOffset, rows.length, least, words.byteOffset, ranks, groups.byteOffset);
      return { rows, groups };
    },
  };
}

function hashIndex(table: KeyTable): KeyIndex {
  return {
    groupCount: table.size,
    find: (keys, rowCount, arena) => foundAmong(table.find(keys, rowCount, arena), NOT_FOUND, arena),
  };
}

/** The index lies in `lifetime`, and the group of each row in `scratch`. No key is nullable. */
export function indexKeys(
  keys: readonly Column[],
  types: readonly DataType[],
  rowCount: number,
  lifetime: Arena,
  scratch: Arena,
): { index: KeyIndex; groups: Uint32Array } {
  const bitmap = keys.length === 1 ? keyBitmapOf(keys[0], types[0], lifetime, scratch) : undefined;
  if (bitmap || keys.length === 0) {
    const index = bitmap ? rankIndex(bitmap, lifetime) : oneGroup;
    return { index, groups: index.find(keys, rowCount, scratch).groups };
  }
  const table = new KeyTable(types, lifetime, rowCount);
  const groups = table.insert(keys, rowCount, scratch);
  return { index: hashIndex(table), groups };
}

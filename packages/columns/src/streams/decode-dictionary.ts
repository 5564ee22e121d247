import type { Arena } from '@mt/kernels';
import { kernels } from '@mt/kernels/internal';
import { type Column, dictionaryColumn, nullableColumn } from '../column.js';
import { concatColumns } from '../rows/concat.js';
import { isNullable } from '../types/predicates.js';
import type { StreamCursor } from './cursor.js';
import { decodeColumn, joinedStreams, type StreamSource } from './decode.js';
import { INLINE_KEYS, STARTS_SHARED, USES_SHARED, WIDTH_BITS } from './dictionary-format.js';
import type { DictionaryLayout } from './layout.js';

const INDEX_ELEMENTS = ['u8', 'u16', 'u32', 'u64'] as const;

/** Reads a count and that many keys. `isFirst` says that they are numbered from 0, so that one of them may be NULL. */
export function decodeKeys(layout: DictionaryLayout, cursor: StreamCursor, isFirst: boolean, arena: Arena): Column {
  const keys = decodeColumn(layout.keys, cursor.size64(), joinedStreams(cursor), arena);
  if (!isNullable(layout.type)) return keys;
  const nulls = arena.zeros(Uint8Array, keys.length);
  return nullableColumn(nulls.fill(Number(isFirst), 0, 1), keys);
}

/** The keys of all runs so far, end to end. A shared dictionary is listed once for all the runs that use it in turn. */
class KeyList {
  readonly pieces: Column[] = [];
  keyCount = 0;

  /** Adds a run's keys, and gives the number of the first. */
  add(shared: Column | undefined, inline: Column | undefined): number {
    if (shared && shared !== this.pieces.at(-1)) this.#push(shared);
    const first = this.keyCount - (shared?.length ?? 0);
    if (inline) this.#push(inline);
    return first;
  }

  #push(keys: Column): void {
    this.pieces.push(keys);
    this.keyCount += keys.length;
  }
}

/** If every run uses the same shared dictionary and nothing else, that very column is the result's keys. */
export function decodeDictionary(
  layout: DictionaryLayout,
  rowCount: number,
  source: StreamSource,
  arena: Arena,
): Column {
  const pickShared = source.dictionaries(layout);
  const cursor = source.cursor(layout.runs);
  if (rowCount === 0) return emptyColumn(layout, cursor, arena);
  cursor.require(rowCount);
  const indexes = arena.array(Uint32Array, rowCount);
  const keys = new KeyList();
  for (let filled = 0; filled < rowCount; ) {
    const flags = cursor.size64();
    const element = INDEX_ELEMENTS[flags & WIDTH_BITS];
    if (!element || flags >= 2 * STARTS_SHARED) throw cursor.damage('flags of a dictionary run', 'known bits', flags);
    const shared = flags & USES_SHARED ? pickShared((flags & STARTS_SHARED) !== 0) : undefined;
    if (flags & USES_SHARED && !shared) throw cursor.damage('dictionary run', 'a shared dictionary', 'none');
    const inline = flags & INLINE_KEYS ? decodeKeys(layout, cursor, !shared, arena) : undefined;
    const firstKey = keys.add(shared, inline);

    const runRows = cursor.size64();
    if (runRows > rowCount - filled)
      throw cursor.damage('rows of a dictionary run', `at most ${rowCount - filled}`, runRows);
    if (runRows === 0 && layout.isBulk) throw cursor.damage('rows of a dictionary run', 'at least 1', runRows);
    const stored = cursor.bytes(runRows * 2 ** (flags & WIDTH_BITS));
    const greatest = kernels.widenIndexes[element](
      stored.byteOffset,
      runRows,
      firstKey,
      indexes.byteOffset + filled * 4,
    );
    if (runRows > 0 && firstKey + greatest >= keys.keyCount) {
      throw cursor.damage('dictionary index', `less than ${keys.keyCount - firstKey}`, greatest);
    }
    filled += runRows;
  }
  return dictionaryColumn(keys.pieces.length === 1 ? keys.pieces[0] : concatColumns(keys.pieces, arena), indexes);
}

/** Granules whose arrays are all empty have no runs. */
function emptyColumn(layout: DictionaryLayout, cursor: StreamCursor, arena: Arena): Column {
  const values = decodeColumn(layout.keys, 0, joinedStreams(cursor), arena);
  const keys = isNullable(layout.type) ? nullableColumn(arena.array(Uint8Array, 0), values) : values;
  return dictionaryColumn(keys, arena.array(Uint32Array, 0));
}

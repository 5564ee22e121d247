import { asBytes, ByteWriter } from '@mt/bytes';
import { Arena } from '@mt/kernels';
import { kernels } from '@mt/kernels/internal';
import type { Column } from '../column.js';
import { KeyTable } from '../keys/key-table.js';
import { encodeRows } from '../rows/encode-rows.js';
import { sliceColumn } from '../rows/slice.js';
import { nullableType } from '../types/constructors.js';
import { isNullable } from '../types/predicates.js';
import { columnFromValues } from '../values/to-column.js';
import { defaultValue } from '../values/value.js';
import { INLINE_KEYS, MAX_SHARED_KEYS, STARTS_SHARED, USES_SHARED } from './dictionary-format.js';
import type { DictionaryLayout } from './layout.js';

type Write = (bytes: Uint8Array) => void;

export function uint64Bytes(value: number): Uint8Array {
  const writer = new ByteWriter(8);
  writer.uint64(value);
  return writer.written();
}

/** A table that holds the keys with which every dictionary starts. */
function newKeyTable({ type, keys }: DictionaryLayout, arena: Arena): KeyTable {
  const keyType = isNullable(type) ? nullableType(keys.type) : keys.type;
  const firstKeys = [...(isNullable(type) ? [null] : []), defaultValue(keys.type)];
  const table = new KeyTable([keyType], arena);
  table.insert([columnFromValues(keyType, firstKeys)], firstKeys.length, arena);
  return table;
}

function writeKeys(
  layout: DictionaryLayout,
  table: KeyTable,
  start: number,
  end: number,
  write: Write,
  arena: Arena,
): void {
  const keys = sliceColumn(table.keyColumns(arena)[0], start, end, arena);
  write(uint64Bytes(keys.length));
  write(encodeRows([keys.kind === 'nullable' ? keys.values : keys], [layout.keys.type], keys.length, arena).bytes);
}

/** The log2 of the narrowest index that can number the keys. */
export function indexWidthCode(keyCount: number): number {
  return Number(keyCount > 0x100) + Number(keyCount > 0x10000);
}

function writeIndexes(indexes: Uint32Array, widthCode: number, write: Write, arena: Arena): void {
  write(uint64Bytes(indexes.length));
  if (widthCode === 2) {
    write(asBytes(indexes));
    return;
  }
  const narrow = arena.array(Uint8Array, indexes.length << widthCode);
  kernels.narrowIndexes[widthCode === 0 ? 'u8' : 'u16'](arena.address(indexes), indexes.length, narrow.byteOffset);
  write(narrow);
}

/** Writes a run that carries all its own keys, as a Compact part and the bulk form do. */
export function writeInlineRun(layout: DictionaryLayout, column: Column, write: Write, arena: Arena): void {
  if (column.length === 0) return;
  const table = newKeyTable(layout, arena);
  const indexes = table.insert([column], column.length, arena);
  // In bulk form ClickHouse widens the indexes one key sooner.
  const widthCode = indexWidthCode(table.size + Number(layout.isBulk));
  write(uint64Bytes(widthCode | INLINE_KEYS | STARTS_SHARED));
  writeKeys(layout, table, 0, table.size, write, arena);
  writeIndexes(indexes, widthCode, write, arena);
}

/** Writes the runs of a Wide part. They share a dictionary until it is full; it is then written, and another starts. */
export class SharedDictionary {
  readonly #layout: DictionaryLayout;
  readonly #writeShared: Write;
  readonly #writeRun: Write;
  readonly #arena = new Arena();
  #table: KeyTable | undefined;

  constructor(layout: DictionaryLayout, writeShared: Write, writeRun: Write) {
    this.#layout = layout;
    this.#writeShared = writeShared;
    this.#writeRun = writeRun;
  }

  write(column: Column, scratch: Arena): void {
    if (column.length === 0) return;
    const startFlag = this.#table ? 0 : STARTS_SHARED;
    this.#table ??= newKeyTable(this.#layout, this.#arena);
    const table = this.#table;
    const indexes = table.insert([column], column.length, scratch);
    const overflows = table.size > MAX_SHARED_KEYS;
    this.#writeRun(uint64Bytes(indexWidthCode(table.size) | USES_SHARED | startFlag | (overflows ? INLINE_KEYS : 0)));
    if (overflows) writeKeys(this.#layout, table, MAX_SHARED_KEYS, table.size, this.#writeRun, scratch);
    writeIndexes(indexes, indexWidthCode(table.size), this.#writeRun, scratch);
    if (table.size >= MAX_SHARED_KEYS) this.flush();
  }

  /** Writes the open dictionary, if there is one. Call it after the last run. */
  flush(): void {
    const table = this.#table;
    if (table) writeKeys(this.#layout, table, 0, Math.min(table.size, MAX_SHARED_KEYS), this.#writeShared, this.#arena);
    this.release();
  }

  release(): void {
    this.#table = undefined;
    this.#arena.release();
  }
}

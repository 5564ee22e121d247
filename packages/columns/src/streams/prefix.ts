// A column's prefix comes before its first row, and holds what a reader must know to decode any row. It is the
// prefixes of the layouts inside the column, outermost first.
import type { StreamCursor } from './cursor.js';
import { DICTIONARY_VERSION } from './dictionary-format.js';
import { uint64Bytes } from './encode-dictionary.js';
import { childrenOf, type Layout, type Stream } from './layout.js';

export function readDictionaryVersion(cursor: StreamCursor): void {
  const version = cursor.size64();
  if (version !== DICTIONARY_VERSION) throw cursor.damage('dictionary version', `${DICTIONARY_VERSION}`, version);
}

export function hasPrefix(layout: Layout): boolean {
  return layout.kind === 'dictionary' || childrenOf(layout).some(hasPrefix);
}

/**
 * Gives the layout with which to decode the rows. A type whose prefix decides its streams, as those of ClickHouse's
 * Dynamic and JSON do, is resolved here. A dictionary's prefix is only checked.
 */
export function decodePrefix(layout: Layout, cursorOf: (stream: Stream) => StreamCursor): Layout {
  if (layout.kind === 'dictionary') readDictionaryVersion(cursorOf(layout.prefix));
  for (const child of childrenOf(layout)) decodePrefix(child, cursorOf);
  return layout;
}

export function encodePrefix(layout: Layout, write: (stream: Stream, bytes: Uint8Array) => void): void {
  if (layout.kind === 'dictionary') write(layout.prefix, uint64Bytes(DICTIONARY_VERSION));
  for (const child of childrenOf(layout)) encodePrefix(child, write);
}

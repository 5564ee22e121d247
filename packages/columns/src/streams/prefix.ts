// A column's prefix comes before its first row, and holds what a reader must know to decode any row. It is the
// prefixes of the layouts inside the column, outermost first.
import type { StreamCursor } from './cursor.js';
import { DICTIONARY_VERSION } from './dictionary-format.js';
import { uint64Bytes } from './encode-dictionary.js';
import { childrenOf, flattenLayout, type Layout, type Prefix, type Stream, withChildren } from './layout.js';

export function readDictionaryVersion(cursor: StreamCursor): void {
  const version = cursor.size64();
  if (version !== DICTIONARY_VERSION) throw cursor.damage('dictionary version', `${DICTIONARY_VERSION}`, version);
}

function ownPrefixes(layout: Layout): readonly Prefix[] {
  if (layout.kind === 'dictionary')
    return [{ stream: layout.prefix, file: layout.shared, bytes: () => uint64Bytes(DICTIONARY_VERSION) }];
  if (layout.kind === 'pending') return [layout.prefix];
  return (layout.kind === 'composite' && layout.prefixes) || [];
}

export function prefixesOf(layout: Layout): Prefix[] {
  return flattenLayout(layout).flatMap(ownPrefixes);
}

/** Gives the layout with which to decode the rows. A dictionary's prefix is only checked. */
export function decodePrefix(given: Layout, cursorOf: (stream: Stream) => StreamCursor): Layout {
  let layout = given;
  while (layout.kind === 'pending') layout = layout.resolve(cursorOf(layout.prefix.stream));
  if (layout.kind === 'dictionary') readDictionaryVersion(cursorOf(layout.prefix));
  return withChildren(
    layout,
    childrenOf(layout).map((child) => decodePrefix(child, cursorOf)),
  );
}

/** `decodePrefix` for prefixes that lie apart. It fetches only those that decide something. */
export async function fetchPrefix(given: Layout, fetch: (prefix: Prefix) => Promise<StreamCursor>): Promise<Layout> {
  let layout = given;
  while (layout.kind === 'pending') layout = layout.resolve(await fetch(layout.prefix));
  const children: Layout[] = [];
  for (const child of childrenOf(layout)) children.push(await fetchPrefix(child, fetch));
  return withChildren(layout, children);
}

export function encodePrefix(layout: Layout, write: (prefix: Prefix, bytes: Uint8Array) => void, isFirst = true): void {
  for (const prefix of prefixesOf(layout)) if (prefix.bytes) write(prefix, prefix.bytes(isFirst));
}

// The statistics that end the prefix of a Dynamic or a JSON. They guide merges, and are never needed to read a row.
//   u8       only in the third version: 0 if nothing follows
//   varint   for each type or path that has streams of its own, how many values it has
//   varint   a number of other types or paths; then for each, its name as a String and a varint count
import { type ByteReader, type ByteWriter, decodeUtf8 } from '@mt/bytes';

/** Reads a varint count, and that many items. */
export function readList<Item>(reader: ByteReader, read: () => Item): Item[] {
  const items: Item[] = [];
  for (let left = reader.varint(); left > 0; left--) items.push(read());
  return items;
}

export function readStatistics(reader: ByteReader, own: readonly string[], hasFlag: boolean): Map<string, number> {
  if (hasFlag && reader.uint8() === 0) return new Map(own.map((name) => [name, 1]));
  const counts = own.map((name) => [name, reader.varint()] as const);
  return new Map([...counts, ...readList(reader, () => [decodeUtf8(reader.string()), reader.varint()] as const)]);
}

/** `counts` descend, and only the first `maxOthers` of those that are not `own` are kept. */
export function writeStatistics(
  writer: ByteWriter,
  own: readonly string[],
  counts: ReadonlyMap<string, number> | undefined,
  maxOthers: number,
): void {
  writer.uint8(Number(counts !== undefined));
  if (!counts) return;
  for (const name of own) writer.varint(counts.get(name) ?? 0);
  const isOwn = new Set(own);
  const others = [...counts].filter(([name]) => !isOwn.has(name)).slice(0, maxOthers);
  writer.varint(others.length);
  for (const [name, count] of others) {
    writer.string(name);
    writer.varint(count);
  }
}

// statistics.packed is an archive with a member `statistics_<column>.stats` for each column, in frames:
//   u16  version, 4
//   u64  a bit for each of STATISTIC_KINDS that is there
//   str  the column's type
//   u64  rows
//   for each kind: a u64 size, and that many bytes
// Defined by ClickHouse in src/Storages/Statistics/Statistics.cpp.
import { ByteReader, ByteWriter, decodeUtf8, escapeFileName, type ReadableFolder, unescapeFileName } from '@mt/bytes';
import { locate } from '../damage.js';
import { formatArchive, parseArchive } from '../metadata/archive.js';
import type { Part } from '../part.js';
import { readPartFile } from '../read/files.js';
import { STATISTIC_KINDS, STATISTICS_FILE, type StatisticKind } from './kinds.js';

const VERSION = 4;
const MEMBER = /^statistics_(.*)\.stats$/s;

export interface StatisticsRecord {
  readonly typeName: string;
  readonly rowCount: number;
  readonly payloads: ReadonlyMap<StatisticKind, Uint8Array>;
}

export function encodeRecord({ typeName, rowCount, payloads }: StatisticsRecord): Uint8Array {
  const writer = new ByteWriter();
  writer.uint16(VERSION);
  writer.uint64(STATISTIC_KINDS.reduce((bits, kind, bit) => bits | (Number(payloads.has(kind)) << bit), 0));
  writer.string(typeName);
  writer.uint64(rowCount);
  for (const payload of STATISTIC_KINDS.flatMap((kind) => payloads.get(kind) ?? [])) {
    writer.uint64(payload.length);
    writer.bytes(payload);
  }
  return writer.written();
}

/** Another version gives `undefined`. Kinds that are newer than ours come last, and are passed over. */
export function decodeRecord(bytes: Uint8Array): StatisticsRecord | undefined {
  const reader = new ByteReader(bytes);
  if (reader.uint16() !== VERSION) return undefined;
  const bits = Number(reader.uint64() & 0xffffn);
  const typeName = decodeUtf8(reader.string());
  const rowCount = reader.size64();
  const kinds = STATISTIC_KINDS.filter((_, bit) => bits & (1 << bit));
  return { typeName, rowCount, payloads: new Map(kinds.map((kind) => [kind, reader.bytes(reader.size64())])) };
}

/** `members` has the frames of each column's record, by the column's name. */
export function packStatistics(members: ReadonlyMap<string, Uint8Array>): Uint8Array {
  const named = [...members].map(([name, frames]) => [`statistics_${escapeFileName(name)}.stats`, frames] as const);
  return formatArchive(new Map(named.sort(([left], [right]) => (left < right ? -1 : 1))));
}

/** The reverse. A part without statistics gives none. */
export async function unpackStatistics(folder: ReadableFolder, part: Part): Promise<Map<string, Uint8Array>> {
  if (!part.checksums.has(STATISTICS_FILE)) return new Map();
  const members = parseArchive(await readPartFile(folder, part, STATISTICS_FILE), locate(folder, STATISTICS_FILE));
  return new Map([...members].map(([name, frames]) => [unescapeFileName(MEMBER.exec(name)?.[1] ?? name), frames]));
}

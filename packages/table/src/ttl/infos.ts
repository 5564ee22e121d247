// A part's `ttl.txt` says, for each rule, when its first and its last row expire, in seconds since 1970:
//   ttl format version: 1
//   {"columns":[{"name":"s","min":1,"max":2,"finished":0}],"table":{"min":1,"max":2,"finished":0}}
// The lists `moves`, `recompression`, `group_by` and `rows_where` are like `columns`, with `expression` for `name`.
import { CorruptDataError, decodeUtf8, encodeUtf8, type ReadableFolder } from '@mt/bytes';
import { type Part, readPartFile } from '@mt/part';
import type { TtlRule } from '../schema.js';

export const TTL_FILE = 'ttl.txt';
const HEADER = 'ttl format version: 1\n';
const SECTIONS = ['columns', 'table', 'moves', 'recompression', 'group_by', 'rows_where'] as const;
const SECTION_OF_ACTION = {
  clearColumn: 'columns',
  move: 'moves',
  recompress: 'recompression',
  groupBy: 'group_by',
} as const;

export interface TtlInfo {
  readonly section: (typeof SECTIONS)[number];
  /** Empty in the section `table`, which has one rule. */
  readonly name: string;
  /** Both are 0 if the rule concerns no row. */
  readonly min: number;
  readonly max: number;
  /** Whether the rule has nothing more to do in this part. */
  readonly isFinished: boolean;
}

export type TtlInfos = readonly TtlInfo[];

export function placeOf({ action: { kind }, where, name }: TtlRule): Pick<TtlInfo, 'section' | 'name'> {
  if (kind !== 'delete') return { section: SECTION_OF_ACTION[kind], name };
  return where ? { section: 'rows_where', name } : { section: 'table', name: '' };
}

export function infoFor(infos: TtlInfos, rule: TtlRule): TtlInfo | undefined {
  const { section, name } = placeOf(rule);
  return infos.find((info) => info.section === section && info.name === name);
}

export function formatTtlInfos(infos: TtlInfos): Uint8Array {
  const sections = SECTIONS.flatMap((section) => {
    const entries = infos
      .filter((info) => info.section === section)
      .map(({ name, min, max, isFinished }) => ({
        ...(section !== 'table' && { [section === 'columns' ? 'name' : 'expression']: name }),
        min,
        max,
        finished: Number(isFinished),
      }));
    return entries.length > 0 ? [[section, section === 'table' ? entries[0] : entries]] : [];
  });
  return encodeUtf8(HEADER + JSON.stringify(Object.fromEntries(sections)));
}

export async function readTtlInfos(folder: ReadableFolder, part: Part): Promise<TtlInfos> {
  if (!part.checksums.has(TTL_FILE)) return [];
  const text = decodeUtf8(await readPartFile(folder, part, TTL_FILE));
  try {
    const sections = JSON.parse(text.slice(HEADER.length));
    return SECTIONS.flatMap((section) =>
      [sections[section] ?? []].flat().map(({ name, expression, min, max, finished }) => ({
        section,
        name: String(name ?? expression ?? ''),
        min: Number(min),
        max: Number(max),
        isFinished: Boolean(finished),
      })),
    );
  } catch (cause) {
    const damage = { file: `${folder.location}/${TTL_FILE}`, what: 'content', expected: 'JSON' };
    throw new CorruptDataError({ ...damage, found: JSON.stringify(text.slice(0, 80)) }, 'CORRUPTED_DATA', { cause });
  }
}

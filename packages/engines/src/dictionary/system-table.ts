import type { Field } from '@mt/columns';
import { type KnownTable, listingTable, type SystemRelation, secondsOf, uuidValue } from '@mt/database';
import { totalsOf } from '../shared/kept-blocks.js';
import { Dictionary, type Load } from './dictionary.js';
import { optionText } from './spec.js';

interface Listed {
  readonly entry: KnownTable;
  /** Absent if it has something that we lack. */
  readonly dictionary?: Dictionary;
  readonly load?: Load;
  readonly error?: Error;
}

const STATUS = `Enum8('NOT_LOADED' = 0, 'LOADED' = 1, 'FAILED' = 2, 'LOADING' = 3, 'FAILED_AND_RELOADING' = 4, 'LOADED_AND_RELOADING' = 5, 'NOT_EXIST' = 6)`;

const names = (fields: readonly Field[] = []): string[] => fields.map(({ name }) => name);
const typeNames = (fields: readonly Field[] = []): string[] => fields.map(({ type }) => type.name);
const capitalized = (words = ''): string =>
  words.toLowerCase().replace(/(?:^|_)(.)/g, (_, letter) => letter.toUpperCase());

function sourceText({ entry, load }: Listed): string {
  const source = load?.rows.spec.clauses.source;
  if (source?.name !== 'CLICKHOUSE') return capitalized(source?.name);
  return `ClickHouse: ${optionText(source, 'DB') ?? entry.name.database}.${optionText(source, 'TABLE') ?? ''}`;
}

async function listed(entry: KnownTable): Promise<Listed> {
  const opened = await entry.open().catch((error: Error) => error);
  if (!(opened instanceof Dictionary)) return { entry, error: opened as Error };
  return { entry, dictionary: opened, load: opened.loads[0], error: opened.failure?.error };
}

export const dictionaries: SystemRelation = listingTable<Listed>(
  {
    database: ['String', ({ entry }) => entry.name.database],
    name: ['String', ({ entry }) => entry.name.name],
    uuid: ['UUID', ({ entry }) => uuidValue(entry.definition.uuid)],
    status: [STATUS, ({ load, error }) => (load ? 1 : error ? 2 : 0)],
    type: ['String', ({ load }) => capitalized(load?.rows.spec.layout)],
    'key.names': ['Array(String)', ({ dictionary }) => names(dictionary?.spec.keys)],
    'key.types': ['Array(String)', ({ dictionary }) => typeNames(dictionary?.spec.keys)],
    'attribute.names': ['Array(String)', ({ dictionary }) => names(dictionary?.spec.attributes)],
    'attribute.types': ['Array(String)', ({ dictionary }) => typeNames(dictionary?.spec.attributes)],
    bytes_allocated: ['UInt64', ({ load }) => (load ? totalsOf([load.rows.table.rows]).sizeBytes : 0)],
    element_count: ['UInt64', ({ load }) => load?.rows.table.rows.rowCount ?? 0],
    source: ['String', sourceText],
    lifetime_min: ['UInt64', ({ load }) => load?.rows.spec.clauses.lifetime?.min ?? 0],
    lifetime_max: ['UInt64', ({ load }) => load?.rows.spec.clauses.lifetime?.max ?? 0],
    loading_start_time: ['DateTime', ({ load }) => secondsOf(load?.startTimeMs ?? 0)],
    last_successful_update_time: ['DateTime', ({ load }) => secondsOf(load?.endTimeMs ?? 0)],
    error_count: ['UInt64', ({ dictionary }) => dictionary?.failure?.count ?? 0],
    loading_duration: ['Float32', ({ load }) => (load ? (load.endTimeMs - load.startTimeMs) / 1000 : 0)],
    last_exception: ['String', ({ error }) => error?.message ?? ''],
    comment: ['String', ({ entry }) => entry.definition.comment ?? ''],
  },
  async ({ tables }) => Promise.all((await tables.list()).filter((entry) => entry.isDictionary).map(listed)),
);

// serialization.json says which columns are sparse, and which version of String, Nullable and Map streams is used.
// A part without the file has nothing sparse, and the first version of each.
import { CorruptDataError, compareBytes, decodeUtf8, encodeUtf8, notSupported, withContext } from '@mt/bytes';
import type { Serialization, Sparsity } from '@mt/columns';
import { excerpt, parsing } from '../damage.js';

export const SERIALIZATION_FILE = 'serialization.json';

type Json = Readonly<Record<string, unknown>>;

const MAX_TUPLE_DEPTH = 1000;

function unexpected(file: string, what: string, expected: string, found: unknown): CorruptDataError {
  return new CorruptDataError({ file, what, expected, found: excerpt(String(found)) });
}

function objectsOf(list: unknown, what: string, file: string): Json[] {
  if (Array.isArray(list) && list.every((item) => typeof item === 'object' && item !== null)) return list;
  throw unexpected(file, what, 'a list of objects', typeof list);
}

function sparsityOf(entry: Json, file: string, depth: number): Sparsity {
  const { kind, num_rows: rowCount, num_defaults: defaultCount, subcolumns } = entry;
  if (
    typeof kind !== 'string' ||
    typeof rowCount !== 'number' ||
    typeof defaultCount !== 'number' ||
    depth > MAX_TUPLE_DEPTH
  ) {
    throw unexpected(file, 'column', 'a kind and two counts', Object.keys(entry));
  }
  if (subcolumns === undefined) return { kind, rowCount, defaultCount };
  const elements = objectsOf(subcolumns, 'subcolumns', file).map((element) => sparsityOf(element, file, depth + 1));
  return { kind, rowCount, defaultCount, elements };
}

export function parseSerialization(bytes: Uint8Array, file: string): Serialization {
  const [json] = objectsOf([parsing(file, 'JSON', () => JSON.parse(decodeUtf8(bytes)))], 'content', file);
  if (json.version !== 0 && json.version !== 1) {
    throw withContext(notSupported(`Version ${JSON.stringify(json.version)}`), file);
  }
  const [versions] = objectsOf([json.types_serialization_versions ?? {}], 'versions', file);
  const versionOf = (type: string): number => {
    const version = versions[type] ?? 0;
    if (typeof version !== 'number') throw unexpected(file, `version of ${type}`, 'a number', typeof version);
    return version;
  };
  const columns = objectsOf(json.columns ?? [], 'columns', file).map((entry): [string, Sparsity] => {
    if (typeof entry.name !== 'string') throw unexpected(file, 'name of a column', 'a string', typeof entry.name);
    return [entry.name, sparsityOf(entry, file, 0)];
  });
  return {
    columns: new Map(columns),
    stringVersion: versionOf('string'),
    nullableVersion: versionOf('nullable'),
    mapVersion: versionOf('map'),
    appliesToNested: json.propagate_types_serialization_versions_to_nested_types === true,
  };
}

function entryOf({ kind, rowCount, defaultCount, elements }: Sparsity, name?: string): Json {
  const subcolumns = elements?.map((element) => entryOf(element));
  return { kind, name, num_defaults: defaultCount, num_rows: rowCount, subcolumns };
}

/** Gives `undefined` if there is nothing to say. */
export function formatSerialization({
  columns,
  stringVersion,
  nullableVersion,
  mapVersion,
  appliesToNested,
}: Serialization): string | undefined {
  const entries = [...columns]
    .sort(([left], [right]) => compareBytes(encodeUtf8(left), encodeUtf8(right)))
    .map(([name, sparsity]) => entryOf(sparsity, name));
  if (stringVersion + nullableVersion + mapVersion === 0)
    return entries.length > 0 ? JSON.stringify({ columns: entries, version: 0 }) : undefined;
  return JSON.stringify({
    columns: entries,
    propagate_types_serialization_versions_to_nested_types: appliesToNested || undefined,
    types_serialization_versions: {
      map: mapVersion || undefined,
      nullable: nullableVersion || undefined,
      string: stringVersion,
    },
    version: 1,
  });
}

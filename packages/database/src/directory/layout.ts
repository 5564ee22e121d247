// Where ClickHouse keeps databases and tables. Paths start at the data root, and names are escaped.
//
//   Atomic database                              Ordinary database, as before version 20
//   metadata/<db>.sql                            metadata/<db>.sql, except for `default`
//   store/<abc>/<db uuid>/<table>.sql            metadata/<db>/<table>.sql
//   store/<abc>/<table uuid>/                    data/<db>/<table>/
//   metadata/<db> -> ../store/<abc>/<db uuid>
import { escapeFileName, type Folder, unescapeFileName } from '@mt/bytes';
import type { CreateDatabase } from '@mt/sql';
import type { Definition } from '../syntax/definition.js';
import { BUILT_IN_DATABASES, type QualifiedName } from '../syntax/names.js';
import { listOrEmpty, parentOf, parseStored, readText } from './files.js';

export const NIL_UUID = '00000000-0000-0000-0000-000000000000';
const UUID = /^[\da-f]{8}(-[\da-f]{4}){3}-[\da-f]{12}$/;
// ClickHouse makes these for itself.

export interface DatabaseLayout {
  readonly name: string;
  readonly engine: string;
  readonly uuid?: string;
  readonly comment?: string;
  /** The folders of its tables' `.sql` files. A new table goes in the first. None for a `default` that is not made yet. */
  readonly folders: readonly string[];
}

/** A UUID names a folder, so text from a file is not trusted to be one. */
function validUuid(text: string | undefined): string | undefined {
  const uuid = text?.toLowerCase();
  return uuid && UUID.test(uuid) && uuid !== NIL_UUID ? uuid : undefined;
}

export const storePath = (uuid: string): string => `store/${uuid.slice(0, 3)}/${uuid}`;
export const databaseLink = (name: string): string => `metadata/${escapeFileName(name)}`;
export const databaseFile = (name: string): string => `${databaseLink(name)}.sql`;
export const tableFile = (folder: string, name: string): string => `${folder}/${escapeFileName(name)}.sql`;

export function dataPathOf(database: string, name: string, { uuid }: Pick<Definition, 'uuid'>): string {
  const valid = validUuid(uuid);
  return valid ? storePath(valid) : `data/${escapeFileName(database)}/${escapeFileName(name)}`;
}

/** The table that holds the rows of a materialized view without TO. */
export function innerTableName({ database, name }: QualifiedName, viewUuid: string | undefined): QualifiedName {
  const uuid = validUuid(viewUuid);
  return { database, name: uuid ? `.inner_id.${uuid}` : `.inner.${name}` };
}

export function layoutOf(name: string, { uuid: given, engine, comment }: CreateDatabase): DatabaseLayout {
  const uuid = validUuid(given);
  return {
    name,
    uuid,
    comment,
    engine: engine?.name ?? 'Atomic',
    folders: [uuid ? storePath(uuid) : databaseLink(name)],
  };
}

/** Embedded ClickHouse knows `default` only by its link, and a server only by its file. The two may disagree. */
async function readDefault(root: Folder, declared: DatabaseLayout | undefined): Promise<DatabaseLayout> {
  const name = 'default';
  const uuid = validUuid((await root.readSymlink?.(databaseLink(name)))?.split('/').findLast(Boolean));
  if (uuid)
    return { name, uuid, engine: 'Atomic', folders: [...new Set([storePath(uuid), ...(declared?.folders ?? [])])] };
  if (declared) return declared;
  return (await root.status(databaseLink(name)))
    ? { name, engine: 'Ordinary', folders: [databaseLink(name)] }
    : { name, engine: 'Atomic', folders: [] };
}

export async function readDatabase(root: Folder, name: string): Promise<DatabaseLayout | undefined> {
  const text = BUILT_IN_DATABASES.includes(name) ? undefined : await readText(root, databaseFile(name));
  const declared =
    text === undefined ? undefined : layoutOf(name, parseStored(text, databaseFile(name)) as CreateDatabase);
  return name === 'default' ? readDefault(root, declared) : declared;
}

/** The names that the `.sql` files of a folder stand for. Some of `comingPaths` may be such files too. */
export async function namesInFolder(
  root: Folder,
  folder: string,
  comingPaths: readonly string[] = [],
): Promise<string[]> {
  const coming = comingPaths.filter((path) => parentOf(path) === folder).map((path) => path.slice(folder.length + 1));
  const files = [...(await listOrEmpty(root, folder)).map(({ name }) => name), ...coming];
  const definitions = files.filter((file) => file.endsWith('.sql') && !file.startsWith('.'));
  return definitions.map((file) => unescapeFileName(file.slice(0, -'.sql'.length)));
}

export async function databaseNames(root: Folder): Promise<string[]> {
  const names = new Set(['default', ...(await namesInFolder(root, 'metadata'))]);
  return [...names].filter((name) => !BUILT_IN_DATABASES.includes(name)).sort();
}

// Which databases and tables a statement means, and the names that they get.

import { escapeFileName, MergeTreeError } from '@mt/bytes';
import { type BackupElement, type DictionaryPair, literal, type PartitionSelector, type TableName } from '@mt/sql';
import type { StatementContext } from '../context/statement-context.js';
import type { Definition } from '../syntax/definition.js';
import { displayName, isBuiltInDatabase, isSameName, type QualifiedName } from '../syntax/names.js';
import { mapSyntax, writtenText } from '../syntax/walk.js';

/** The database, or a backup. */
export interface Contents {
  databases(): Promise<string[]>;
  /** Fails if the database is not there. */
  tables(database: string): Promise<string[]>;
}

export interface ChosenTable {
  readonly from: QualifiedName;
  readonly to: QualifiedName;
  readonly partitions?: readonly PartitionSelector[];
}

export interface Selection {
  /** New names by old. */
  readonly databases: ReadonlyMap<string, string>;
  readonly tables: readonly ChosenTable[];
}

export const pathOf = (top: string, { database, name }: QualifiedName): string =>
  `${top}/${escapeFileName(database)}/${escapeFileName(name)}`;

/** Its rows go under the name of the view that owns it. */
const isInner = (name: string): boolean => /^\.inner(_id)?\./.test(name);

export async function select(
  elements: readonly BackupElement[],
  contents: Contents,
  context: StatementContext,
): Promise<Selection> {
  const databases = new Map<string, string>();
  const tables = new Map<string, ChosenTable>();
  function choose(table: ChosenTable): void {
    const key = pathOf('', table.to);
    const other = tables.get(key);
    if (other && (!isSameName(other.from, table.from) || other.partitions || table.partitions))
      throw new MergeTreeError('BAD_ARGUMENTS', `The table ${displayName(table.to)} is named twice`);
    tables.set(key, table);
  }
  async function chooseDatabase(database: string, as: string, except: readonly TableName[]): Promise<void> {
    databases.set(database, as);
    for (const name of await contents.tables(database))
      if (!isInner(name) && !except.some((each) => each.name === name && (each.database ?? database) === database))
        choose({ from: { database, name }, to: { database: as, name } });
  }
  for (const element of elements) {
    if (element.kind === 'table') {
      const { table, as = table, partitions } = element;
      choose({ from: context.qualify(table), to: context.qualify(as), partitions });
    } else if (element.kind === 'database')
      await chooseDatabase(element.name, element.as ?? element.name, element.except);
    else {
      const except = element.except.map((name) => context.qualify(name));
      for (const name of await contents.databases())
        if (!isBuiltInDatabase(name) && !element.exceptDatabases.includes(name))
          await chooseDatabase(name, name, except);
    }
  }
  return { databases, tables: [...tables.values()] };
}

function mapTableNames(node: unknown, rename: (name: TableName) => TableName): unknown {
  if (Array.isArray(node)) return node.map((item) => mapTableNames(item, rename));
  if (typeof node !== 'object' || node === null || node instanceof Uint8Array) return node;
  if ('kind' in node && node.kind === 'table' && 'table' in node)
    return { ...node, table: rename(node.table as TableName) };
  return Object.fromEntries(Object.entries(node).map(([key, child]) => [key, mapTableNames(child, rename)]));
}

/** The place of the database among the arguments of an engine that stands for other tables. */
const DATABASE_PLACES = new Map([
  ['Merge', 0],
  ['Buffer', 0],
  ['Distributed', 1],
]);

/** The definition under its new name, with no identity of its own, and with the new names of what it refers to. */
export function renamed(definition: Definition, table: QualifiedName, { databases, tables }: Selection): Definition {
  const rename = ({ database, name }: TableName): TableName =>
    database === undefined
      ? { name }
      : (tables.find(({ from }) => isSameName(from, { database, name }))?.to ?? {
          database: databases.get(database) ?? database,
          name,
        });
  const inDatabase = <Syntax>(syntax: Syntax): Syntax =>
    mapSyntax(syntax, (node) => {
      const database = databases.get(writtenText(node) ?? '');
      return database === undefined ? node : literal(database);
    });
  const head = { table, attach: false, uuid: undefined };
  if (definition.kind === 'createView') {
    const { to, query, refresh } = definition;
    return {
      ...definition,
      ...head,
      innerUuid: undefined,
      to: to && rename(to),
      query: mapTableNames(query, rename) as typeof query,
      refresh: refresh && { ...refresh, dependencies: refresh.dependencies.map(rename) },
    };
  }
  const { storage, dictionary } = definition;
  const place = DATABASE_PLACES.get(storage.engine?.name ?? '');
  const engine = storage.engine && {
    ...storage.engine,
    args: storage.engine.args.map((each, at) => (at === place ? inDatabase(each) : each)),
  };
  const withPair = (pair: DictionaryPair): DictionaryPair =>
    /^(DB|DATABASE)$/.test(pair.key) ? inDatabase(pair) : pair;
  const source = dictionary?.source && { ...dictionary.source, pairs: dictionary.source.pairs?.map(withPair) };
  return {
    ...definition,
    ...head,
    storage: { ...storage, engine },
    dictionary: dictionary && { ...dictionary, source },
  };
}

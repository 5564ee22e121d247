import { escapeFileName, pushAll, withContext } from '@mt/bytes';
import { type Backup, call, formatStatement } from '@mt/sql';
import type { TableFile } from '@mt/table';
import type { TableEntry } from '../catalog/entry.js';
import type { LockedName } from '../catalog/name-locks.js';
import type { StatementContext } from '../context/statement-context.js';
import type { Output } from '../interfaces/output.js';
import { withNamesLocked } from '../statements/catalog-change.js';
import { displayName } from '../syntax/names.js';
import { BackupReader } from './backup-reader.js';
import { textFile, writeBackup } from './backup-writer.js';
import { optionsOf, outcome } from './options.js';
import { openPlace } from './places.js';
import { ROWS_FOLDER, rowFiles } from './rows.js';
import { type ChosenTable, type Contents, pathOf, renamed, select } from './selection.js';

/** Nothing for a view whose rows are those of another table. */
export async function rowOwner(entry: TableEntry, { instance }: StatementContext): Promise<TableEntry | undefined> {
  return entry.isView ? (await instance.catalog.withInnerTable(entry))[1] : entry.isDictionary ? undefined : entry;
}

async function dataFiles(
  owner: TableEntry,
  { to, partitions }: ChosenTable,
  context: StatementContext,
): Promise<TableFile[]> {
  const table = await owner.open();
  if (partitions && !table.parts) throw owner.lacks('PARTITIONS');
  const under = (top: string, files: TableFile[]): TableFile[] =>
    files.map((file) => ({ ...file, path: `${pathOf(top, to)}/${file.path}` }));
  if (table.backUp) return under('data', await table.backUp(partitions, context));
  return table.stageInsert && !table.isFacade ? under(ROWS_FOLDER, await rowFiles(owner.name, table, context)) : [];
}

/** The names must be locked, so that each definition is that of the files beside it. */
async function listFiles({ elements }: Backup, hasData: boolean, context: StatementContext): Promise<TableFile[]> {
  const { catalog } = context.instance;
  const contents: Contents = {
    databases: () => catalog.databaseNames(),
    tables: async (database) =>
      (await catalog.tables((await catalog.database(database)).name)).map(({ name }) => name.name),
  };
  const selection = await select(elements, contents, context);
  const entries = await Promise.all(selection.tables.map(({ from }) => catalog.table(from)));
  // A Buffer's rows belong with those of its destination.
  for (const entry of hasData ? entries : []) await (await entry.opened())?.flush?.();
  context.snapshot?.begin();
  const files: TableFile[] = [];
  for (const [from, name] of selection.databases) {
    const { engine, comment } = await catalog.database(from);
    const definition = {
      kind: 'createDatabase',
      name,
      engine: call(engine),
      comment,
      attach: false,
      ifNotExists: false,
    } as const;
    files.push(textFile(`metadata/${escapeFileName(name)}.sql`, formatStatement(definition)));
  }
  for (const [index, chosen] of selection.tables.entries()) {
    const definition = renamed(entries[index].definition, chosen.to, selection);
    files.push(textFile(`${pathOf('metadata', chosen.to)}.sql`, formatStatement(definition)));
    const owner = hasData ? await rowOwner(entries[index], context) : undefined;
    try {
      if (owner) pushAll(files, await dataFiles(owner, chosen, context));
    } catch (error) {
      throw withContext(error, `The backup of ${displayName(chosen.from)}`);
    }
  }
  context.snapshot?.seal();
  return files;
}

async function namesOf({ elements }: Backup, context: StatementContext): Promise<LockedName[]> {
  const all = await context.instance.catalog.databaseNames();
  return elements.flatMap((element): LockedName[] => {
    if (element.kind === 'table') return [context.qualify(element.table)];
    return (element.kind === 'all' ? all : [element.name]).map((database) => ({ database }));
  });
}

export async function backUp(statement: Backup, outer: StatementContext): Promise<Output> {
  const [options, context] = optionsOf(statement, outer);
  const place = await openPlace(statement.place, context);
  const base = options.base && (await BackupReader.open(options.base, context));
  const names = await namesOf(statement, context);
  const files = await withNamesLocked(names, context, () => listFiles(statement, !options.structure_only, context));
  const uuid = crypto.randomUUID();
  await writeBackup(files, { place, base, uuid }, context);
  return outcome(options.id || uuid, 'BACKUP_CREATED');
}

import { MergeTreeError, notSupported } from '@mt/bytes';
import type { Rename } from '@mt/sql';
import { refuseCycle } from '../catalog/dependencies.js';
import { renameDatabase, TableRenames } from '../catalog/renames.js';
import type { StatementContext } from '../context/statement-context.js';
import { displayName } from '../syntax/names.js';
import { changeCatalog } from './catalog-change.js';

async function renameDatabases({ pairs }: Rename, { instance }: StatementContext): Promise<void> {
  if (pairs.length > 1) throw notSupported('Renaming several databases at once');
  const [{ from, to, ifExists }] = pairs;
  if (ifExists && !(await instance.catalog.findDatabase(from.name))) return;
  if (await instance.catalog.hasDatabase(to.name))
    throw new MergeTreeError('DATABASE_ALREADY_EXISTS', `The database ${to.name} already exists`);
  await renameDatabase(instance, from.name, to.name);
}

async function renameTables({ kind, object, pairs }: Rename, context: StatementContext): Promise<void> {
  const renames = new TableRenames(context.instance);
  for (const pair of pairs) {
    const from = context.qualify(pair.from);
    const to = context.qualify(pair.to);
    if (pair.ifExists && !(await renames.find(from))) continue;
    const moved = await renames.get(from);
    if (object === 'dictionary' && !moved.isDictionary)
      throw new MergeTreeError('INCORRECT_QUERY', `${displayName(from)} is not a dictionary`);
    if (moved.isDictionary) await refuseCycle(to, moved.definition, context.instance);
    if (kind === 'exchange') {
      const other = await renames.get(to);
      if (other.isDictionary) await refuseCycle(from, other.definition, context.instance);
      await renames.move(other, from);
    } else if (await renames.find(to))
      throw new MergeTreeError('TABLE_ALREADY_EXISTS', `The table ${displayName(to)} already exists`);
    await renames.move(moved, to);
  }
  await renames.commit();
}

export async function rename(statement: Rename, context: StatementContext): Promise<undefined> {
  const { object, pairs } = statement;
  const names = pairs
    .flatMap(({ from, to }) => [from, to])
    .map((name) => (object === 'database' ? { database: name.name } : context.qualify(name)));
  await changeCatalog(names, context, () =>
    (object === 'database' ? renameDatabases : renameTables)(statement, context),
  );
  return undefined;
}

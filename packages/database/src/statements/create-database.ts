import { MergeTreeError, notSupported } from '@mt/bytes';
import type { CreateDatabase } from '@mt/sql';
import { createDatabase as addToCatalog } from '../catalog/changes.js';
import type { StatementContext } from '../context/statement-context.js';
import { changeCatalog } from './catalog-change.js';

export async function createDatabase(
  { name, engine, ifNotExists, attach, comment }: CreateDatabase,
  context: StatementContext,
): Promise<undefined> {
  const { instance, settings } = context;
  const { catalog } = instance;
  const engineName = engine?.name ?? 'Atomic';
  if (engineName !== 'Atomic' && engineName !== 'Ordinary')
    throw notSupported(`Creating a database of the engine ${engineName}`);
  if (engineName === 'Ordinary' && !settings.allow_deprecated_database_ordinary)
    throw new MergeTreeError(
      'UNKNOWN_DATABASE_ENGINE',
      'The engine Ordinary needs the setting allow_deprecated_database_ordinary',
    );
  await changeCatalog([{ database: name }], context, async () => {
    if (attach && (await catalog.attachDatabase(name))) return;
    if (name === 'default' && catalog.isDefaultDropped && engineName === 'Atomic' && !comment) {
      catalog.isDefaultDropped = false;
      return;
    }
    const exists = await catalog.hasDatabase(name);
    if (attach && !exists) throw new MergeTreeError('UNKNOWN_DATABASE_ENGINE', `There is no detached database ${name}`);
    if (exists && !ifNotExists && !settings.create_if_not_exists)
      throw new MergeTreeError('DATABASE_ALREADY_EXISTS', `The database ${name} already exists`);
    if (!exists) await addToCatalog(instance, name, { engine: engineName, comment });
  });
  return undefined;
}

import { MergeTreeError, notSupported } from '@mt/bytes';
import type { CreateDatabase } from '@mt/sql';
import { createDatabase as addToCatalog } from '../catalog/changes.js';
import type { StatementContext } from '../statement-context.js';

export async function createDatabase(
  { name, engine, ifNotExists, attach, comment }: CreateDatabase,
  { instance, settings }: StatementContext,
): Promise<undefined> {
  if (attach) throw notSupported('ATTACH DATABASE');
  const engineName = engine?.name ?? 'Atomic';
  if (engineName !== 'Atomic' && engineName !== 'Ordinary')
    throw notSupported(`Creating a database of the engine ${engineName}`);
  if (engineName === 'Ordinary' && !settings.allow_deprecated_database_ordinary)
    throw new MergeTreeError(
      'UNKNOWN_DATABASE_ENGINE',
      'The engine Ordinary needs the setting allow_deprecated_database_ordinary',
    );
  await instance.catalog.change(async () => {
    const exists = await instance.catalog.hasDatabase(name);
    if (exists && !ifNotExists && !settings.create_if_not_exists)
      throw new MergeTreeError('DATABASE_ALREADY_EXISTS', `The database ${name} already exists`);
    if (!exists) await addToCatalog(instance, name, { engine: engineName, comment });
  });
  return undefined;
}

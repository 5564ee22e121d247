import { MergeTreeError, notSupported } from '@mt/bytes';
import type { CreateDatabase } from '@mt/sql';
import { createDatabase as addToCatalog } from '../catalog/changes.js';
import type { StatementContext } from '../statement-context.js';

export async function createDatabase(
  { name, engine, ifNotExists, attach, comment }: CreateDatabase,
  { instance }: StatementContext,
): Promise<undefined> {
  if (attach) throw notSupported('ATTACH DATABASE');
  if (engine && engine.name !== 'Atomic') throw notSupported(`Creating a database of the engine ${engine.name}`);
  await instance.catalog.change(async () => {
    const exists = await instance.catalog.hasDatabase(name);
    if (exists && !ifNotExists)
      throw new MergeTreeError('DATABASE_ALREADY_EXISTS', `The database ${name} already exists`);
    if (!exists) await addToCatalog(instance, name, comment);
  });
  return undefined;
}

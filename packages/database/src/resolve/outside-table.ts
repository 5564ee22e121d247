import type { TableSource } from '@mt/query';
import type { TableName } from '@mt/sql';
import type { StatementContext } from '../context/statement-context.js';
import { guardPath } from './guard.js';

/** The data that came with the statement under this name, or the file that it names, unless a table has the name. */
export async function outsideTable(tableName: TableName, context: StatementContext): Promise<TableSource | undefined> {
  const { database, name } = tableName;
  const given = context.run.tables?.get(name);
  if (database !== undefined || !(given || /[./]/.test(name)) || (await context.findEntry(tableName))) return undefined;
  const [{ filesSource }, { filesIfAny, shownUrlText }] = await Promise.all([
    import('../files/files-relation.js'),
    import('../files/schemes.js'),
  ]);
  if (given) return filesSource(given, context);
  guardPath(name, 'READ', context);
  const isKnownKind = context.services.formats.nameForFile(name) !== undefined || /\/|\.(txt|gz|zst)$/i.test(name);
  try {
    return await filesSource({ pattern: shownUrlText(name), files: await filesIfAny(name, context) }, context);
  } catch (error) {
    // A name such as `db.table`, quoted whole by mistake, is better reported as a table that is missing.
    if (isKnownKind || !['FILE_DOESNT_EXIST', 'DATABASE_ACCESS_DENIED'].includes((error as Error).name)) throw error;
    return undefined;
  }
}

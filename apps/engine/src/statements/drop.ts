import { notSupported } from '@mt/bytes';
import type { Drop, TableName } from '@mt/sql';
import { dropDatabase, dropTable } from '../catalog/changes.js';
import type { TableEntry } from '../catalog/entry.js';
import type { StatementContext } from '../statement-context.js';

async function findTarget(
  table: TableName,
  ifExists: boolean,
  context: StatementContext,
): Promise<TableEntry | undefined> {
  const { catalog } = context.instance;
  const name = context.qualify(table);
  if (!ifExists) return catalog.table(name);
  return (await catalog.findDatabase(name.database)) && catalog.findTable(name);
}

function refuseUnsupported({ kind, object, ifEmpty, temporary }: Drop, objects: readonly Drop['object'][]): void {
  if (ifEmpty || temporary) throw notSupported(ifEmpty ? 'IF EMPTY' : 'A temporary table');
  if (!objects.includes(object)) throw notSupported(`${kind} ${object}`.toUpperCase());
}

export async function drop(statement: Drop, context: StatementContext): Promise<undefined> {
  refuseUnsupported(statement, ['table', 'view', 'database']);
  const { instance } = context;
  await instance.catalog.change(async () => {
    for (const name of statement.names) {
      if (statement.object === 'database') {
        const isAbsent = statement.ifExists && !(await instance.catalog.findDatabase(name.name));
        if (!isAbsent) await dropDatabase(instance, await instance.catalog.database(name.name));
        continue;
      }
      const entry = await findTarget(name, statement.ifExists, context);
      if (entry) await dropTable(instance, entry);
    }
  });
  return undefined;
}

export async function truncate(statement: Drop, context: StatementContext): Promise<undefined> {
  refuseUnsupported(statement, ['table']);
  for (const name of statement.names)
    await (await (await findTarget(name, statement.ifExists, context))?.open())?.truncate();
  return undefined;
}

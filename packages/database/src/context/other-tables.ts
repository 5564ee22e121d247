import { refuseCycle } from '../catalog/dependencies.js';
import type { TableEntry } from '../catalog/entry.js';
import type { OtherTables } from '../interfaces/context.js';
import type { StatementContext } from './statement-context.js';

/** Those whose names the user may know. */
export async function visibleTables(
  { instance, run: { rights } }: StatementContext,
  database?: string,
): Promise<TableEntry[]> {
  const all = await instance.catalog.tables(database);
  return rights ? all.filter(({ name }) => rights.sees([name.database, name.name])) : all;
}

/** The catalog as a plug-in sees it. */
export function otherTables(context: StatementContext): OtherTables {
  const { instance } = context;
  const { catalog } = instance;
  const { rights } = context.run;
  const demandWhole = (entry: TableEntry): void => (entry.isTemporary ? undefined : rights?.demandWhole(entry.name));
  return {
    async find(name) {
      const entry = await context.findEntry(name);
      if (entry?.isDictionary) rights?.demand('dictGet', [entry.name.database, entry.name.name]);
      else if (entry) demandWhole(entry);
      return entry;
    },
    list: async (database) =>
      visibleTables(context, database === undefined ? undefined : (await catalog.database(database)).name),
    async open(name) {
      for (const entry of await catalog.pathToRows(await context.entry(name))) demandWhole(entry);
      return context.openTable(name);
    },
    stageInsert: async (name, blocks) => instance.resolver.stageInsert(await context.entry(name), blocks, context),
    async renamedColumns(own, destination) {
      if ((await catalog.renames.isEmpty()) || !(await context.findEntry(destination))) return new Map();
      const given = own.definition.columns.filter(
        (column) => !['alias', 'ephemeral'].includes(column.default?.kind ?? ''),
      );
      return catalog.renames.givenNames(own, given, (await context.openTable(destination)).columns);
    },
    refuseCycle: ({ name, definition }) => refuseCycle(name, definition, instance),
  };
}

import { refuseCycle } from '../catalog/dependencies.js';
import type { OtherTables } from '../interfaces/context.js';
import type { StatementContext } from './statement-context.js';

/** The catalog as a plug-in sees it. */
export function otherTables(context: StatementContext): OtherTables {
  const { instance } = context;
  const { catalog } = instance;
  return {
    find: (name) => context.findEntry(name),
    list: async (database) =>
      catalog.tables(database === undefined ? undefined : (await catalog.database(database)).name),
    open: (name) => context.openTable(name),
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

import type { TableEntry } from '../catalog/entry.js';
import { visibleTables } from '../context/other-tables.js';
import type { StatementContext } from '../context/statement-context.js';
import type { TableParts } from '../interfaces/table.js';
import type { SystemColumns } from '../plugins/listing-table.js';
import type { Definition } from '../syntax/definition.js';
import type { QualifiedName } from '../syntax/names.js';

export interface TableWithParts {
  readonly name: QualifiedName;
  readonly definition: Definition;
  readonly storage: TableParts;
}

/** A row of a system table, which tells of one table with parts. */
export type OfTable<Item> = Item & { readonly table: TableWithParts };

/** A table that cannot be opened has nothing to list, and must not hide the others. */
export async function partsOf(entry: TableEntry): Promise<TableParts | undefined> {
  return (await entry.open().catch(() => undefined))?.parts;
}

export function fromEachTable<Item>(
  list: (table: TableWithParts) => Promise<readonly Item[]> | readonly Item[],
): (context: StatementContext) => Promise<OfTable<Item>[]> {
  return async (context) => {
    const items: OfTable<Item>[] = [];
    for (const entry of await visibleTables(context)) {
      const storage = await partsOf(entry);
      if (!storage) continue;
      const table = { name: entry.name, definition: entry.definition, storage };
      for (const item of await list(table)) items.push({ ...item, table });
    }
    return items;
  };
}

export const TABLE_COLUMNS: SystemColumns<OfTable<unknown>> = {
  database: ['String', ({ table }) => table.name.database],
  table: ['String', ({ table }) => table.name.name],
};

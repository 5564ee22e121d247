import type { StatementContext } from '../statement-context.js';
import { MergeTreeTable } from '../tables/merge-tree/table.js';
import type { SystemColumns } from './system-table.js';

/** A row of a system table, which tells of one MergeTree table. */
export type OfTable<Item> = Item & { readonly table: MergeTreeTable };

/** A table that cannot be opened has nothing to list, and must not hide the others. */
export function fromEachTable<Item>(
  list: (table: MergeTreeTable) => Promise<readonly Item[]> | readonly Item[],
): (context: StatementContext) => Promise<OfTable<Item>[]> {
  return async ({ instance }) => {
    const items: OfTable<Item>[] = [];
    for (const entry of await instance.catalog.tables()) {
      const table = await entry.open().catch(() => undefined);
      if (table instanceof MergeTreeTable) for (const item of await list(table)) items.push({ ...item, table });
    }
    return items;
  };
}

export const TABLE_COLUMNS: SystemColumns<OfTable<unknown>> = {
  database: ['String', ({ table }) => table.name.database],
  table: ['String', ({ table }) => table.name.name],
};

export const secondsOf = (milliseconds: number): number => Math.floor(milliseconds / 1000);

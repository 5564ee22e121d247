import { type Column, type Field, parseType, type RowBatch } from '@mt/columns';
import { blocksRelation, type Relation } from '@mt/query';
import type { TableContext } from '../interfaces/context.js';
import { blockOfCells, type Cell } from '../output/cells.js';

/** Makes the relation of a system table. */
export type SystemRelation<Context = TableContext> = (context: Context) => Relation;

/** By column name: its type, how to get it from one of the things that the table lists, and whether `*` leaves it out. */
export type SystemColumns<Item> = Readonly<
  Record<string, readonly [type: string, of: (item: Item) => Cell | Promise<Cell>, visibility?: 'hidden']>
>;

/** Only the cells that a query reads are computed, as some of them open a table's files. */
export function listingTable<Item, Context = TableContext>(
  columns: SystemColumns<Item>,
  list: (context: Context) => Promise<readonly Item[]> | readonly Item[],
): SystemRelation<Context> {
  const fieldNamed = (name: string): Field => ({ name, type: parseType(columns[name][0]) });
  async function columnOf(name: string, items: readonly Item[]): Promise<Column> {
    const rows: Cell[][] = [];
    for (const item of items) rows.push([await columns[name][1](item)]);
    return blockOfCells([fieldNamed(name)], rows).columns[0];
  }
  const batchOf = (items: readonly Item[]): RowBatch => ({
    rowCount: items.length,
    read(names, _arena, rows) {
      const picked = rows ? Array.from(rows, (row) => items[row]) : items;
      return Promise.all(names.map((name) => columnOf(name, picked)));
    },
  });
  return (context) => ({
    columns: Object.keys(columns).map((name) => ({ ...fieldNamed(name), isHidden: columns[name][2] === 'hidden' })),
    async scan(request) {
      const scan = await blocksRelation([], () => []).scan(request);
      const items = await list(context);
      return { ...scan, openReader: () => ({ batches: () => (items.length > 0 ? [batchOf(items)] : []), close() {} }) };
    },
  });
}

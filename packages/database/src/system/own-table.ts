import type { StatementContext } from '../context/statement-context.js';
import { listingTable, type SystemColumns, type SystemRelation } from '../plugins/listing-table.js';

/** A system table of the database's own, which sees more than a plug-in's does. */
export type OwnTable = SystemRelation<StatementContext>;

export const ownTable = <Item>(
  columns: SystemColumns<Item>,
  list: (context: StatementContext) => Promise<readonly Item[]> | readonly Item[],
): OwnTable => listingTable(columns, list);

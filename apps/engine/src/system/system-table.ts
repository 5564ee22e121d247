import { blocksRelation, type Relation } from '@mt/query';
import type { StatementContext } from '../statement-context.js';
import { blockOfCells, type Cell, fieldsOf } from '../statements/output.js';

export type SystemTable = (context: StatementContext) => Relation;

/** By column name: its type, and how to get it from one of the things that the table lists. */
export type SystemColumns<Item> = Readonly<Record<string, readonly [type: string, of: (item: Item) => Cell]>>;

export function listingTable<Item>(
  columns: SystemColumns<Item>,
  list: (context: StatementContext) => Promise<readonly Item[]>,
): SystemTable {
  return (context) => {
    const fields = fieldsOf(Object.fromEntries(Object.entries(columns).map(([name, [type]]) => [name, type])));
    return blocksRelation(fields, async function* () {
      yield blockOfCells(
        fields,
        (await list(context)).map((item) => Object.values(columns).map(([, of]) => of(item))),
      );
    });
  };
}

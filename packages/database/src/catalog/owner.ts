import type { Services } from '../interfaces/context.js';
import type { OpenTable } from '../interfaces/table.js';
import type { PluginSet } from '../plugins/plugin-set.js';
import type { Catalog } from './catalog.js';
import type { TableEntry } from './entry.js';
import type { ZoneRecord } from './zone-record.js';

/** What the catalog needs of the database that it belongs to. */
export interface CatalogOwner extends Services {
  readonly catalog: Catalog;
  readonly zoneRecord: ZoneRecord;
  readonly plugins: PluginSet;
  openTable(entry: TableEntry): Promise<OpenTable>;
}

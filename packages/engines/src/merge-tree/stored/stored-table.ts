import { MergeTreeError } from '@mt/bytes';
import type { OpenTable, QualifiedName, TableContext, TableToOpen } from '@mt/database';
import type { TableName } from '@mt/sql';
import type { ReadView, Snapshot, Table, TableSchema } from '@mt/table';
import type { Design } from '../definition/design.js';
import { KeyZone } from '../zone/key-zone.js';

/** A MergeTree table's parts, with the definition under which they are read and written. */
export class StoredTable {
  readonly name: QualifiedName;
  /** The table's parts, to be read. */
  readonly storage: Table;
  readonly keyZone: KeyZone;
  /** The snapshots and inserts under way. */
  readonly #uses = new Set<Promise<void>>();
  /** A snapshot may be of an earlier design than the table's. */
  readonly #designs = new WeakMap<TableSchema, Design>();
  #design: Design;

  constructor(
    name: QualifiedName,
    design: Design,
    storage: Table,
    place: Pick<TableToOpen, 'context' | 'dataPath' | 'zone'>,
  ) {
    this.name = name;
    this.storage = storage;
    this.#design = design;
    this.#designs.set(design.schema, design);
    this.keyZone = new KeyZone(this, place);
  }

  get design(): Design {
    return this.#design;
  }

  set design(design: Design) {
    this.#design = design;
    this.#designs.set(design.schema, design);
  }

  /** The table's parts, to be changed. That fails if the definition has something that writes could not keep up. */
  get writableStorage(): Table {
    if (this.design.failure) throw this.design.failure;
    return this.storage;
  }

  designOf({ schema }: Snapshot): Design {
    return this.#designs.get(schema) ?? this.#design;
  }

  /** Until it is released, a DROP leaves the table's files in place. */
  async snapshot(view?: ReadView): Promise<Snapshot> {
    const endUse = this.beginUse();
    const snapshot = await this.storage.snapshot(view).catch((error) => {
      endUse();
      throw error;
    });
    const release = (): void => {
      snapshot.release();
      endUse();
    };
    return { ...snapshot, release, [Symbol.dispose]: release };
  }

  async idle(): Promise<void> {
    await Promise.all(this.#uses);
  }

  /** Gives the function that ends the use. */
  beginUse(): () => void {
    let resolve = (): void => {};
    const ended = new Promise<void>((end) => {
      resolve = end;
    });
    this.#uses.add(ended);
    return () => {
      this.#uses.delete(ended);
      resolve();
    };
  }
}

const storedTables = new WeakMap<OpenTable, StoredTable>();

/** Lets `storedTableOf` find its way back from what the database is given. */
export function withStoredTable(stored: StoredTable, table: OpenTable): OpenTable {
  storedTables.set(table, stored);
  return table;
}

/** For another table that a statement names, such as one that parts come from. It must be of this family too. */
export async function storedTableOf(name: TableName, context: TableContext): Promise<StoredTable> {
  const stored = storedTables.get(await context.tables.open(name));
  if (stored) return stored;
  throw new MergeTreeError('BAD_ARGUMENTS', `${name.name} is not a table of the MergeTree family`);
}

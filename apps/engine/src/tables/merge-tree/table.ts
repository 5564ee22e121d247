import { notSupported } from '@mt/bytes';
import type { Block } from '@mt/columns';
import type { TableSource } from '@mt/query';
import type { InsertChange, ReadView, Snapshot, Table, TableSchema } from '@mt/table';
import type { Instance } from '../../instance.js';
import type { StatementContext } from '../../statement-context.js';
import { StaleSnapshotError } from '../../statement-snapshot.js';
import type { TableColumn } from '../columns.js';
import type { OpenTable, QualifiedName } from '../table-engine.js';
import type { Design } from './design.js';
import { relationOf } from './relation.js';
import { withKeyBucketsChecked } from './zone/key-buckets.js';
import { KeyZone } from './zone/key-zone.js';

export class MergeTreeTable implements OpenTable {
  readonly groupsInserts = true;
  readonly name: QualifiedName;
  /** The table's parts, to be read. */
  readonly storage: Table;
  readonly keyZone: KeyZone;
  /** The snapshots and inserts under way. */
  readonly #uses = new Set<Promise<void>>();
  /** A snapshot may be of an earlier design than the table's. */
  readonly #designs = new WeakMap<TableSchema, Design>();
  #design: Design;

  constructor(name: QualifiedName, design: Design, storage: Table, instance: Instance, dataPath: string) {
    this.name = name;
    this.storage = storage;
    this.#design = design;
    this.#designs.set(design.schema, design);
    this.keyZone = new KeyZone(instance, this, dataPath);
  }

  get design(): Design {
    return this.#design;
  }

  set design(design: Design) {
    this.#design = design;
    this.#designs.set(design.schema, design);
  }

  get columns(): readonly TableColumn[] {
    return this.design.columns;
  }

  /** The table's parts, to be changed. That fails if the definition has something that writes could not keep up. */
  get writableStorage(): Table {
    if (this.design.failure) throw this.design.failure;
    return this.storage;
  }

  get deduplicates(): boolean {
    return Boolean(this.design.spec.settings.non_replicated_deduplication_window);
  }

  async source(context: StatementContext): Promise<TableSource> {
    const snapshot = await context.run.snapshot?.of(this);
    const { log, catalog } = context.instance;
    // Another process may have altered it since its definition was read.
    if (log.isReadonly && this.name.database !== '' && (await (await catalog.findTable(this.name))?.opened()) !== this)
      throw new StaleSnapshotError(this.name, 'was altered');
    const design = (snapshot && this.#designs.get(snapshot.schema)) ?? this.#design;
    return { kind: 'relation', relation: relationOf({ table: this, design, snapshot }, context) };
  }

  /** Until it is released, a DROP leaves the table's files in place. */
  async snapshot(view?: ReadView): Promise<Snapshot> {
    const endUse = this.#beginUse();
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

  stageInsert(
    blocks: AsyncIterable<Block>,
    { settings, run, memoryLimitBytes }: StatementContext,
    token?: () => string,
  ): Promise<InsertChange> {
    const staging = this.writableStorage.stageInsert(
      withKeyBucketsChecked(blocks, this.design.spec, run.instance.library),
      {
        batchRows: settings.min_insert_block_size_rows || 1,
        batchBytes: settings.min_insert_block_size_bytes || undefined,
        memoryLimitBytes,
        maxPartitions: settings.throw_on_max_partitions_per_insert_block ? settings.max_partitions_per_insert_block : 0,
        folds: settings.optimize_on_insert,
        deduplicates: settings.insert_deduplicate,
        deduplicationToken: token ?? settings.insert_deduplication_token,
        // Unlike the run, its counts are one object in all of a statement's contexts.
        commitGroup: run.counts,
        signal: run.monitor?.signal,
      },
    );
    return staging.finally(this.#beginUse());
  }

  truncate(context: StatementContext): Promise<void> {
    return this.storage.truncate(context);
  }

  async unread(): Promise<void> {
    await Promise.all(this.#uses);
  }

  close(): Promise<void> {
    return this.storage.close();
  }

  /** Gives the function that ends the use. */
  #beginUse(): () => void {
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

/** The table, if it is of the MergeTree family. `action` names the statement in the error. */
export function requireMergeTree(table: OpenTable, action: string): MergeTreeTable {
  if (table instanceof MergeTreeTable) return table;
  throw notSupported(`${action} on a table outside the MergeTree family`);
}

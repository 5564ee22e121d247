import { notSupported } from '@mt/bytes';
import type { Block } from '@mt/columns';
import type { TableSource } from '@mt/query';
import type { Change, Table } from '@mt/table';
import type { Instance } from '../../instance.js';
import type { StatementContext } from '../../statement-context.js';
import type { TableColumn } from '../columns.js';
import type { OpenTable, QualifiedName } from '../table-engine.js';
import type { Design } from './design.js';
import { relationOf } from './relation.js';
import { withKeyBucketsChecked } from './zone/key-buckets.js';
import { KeyZone } from './zone/key-zone.js';

export class MergeTreeTable implements OpenTable {
  readonly groupsInserts = true;
  readonly name: QualifiedName;
  design: Design;
  /** The table's parts, to be read. */
  readonly storage: Table;
  readonly keyZone: KeyZone;
  readonly #scans = new Set<Promise<void>>();

  constructor(name: QualifiedName, design: Design, storage: Table, instance: Instance, dataPath: string) {
    this.name = name;
    this.design = design;
    this.storage = storage;
    this.keyZone = new KeyZone(instance, this, dataPath);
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

  source(context: StatementContext): TableSource {
    return { kind: 'relation', relation: relationOf(this, context) };
  }

  stageInsert(
    blocks: AsyncIterable<Block>,
    { settings, run, memoryLimitBytes }: StatementContext,
    token?: () => string,
  ): Promise<Change> {
    return this.writableStorage.stageInsert(withKeyBucketsChecked(blocks, this.design.spec, run.instance.library), {
      batchRows: settings.min_insert_block_size_rows || 1,
      batchBytes: settings.min_insert_block_size_bytes || undefined,
      memoryLimitBytes,
      maxPartitions: settings.throw_on_max_partitions_per_insert_block ? settings.max_partitions_per_insert_block : 0,
      folds: settings.optimize_on_insert,
      deduplicates: settings.insert_deduplicate,
      deduplicationToken: token ?? settings.insert_deduplication_token,
      commitGroup: run,
      signal: run.monitor?.signal,
    });
  }

  truncate(): Promise<void> {
    return this.storage.truncate();
  }

  async unread(): Promise<void> {
    await Promise.all(this.#scans);
  }

  close(): Promise<void> {
    return this.storage.close();
  }

  /** Gives the function that ends the scan. */
  beginScan(): () => void {
    let resolve = (): void => {};
    const ended = new Promise<void>((end) => {
      resolve = end;
    });
    this.#scans.add(ended);
    return () => {
      this.#scans.delete(ended);
      resolve();
    };
  }
}

/** The table, if it is of the MergeTree family. `action` names the statement in the error. */
export function requireMergeTree(table: OpenTable, action: string): MergeTreeTable {
  if (table instanceof MergeTreeTable) return table;
  throw notSupported(`${action} on a table outside the MergeTree family`);
}

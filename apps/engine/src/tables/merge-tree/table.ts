import { type MergeTreeError, notSupported } from '@mt/bytes';
import type { Block } from '@mt/columns';
import { findColumn } from '@mt/part';
import type { Relation, TableSource } from '@mt/query';
import { type Change, type Table, VIRTUAL_COLUMNS } from '@mt/table';
import type { StatementContext } from '../../statement-context.js';
import { relationColumns, type TableColumn } from '../columns.js';
import type { OpenTable, QualifiedName } from '../table-engine.js';
import { scanTable } from './scan.js';

export class MergeTreeTable implements OpenTable {
  readonly columns: readonly TableColumn[];
  readonly #name: QualifiedName;
  readonly #table: Table;
  readonly #writeRefusal: MergeTreeError | undefined;
  readonly #scans = new Set<Promise<void>>();

  /** With `writeRefusal`, the definition has something that writes would have to keep up and cannot. */
  constructor(name: QualifiedName, columns: readonly TableColumn[], table: Table, writeRefusal?: MergeTreeError) {
    this.#name = name;
    this.columns = columns;
    this.#table = table;
    this.#writeRefusal = writeRefusal;
  }

  /** The table's parts, to be read. */
  get storage(): Table {
    return this.#table;
  }

  /** The table's parts, to be changed. */
  get writableStorage(): Table {
    if (this.#writeRefusal) throw this.#writeRefusal;
    return this.#table;
  }

  source(context: StatementContext): TableSource {
    const virtual = VIRTUAL_COLUMNS.filter(({ name }) => !this.columns.some((column) => column.name === name));
    const relation: Relation = {
      columns: [...relationColumns(this.columns), ...virtual.map((field) => ({ ...field, isHidden: true }))],
      subcolumnType: (name) => (name.includes('.') ? findColumn(this.#table.schema.columns, name)?.type : undefined),
      scan: (request) => scanTable(this.#table, this.#name, request, context, this.#beginScan()),
    };
    return { kind: 'relation', relation };
  }

  stageInsert(blocks: AsyncIterable<Block>, { settings, run }: StatementContext): Promise<Change> {
    return this.writableStorage.stageInsert(blocks, {
      batchRows: settings.min_insert_block_size_rows || 1,
      batchBytes: settings.min_insert_block_size_bytes || undefined,
      maxPartitions: settings.max_partitions_per_insert_block,
      signal: run.signal,
    });
  }

  truncate(): Promise<void> {
    return this.#table.truncate();
  }

  async unread(): Promise<void> {
    await Promise.all(this.#scans);
  }

  close(): Promise<void> {
    return this.#table.close();
  }

  /** Gives the function that ends the scan. */
  #beginScan(): () => void {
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

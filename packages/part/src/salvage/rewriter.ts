import { type Folder, MergeTreeError } from '@mt/bytes';
import { type Block, type Column, copyValue, type Field, moveToHeap, valueAt } from '@mt/columns';
import { Arena } from '@mt/kernels';
import { columnFinder } from '../check/expressions.js';
import type { CheckOptions } from '../check/options.js';
import type { Part } from '../part.js';
import type { PartColumn } from '../write/options.js';
import { PartWriter } from '../write/part-writer.js';
import type { PartSettings } from '../write/settings.js';

/** Writes rescued rows as a new part, with every index made afresh. */
export class Rewriter {
  readonly #target: Folder;
  readonly #columns: readonly PartColumn[];
  readonly #keys: CheckOptions;
  readonly #settings: Partial<PartSettings>;
  #writer: PartWriter | undefined;

  constructor(target: Folder, columns: readonly PartColumn[], keys: CheckOptions, settings: Partial<PartSettings>) {
    this.#target = target;
    this.#columns = columns;
    this.#keys = keys;
    this.#settings = settings;
  }

  async write(given: Block): Promise<void> {
    const { sortingKey = [], primaryKeyLength, skipIndexes = [], partition, codecs } = this.#keys;
    const primaryKey = sortingKey.slice(0, primaryKeyLength);
    const arena = new Arena();
    try {
      const block = { ...given, columns: given.columns.map((column) => moveToHeap(column, arena)) };
      const find = columnFinder(block, this.#keys, arena);
      const columnsOf = (fields: readonly Field[]): Column[] => fields.map(find);
      this.#writer ??= new PartWriter(this.#target, {
        columns: this.#columns,
        primaryKey,
        skipIndexes,
        partition: partition && {
          types: partition.fields.map(({ type }) => type),
          values: partition.fields.map((field) => copyValue(valueAt(find(field), field.type, 0))),
          columns: partition.columns,
        },
        settings: this.#settings,
        codecs,
      });
      await this.#writer.write({
        ...block,
        primaryKey: columnsOf(primaryKey),
        skipIndexes: skipIndexes.map(({ fields }) => columnsOf(fields)),
      });
    } finally {
      arena.release();
    }
  }

  finish(files: Readonly<Record<string, Uint8Array>>): Promise<Part> {
    if (!this.#writer)
      throw new MergeTreeError('BAD_ARGUMENTS', `There are no rows to write to ${this.#target.location}`);
    return this.#writer.finish({ sync: true, files });
  }

  abandon(): void {
    this.#writer?.abandon();
  }
}

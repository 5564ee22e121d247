// A part as the table sees it: under the table's names and types, with its virtual columns and its patches.
import { RecentlyUsed } from '@mt/bytes';
import { type Column, columnValues, maskToRows, truthMask, types } from '@mt/columns';
import { Arena } from '@mt/kernels';
import { type MarkRange, rowsInRange } from '@mt/marks';
import { type Part, PartReader } from '@mt/part';
import { expressionsOf, type MutationStep } from '../mutations/mutation.js';
import { type DisplacedField, displaceFields } from '../parts/mutations.js';
import { openTablePart, type PartAddress } from '../parts/table-part.js';
import type { TableSchema } from '../schema.js';
import type { TableStore } from '../store.js';
import type { CachedScan } from './block-cache.js';
import { readTableColumns } from './complete-columns.js';
import { applyPatch, blockKey, type ColumnPatch, readPatches } from './patches.js';
import { isStoredAsIs, ownerOf, partOf, type StoredRows } from './table-columns.js';
import { BLOCK_NUMBER, BLOCK_OFFSET, findVirtual, ROW_EXISTS, virtualColumn } from './virtual-columns.js';

const metadata = new RecentlyUsed<Part>(1024);
const patchSets = new RecentlyUsed<ReadonlyMap<string, ColumnPatch>>(8);

export class OpenPart {
  readonly schema: TableSchema;
  readonly address: PartAddress;
  readonly reader: PartReader;
  /** The columns that it stores. */
  readonly fields: readonly DisplacedField[];
  /** The updates and deletes to apply to its rows as they are read. */
  readonly pendingSteps: readonly MutationStep[];
  readonly #cache: CachedScan | undefined;
  #patches: ReadonlyMap<string, ColumnPatch> = new Map();
  /** Whether each name that was asked for is a column that lies here as the table has it. */
  readonly #isPlain = new Map<string, boolean>();

  private constructor({ schema, pending = [], cache }: TableStore, address: PartAddress, reader: PartReader) {
    this.#cache = cache;
    this.schema = schema;
    this.address = address;
    this.reader = reader;
    this.fields = displaceFields(reader.part.fields, address.displacements);
    this.pendingSteps = pending
      .flatMap(({ version, steps }) => (version > address.dataVersion ? steps : []))
      .filter(
        (step) => expressionsOf(step).length > 0 && (step.partitionId ?? address.partitionId) === address.partitionId,
      );
  }

  /** `known` is the metadata, where the caller has it already. */
  static async open(store: TableStore, address: PartAddress, known?: Part | Promise<Part>): Promise<OpenPart> {
    const part =
      (await known) ??
      metadata.get(address.id) ??
      metadata.keep(address.id, await openTablePart(store, address.folderName));
    const { schema, folder } = store;
    const opened = new OpenPart(store, address, await PartReader.open(folder.at(address.folderName), part, schema));
    if (!address.patches?.length) return opened;
    try {
      const key = [address.id, ...schema.columns.map(({ name, type }) => `${name} ${type.name}`)].join('\0');
      opened.#patches =
        patchSets.get(key) ?? patchSets.keep(key, await readPatches(store, address, (keys) => opened.#locate(keys)));
      return opened;
    } catch (error) {
      await opened.close();
      throw error;
    }
  }

  get whole(): MarkRange {
    return { begin: 0, end: this.reader.granules.count };
  }

  get hasDeletedRows(): boolean {
    return findVirtual(this.schema, ROW_EXISTS.name) !== undefined && this.has(ROW_EXISTS.name);
  }

  /** Whether the column has values of its own here, stored or patched. */
  has(name: string): boolean {
    return this.#patches.has(name) || this.fields.some((field) => field.name === name);
  }

  /** Columns, subcolumns and virtual columns. Deleted rows are among those read. */
  read(names: readonly string[], range: MarkRange, arena: Arena): Promise<Column[]> {
    if (this.#patches.size > 0) return this.#readPatched(names, range, arena);
    return this.#arePlain(names) ? this.#readStored(names, range, arena) : this.#readUnpatched(names, range, arena);
  }

  close(): Promise<void> {
    return this.reader.close();
  }

  #readStored(names: readonly string[], range: MarkRange, arena: Arena): Promise<Column[]> {
    return this.#cache ? this.#readCached(this.#cache, names, range, arena) : this.reader.read(names, range, arena);
  }

  async #readCached(cache: CachedScan, names: readonly string[], range: MarkRange, arena: Arena): Promise<Column[]> {
    const { reader, address } = this;
    const found = names.map((name) => cache.find(address.id, name, reader.granules, range, arena));
    const missing = names.filter((_, place) => !found[place]);
    if (missing.length === 0) return found as Column[];
    const read = await reader.read(missing, range, arena);
    for (const [place, name] of missing.entries()) cache.offer(address.id, name, reader.granules, range, read[place]);
    return names.map((name, place) => found[place] ?? read[missing.indexOf(name)]);
  }

  #arePlain(names: readonly string[]): boolean {
    for (const name of names) if (!(this.#isPlain.get(name) ?? this.#findIfPlain(name))) return false;
    return true;
  }

  #findIfPlain(name: string): boolean {
    const column = this.schema.columns.find((each) => each.name === name);
    const isPlain = column !== undefined && isStoredAsIs(this.fields, column) && this.#storedName(name) === name;
    this.#isPlain.set(name, isPlain);
    return isPlain;
  }

  async #readPatched(names: readonly string[], range: MarkRange, arena: Arena): Promise<Column[]> {
    const owners = names.map((name) => findVirtual(this.schema, name) ?? ownerOf(this.schema.columns, name));
    const wholes = await this.#readUnpatched(
      owners.map(({ name }) => name),
      range,
      arena,
    );
    return owners.map((owner, index) => {
      const patch = this.#patches.get(owner.name);
      const whole = patch
        ? applyPatch(wholes[index], this.reader.granules.starts[range.begin], patch, arena)
        : wholes[index];
      return partOf(whole, owner, names[index], arena);
    });
  }

  async #readUnpatched(names: readonly string[], range: MarkRange, arena: Arena): Promise<Column[]> {
    const { schema, reader, address } = this;
    const stored: StoredRows = {
      rowCount: rowsInRange(reader.granules, range),
      fields: this.fields,
      location: `part ${address.name}`,
      keepsEnumNumbers: true,
      liveRows: this.hasDeletedRows ? (target) => this.#liveRows(range, target) : undefined,
      read: (wanted, target) =>
        this.#readStored(
          wanted.map((name) => this.#storedName(name)),
          range,
          target,
        ),
    };
    const real = names.filter((name) => !findVirtual(schema, name));
    const found = await readTableColumns(schema, stored, real, arena);
    if (real.length === names.length) return found;
    const columns: Column[] = [];
    for (const name of names) {
      if (real.includes(name)) columns.push(found[real.indexOf(name)]);
      else if (this.fields.some((field) => field.name === name)) columns.push(...(await stored.read([name], arena)));
      else columns.push(virtualColumn(name, address, reader.granules, range, arena));
    }
    return columns;
  }

  /** A patch's deletes do not count here, as a patch is applied to columns that are complete. */
  async #liveRows(range: MarkRange, arena: Arena): Promise<Uint32Array> {
    const [exists] = await this.#readUnpatched([ROW_EXISTS.name], range, arena);
    return maskToRows(truthMask(exists, ROW_EXISTS.type, arena), arena);
  }

  #storedName(name: string): string {
    if (!this.address.displacements?.length) return name;
    const owner = ownerOf(this.fields, name);
    return owner.storedName + name.slice(owner.name.length);
  }

  async #locate(keys: ReadonlySet<string>): Promise<Map<string, number>> {
    const found = new Map<string, number>();
    const arena = new Arena();
    const { starts, count } = this.reader.granules;
    try {
      for (let begin = 0; begin < count; begin++) {
        const columns = await this.#readUnpatched(
          [BLOCK_NUMBER.name, BLOCK_OFFSET.name],
          { begin, end: begin + 1 },
          arena,
        );
        const [numbers, offsets] = columns.map((column) => columnValues(column, types.UInt64));
        for (const [row, number] of numbers.entries()) {
          const key = blockKey(number, offsets[row]);
          if (keys.has(key)) found.set(key, starts[begin] + row);
        }
        arena.release();
      }
      return found;
    } finally {
      arena.release();
    }
  }
}

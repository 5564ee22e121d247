import { type Folder, MergeTreeError } from '@mt/bytes';
import type { Field, Value } from '@mt/columns';
import type { PrimaryIndex } from '@mt/index';
import type { Granules } from '@mt/marks';
import {
  findColumn,
  formatPartName,
  openPart,
  type Part,
  type PartName,
  projectionFolder,
  readGranules,
  readMinMax,
  readPartition,
  readPrimaryIndex,
} from '@mt/part';
import { lazily } from '../lazily.js';
import { granuleRowsOf, primaryKeyOf, type TableProjection, type TableSchema } from '../schema.js';
import type { TableStore } from '../store.js';
import { readTtlInfos, type TtlInfos } from '../ttl/infos.js';
import { dataVersionOf, type ListedPart, patchVersionOf } from './listing.js';
import type { Displacement } from './mutations.js';
import { partitionOfId } from './partition-of-id.js';

/** All that another thread needs to find a part. */
export interface PartAddress {
  /** Differs from that of any other part, of any table, that this process has loaded. */
  readonly id: string;
  readonly name: string;
  readonly partitionId: string;
  readonly folderName: string;
  readonly disk?: string;
  readonly minBlock: number;
  readonly level: number;
  readonly dataVersion: number;
  /** What unfinished mutations have done to the names of its columns. */
  readonly displacements?: readonly Displacement[];
  /** The folders of the patch parts to apply. */
  readonly patches?: readonly string[];
  /** Its place among the parts being read, and how many rows those before it have. */
  readonly index?: number;
  readonly startingOffset?: number;
}

export type Bounds = readonly [min: Value, max: Value];

/** The columns whose bounds each part records. */
export function minMaxFieldsOf({ partitionKey, columns }: TableSchema): Field[] {
  return (partitionKey?.inputs ?? []).map((name) => {
    const found = columns.find((column) => column.name === name) ?? findColumn(columns, name);
    if (!found)
      throw new MergeTreeError('NO_SUCH_COLUMN_IN_TABLE', `The partition key uses ${name}, which is not a column`);
    return { name, type: found.type };
  });
}

export function openTablePart({ folder, schema }: TableStore, folderName: string): Promise<Part> {
  return openPart(folder.at(folderName), { codecs: schema.codecs, indexGranularity: granuleRowsOf(schema) });
}

/** A part of an open table. Each piece of its metadata is loaded when it is first needed, and then kept. */
export class TablePart {
  readonly name: PartName;
  readonly address: PartAddress;
  readonly folder: Folder;
  /** Whether patches or unfinished mutations make its indexes and projections unfit for use. */
  readonly isAmended: boolean;
  /** The data version of its latest patch, or 0. */
  readonly patchVersion: number;
  readonly refusal: (() => Error) | undefined;
  /** By the table's clock, if the part was written since the table was opened. */
  readonly publishedAt: number | undefined;
  /** How many snapshots and merges are reading it. */
  users = 0;
  readonly #store: TableStore;
  readonly #written: Part | undefined;
  readonly #projections = new WeakMap<TableProjection, TablePart>();

  /** `written` is given for a part that was just written. */
  constructor(
    store: TableStore,
    { name, folderName, disk, pendingMutations = [], patches = [], refusal }: ListedPart,
    id: string,
    written?: { part?: Part; at: number },
  ) {
    this.#store = store;
    this.#written = written?.part;
    this.publishedAt = written?.at;
    this.name = name;
    this.folder = store.folder.at(folderName);
    const displacements = pendingMutations.flatMap((mutation) => mutation.displacements);
    this.isAmended =
      displacements.length + patches.length > 0 || pendingMutations.some(({ dropsDerived }) => dropsDerived);
    this.patchVersion = Math.max(0, ...patches.map((patch) => patchVersionOf(patch.name)));
    this.refusal = refusal;
    this.address = {
      id,
      name: formatPartName(name),
      partitionId: name.partitionId,
      folderName,
      disk,
      minBlock: name.minBlock,
      level: name.level,
      dataVersion: dataVersionOf(name),
      displacements,
      patches: patches.map((patch) => patch.folderName),
    };
  }

  /** Its copy of a projection, as a part of the projection's schema. */
  async projection(projection: TableProjection): Promise<TablePart | undefined> {
    const inner = projectionFolder(projection.name);
    if (!(await this.metadata()).checksums.has(inner)) return undefined;
    const { id, folderName } = this.address;
    const store = { folder: this.#store.folder, schema: projection.schema };
    const part =
      this.#projections.get(projection) ??
      new TablePart(store, { name: this.name, folderName: `${folderName}/${inner}` }, `${id}/${inner}`);
    this.#projections.set(projection, part);
    return part;
  }

  readonly ttlInfos: () => Promise<TtlInfos> = lazily(async () => readTtlInfos(this.folder, await this.metadata()));

  readonly metadata: () => Promise<Part> = lazily(
    async () => this.#written ?? openTablePart(this.#store, this.address.folderName),
  );

  /** Milliseconds since 1970. */
  readonly modifiedAt: () => Promise<number> = lazily(async () => (await this.folder.status(''))?.modifiedAt ?? 0);

  readonly granules: () => Promise<Granules> = lazily(async () =>
    readGranules(this.folder, await this.metadata(), this.#store.schema),
  );

  readonly primaryIndex: () => Promise<PrimaryIndex> = lazily(async () => {
    const types = primaryKeyOf(this.#store.schema).map(({ type }) => type);
    return readPrimaryIndex(this.folder, await this.metadata(), types, this.#store.schema);
  });

  /** The value of each expression of the partition key, if it is known. */
  readonly partition: () => Promise<readonly Value[] | undefined> = lazily(async () => {
    const types = this.#store.schema.partitionKey?.fields.map(({ type }) => type) ?? [];
    return partitionOfId(this.name.partitionId, types) ?? readPartition(this.folder, await this.metadata(), types);
  });

  /** The bounds of each column that the partition key uses, if they are known. */
  readonly bounds: () => Promise<readonly Bounds[] | undefined> = lazily(async () => {
    const fields = minMaxFieldsOf(this.#store.schema);
    const { dates } = this.name;
    if (dates && fields.length > 0) {
      const [min, max] = dates.map(
        (date) =>
          partitionOfId(
            String(date),
            fields.map(({ type }) => type),
          )?.[0],
      );
      return min === undefined || max === undefined ? undefined : [[min, max]];
    }
    const part = await this.metadata();
    const found = await Promise.all(fields.map((field) => readMinMax(this.folder, part, field)));
    return found.every((bounds) => bounds !== undefined) ? found : undefined;
  });
}

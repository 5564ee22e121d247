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
  readGranules,
  readMinMax,
  readPartition,
  readPrimaryIndex,
} from '@mt/part';
import { lazily } from '../caching.js';
import type { Home } from '../home.js';
import { granuleRowsOf, primaryKeyOf, type TableSchema } from '../schema.js';
import type { ListedPart } from './listing.js';
import type { Mutation } from './mutations.js';
import { partitionOfId } from './partition-of-id.js';

/** All that another thread needs to find a part. */
export interface PartAddress {
  /** Differs from that of any other part, of any table, that this process has loaded. */
  readonly id: string;
  readonly name: string;
  readonly partitionId: string;
  readonly folderName: string;
  /** The columns that an unfinished mutation keeps from being read, each with a description of it. */
  readonly displaced?: ReadonlyMap<string, string>;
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

export function openTablePart({ folder, schema }: Home, folderName: string): Promise<Part> {
  return openPart(folder.at(folderName), { codecs: schema.codecs, indexGranularity: granuleRowsOf(schema) });
}

function displacedBy(mutations: readonly Mutation[]): Map<string, string> | undefined {
  const entries = mutations.flatMap(({ displaced, fileName }) =>
    [...displaced].map(([column, command]) => [column, `${command} (${fileName})`] as const),
  );
  return entries.length > 0 ? new Map(entries) : undefined;
}

/** A part of an open table. Each piece of its metadata is loaded when it is first needed, and then kept. */
export class TablePart {
  readonly name: PartName;
  readonly address: PartAddress;
  readonly folder: Folder;
  readonly pendingMutations: readonly Mutation[];
  readonly refusal: (() => Error) | undefined;
  /** By the table's clock, if the part was written since the table was opened. */
  readonly publishedAt: number | undefined;
  /** How many snapshots and merges are reading it. */
  users = 0;
  readonly #home: Home;
  readonly #written: Part | undefined;

  /** `written` is given for a part that was just written. */
  constructor(
    home: Home,
    { name, folderName, pendingMutations = [], refusal }: ListedPart,
    id: string,
    written?: { part: Part; at: number },
  ) {
    this.#home = home;
    this.#written = written?.part;
    this.publishedAt = written?.at;
    this.name = name;
    this.folder = home.folder.at(folderName);
    this.pendingMutations = pendingMutations;
    this.refusal = refusal;
    this.address = {
      id,
      name: formatPartName(name),
      partitionId: name.partitionId,
      folderName,
      displaced: displacedBy(pendingMutations),
    };
  }

  readonly metadata: () => Promise<Part> = lazily(
    async () => this.#written ?? openTablePart(this.#home, this.address.folderName),
  );

  /** Milliseconds since 1970. */
  readonly modifiedAt: () => Promise<number> = lazily(async () => (await this.folder.status(''))?.modifiedAt ?? 0);

  readonly granules: () => Promise<Granules> = lazily(async () =>
    readGranules(this.folder, await this.metadata(), this.#home.schema),
  );

  readonly primaryIndex: () => Promise<PrimaryIndex> = lazily(async () => {
    const types = primaryKeyOf(this.#home.schema).map(({ type }) => type);
    return readPrimaryIndex(this.folder, await this.metadata(), types, this.#home.schema);
  });

  /** The value of each expression of the partition key, if it is known. */
  readonly partition: () => Promise<readonly Value[] | undefined> = lazily(async () => {
    const types = this.#home.schema.partitionKey?.fields.map(({ type }) => type) ?? [];
    return partitionOfId(this.name.partitionId, types) ?? readPartition(this.folder, await this.metadata(), types);
  });

  /** The bounds of each column that the partition key uses, if they are known. */
  readonly bounds: () => Promise<readonly Bounds[] | undefined> = lazily(async () => {
    const fields = minMaxFieldsOf(this.#home.schema);
    const { dates } = this.name;
    if (dates) {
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

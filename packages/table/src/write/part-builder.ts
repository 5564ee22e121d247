import type { Folder, ReadableFolder } from '@mt/bytes';
import { type Block, maskToRows, truthMask, type Value } from '@mt/columns';
import { Arena } from '@mt/kernels';
import {
  type Part,
  PartWriter,
  type PartWriterOptions,
  projectionFolder,
  StatisticsBuilder,
  type StatisticsRequest,
} from '@mt/part';
import { type RewriteOptions, readCensus } from '@mt/part/internal';
import { columnNamed, keepRows, withColumns } from '../blocks.js';
import { projectBlock } from '../project-block.js';
import { findVirtual, PART_OFFSET, ROW_EXISTS, rowOffsets } from '../scan/virtual-columns.js';
import type { TableProjection, TableSchema } from '../schema.js';
import { formatTtlInfos, TTL_FILE } from '../ttl/infos.js';
import { TtlSurvey } from '../ttl/times.js';
import { partBlockOf, writerOptionsOf } from './part-options.js';
import { SortingWriter } from './sorting-writer.js';

export interface BuildOptions extends Pick<PartWriterOptions, 'sources'>, RewriteOptions {
  readonly partition?: readonly Value[];
  /** Of columns that the blocks have. */
  readonly statistics?: readonly StatisticsRequest[];
  /** Seconds since 1970, if the TTL rules were applied to the rows. */
  readonly ttlAppliedAt?: number;
  readonly sync: boolean;
}

/** A part that rows come from, whose statistics tell which of their paths and types should get streams. */
export interface StoredSource {
  readonly folder: ReadableFolder;
  readonly part: Part;
}

/** The columns from which a schema's keys, indexes, TTL and projections are computed. */
export function derivationInputs(schema: TableSchema): string[] {
  const { sortingKey, partitionKey, skipIndexes = [], ttl = [], projections = [] } = schema;
  const expressions = [
    sortingKey,
    partitionKey,
    ...skipIndexes.map(({ expression }) => expression),
    ...ttl.flatMap(({ time, where }) => [time, where]),
  ];
  return [...expressions, ...projections].flatMap((each) => each?.inputs ?? []);
}

/** Writes a part with all that its schema derives from the rows: keys, skip indexes, `ttl.txt` and projections. */
export class PartBuilder {
  readonly #schema: TableSchema;
  readonly #sync: boolean;
  readonly #writer: PartWriter;
  readonly #survey: TtlSurvey;
  readonly #measured: readonly StatisticsRequest[];
  readonly #statistics: StatisticsBuilder;
  readonly #projections: readonly { readonly projection: TableProjection; readonly writer: SortingWriter }[];
  readonly #arena = new Arena();
  #rowCount = 0;

  constructor(
    folder: Folder,
    schema: TableSchema,
    { partition = [], ttlAppliedAt, statistics = [], sync, ...layout }: BuildOptions,
  ) {
    this.#schema = schema;
    this.#sync = sync;
    this.#writer = new PartWriter(folder, { ...writerOptionsOf(schema, partition), ...layout });
    this.#survey = new TtlSurvey(schema.ttl ?? [], ttlAppliedAt);
    this.#measured = statistics;
    this.#statistics = new StatisticsBuilder(statistics);
    this.#projections = (schema.projections ?? []).map((projection) => ({
      projection,
      writer: new SortingWriter(folder, projectionFolder(projection.name), projection.schema),
    }));
  }

  /** The rows are sorted, and have the schema's columns and its `derivationInputs`, by name. */
  async write(block: Block): Promise<void> {
    const arena = this.#arena;
    await this.#writer.write(partBlockOf(this.#schema, block, arena));
    this.#survey.add(block, arena);
    if (block.rowCount > 0) this.#statistics.add(this.#measured.map(({ name }) => columnNamed(block, name)));
    const existing = this.#projections.length > 0 && this.#existingRows(block);
    if (existing && existing.rowCount > 0)
      for (const { projection, writer } of this.#projections)
        await writer.add(projectBlock(projection, existing, arena));
    this.#rowCount += block.rowCount;
    arena.release();
  }

  async finish(): Promise<Part> {
    const projections = new Map<string, Part>();
    for (const { projection, writer } of this.#projections) {
      const part = await writer.finish(this.#sync);
      if (part) projections.set(projection.name, part);
    }
    const infos = this.#survey.infos();
    const files = {
      ...(infos.length > 0 && { [TTL_FILE]: formatTtlInfos(infos) }),
      ...(await this.#statistics.finish()),
    };
    return this.#writer.finish({ sync: this.#sync, files, projections });
  }

  /** Frees what it holds, finished or not. */
  release(): void {
    this.#writer.abandon();
    this.#statistics.release();
    this.#arena.release();
  }

  #existingRows(given: Block): Block {
    const arena = this.#arena;
    const offsets = findVirtual(this.#schema, PART_OFFSET.name) && rowOffsets(this.#rowCount, given.rowCount, arena);
    const block = offsets ? withColumns(given, [PART_OFFSET], [offsets]) : given;
    const exists = columnNamed(block, ROW_EXISTS.name);
    return exists ? keepRows(block, maskToRows(truthMask(exists, ROW_EXISTS.type, arena), arena), arena) : block;
  }
}

/** Long work that can be given up between any two steps. Each step gives a count of rows written. */
export type Work<Result> = AsyncGenerator<number, Result>;

export async function* buildPart(
  folder: Folder,
  schema: TableSchema,
  { stored = [], ...options }: BuildOptions & { readonly stored?: readonly StoredSource[] },
  blocks: AsyncIterable<Block>,
): Work<Part> {
  const builder = new PartBuilder(folder, schema, { ...options, census: await readCensus(stored, schema) });
  try {
    for await (const block of blocks) {
      await builder.write(block);
      yield block.rowCount;
    }
    return await builder.finish();
  } finally {
    builder.release();
  }
}

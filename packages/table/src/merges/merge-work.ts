// Merges parts into a new one, on any thread.

import { allEnded, type Portable, withProperties } from '@mt/bytes';
import type { Block, Value } from '@mt/columns';
import { granuleRowsFor } from '@mt/marks';
import { deduplicatingEngine, foldSorted } from '@mt/merge';
import { DEFAULT_PART_SETTINGS, nestedGroupOf, type Part, readGranules } from '@mt/part';
import { assemblePart, type PartPiece } from '@mt/part/internal';
import type { PartAddress } from '../parts/table-part.js';
import { foldedRows } from '../scan/sorted-rows.js';
import { fieldsFor, persistedVirtuals } from '../scan/virtual-columns.js';
import { numberSetting, type TableColumn, type TableSchema } from '../schema.js';
import { reviveStore, type StoreRecipe, type TableStore } from '../store.js';
import { taskRecipe } from '../task-recipe.js';
import { applyTtl } from '../ttl/apply.js';
import { rowRulesOf } from '../ttl/due.js';
import { buildPart, derivationInputs, type StoredSource, type Work } from '../write/part-builder.js';
import { atLevel, bareSchema, decodedBytes, partSettingsOf, withSettings } from '../write/part-options.js';
import { inClickHouseBlocks } from './compact-blocks.js';
import { gatherRows, notingOrigins, ORIGIN_COLUMNS } from './gather.js';
import { Rewriter } from './rewriting.js';

const COLUMNS_PER_PASS = 8;
// Merging by columns takes about a third longer, which is not worth the memory that it saves on a narrower table.
const MIN_TRAILING_COLUMNS = 3 * COLUMNS_PER_PASS;

export interface MergeJob {
  /** From the oldest to the newest. */
  readonly sources: readonly { readonly address: PartAddress; readonly part: Part }[];
  readonly partition: readonly Value[];
  readonly level: number;
  readonly folderName: string;
  readonly sync: boolean;
  /** Seconds since 1970. */
  readonly now: number;
  readonly cleansUp?: boolean;
  readonly deduplicateBy?: readonly string[];
  readonly appliesTtl: boolean;
  /** The default codec, if a TTL rule sets it. */
  readonly codec?: string;
}

/** The merged rows, as the engine and the TTL rules leave them. */
function resultRows(store: TableStore, job: MergeJob, names: readonly string[]): AsyncIterable<Block> {
  const { now, deduplicateBy, cleansUp } = job;
  const sources = job.sources.map(({ address, part }, index) => ({
    address: withProperties(address, { index }),
    part,
  }));
  const { blocks, order } = foldedRows(store, sources, names, { purpose: cleansUp ? 'cleanup' : 'merge', now });
  const distinct = deduplicateBy ? foldSorted(blocks, order, deduplicatingEngine(deduplicateBy)) : blocks;
  if (!job.appliesTtl) return distinct;
  const { schema } = store;
  const folder = store.folder.at(job.folderName);
  const columns = fieldsFor(schema, names);
  return applyTtl({ blocks: distinct, order }, { schema, folder, columns, partition: job.partition, now });
}

/** An index that costs too much to build at each merge may be left to MATERIALIZE INDEX. */
function indexesToBuild({ skipIndexes, settings }: TableSchema): TableSchema['skipIndexes'] {
  if (Number(settings?.materialize_skip_indexes_on_merge ?? 1) === 0) return [];
  const listed = `${settings?.exclude_materialize_skip_indexes_on_merge ?? ''}`.split(',');
  const excluded = listed.map((name) => name.trim().replace(/^([`'"])(.*)\1$/, '$2'));
  return skipIndexes?.filter(({ name }) => !excluded.includes(name));
}

function writtenSchema(schema: TableSchema, { level, codec, deduplicateBy }: MergeJob): TableSchema {
  const dropsProjections =
    (schema.engine || deduplicateBy) && schema.settings?.deduplicate_merge_projection_mode === 'drop';
  return {
    ...withSettings(atLevel(schema, level), codec ? { default_compression_codec: codec } : {}),
    columns: [...schema.columns, ...persistedVirtuals(schema)],
    skipIndexes: indexesToBuild(schema),
    projections: dropsProjections ? [] : schema.projections,
  };
}

/** The members of a Nested share their lengths, so they are written together. */
const unitOf = (column: TableColumn): string => nestedGroupOf(column) ?? column.name;

function inPasses(columns: readonly TableColumn[]): TableColumn[][] {
  const passes: TableColumn[][] = [[]];
  for (const unit of new Set(columns.map(unitOf))) {
    if (passes[passes.length - 1].length >= COLUMNS_PER_PASS) passes.push([]);
    passes[passes.length - 1].push(...columns.filter((column) => unitOf(column) === unit));
  }
  return passes;
}

function makesCompact(schema: TableSchema, parts: readonly Part[]): boolean {
  const { minBytesForWidePart, minRowsForWidePart } = { ...DEFAULT_PART_SETTINGS, ...partSettingsOf(schema.settings) };
  return (
    decodedBytes(parts) < minBytesForWidePart ||
    parts.reduce((total, part) => total + part.rowCount, 0) < minRowsForWidePart
  );
}

const hidesOrigins = ({ columns }: TableSchema): boolean =>
  columns.some(({ name }) => ORIGIN_COLUMNS.some((origin) => origin.name === name));

/** The columns that can be gathered after the others are merged. None, unless the merge is large and only picks rows. */
function trailingColumns(schema: TableSchema, job: MergeJob): TableColumn[] {
  const { engine, columns } = schema;
  const parts = job.sources.map(({ part }) => part);
  const rowCount = parts.reduce((total, part) => total + part.rowCount, 0);
  const isLarge =
    !makesCompact(schema, parts) &&
    rowCount >= Math.max(1, numberSetting(schema, 'vertical_merge_algorithm_min_rows_to_activate'));
  const changesValues =
    (engine && !engine.picksRows) ||
    (job.appliesTtl && rowRulesOf(schema).some(({ action }) => action.kind !== 'delete'));
  if (!numberSetting(schema, 'enable_vertical_merge_algorithm') || !isLarge || changesValues || hidesOrigins(schema))
    return [];
  const needed = [
    columns[0].name,
    ...derivationInputs(schema),
    ...(engine?.inputs ?? []),
    ...(job.deduplicateBy ?? []),
  ];
  const leading = fieldsFor(schema, needed);
  const leadingUnits = leading.map(unitOf);
  const trailing = columns.filter((column) => !leadingUnits.includes(unitOf(column)));
  const fewest = Number(schema.settings?.vertical_merge_algorithm_min_columns_to_activate ?? MIN_TRAILING_COLUMNS);
  return trailing.length >= fewest ? trailing : [];
}

/** The leading columns alone would make granules too large for the rest. */
function withGranulesForAll(schema: TableSchema, parts: readonly Part[]): TableSchema {
  const { indexGranularity: maxRows, indexGranularityBytes: maxBytes } = {
    ...DEFAULT_PART_SETTINGS,
    ...partSettingsOf(schema.settings),
  };
  const rowCount = parts.reduce((total, part) => total + part.rowCount, 0);
  const granuleRows = granuleRowsFor(rowCount, decodedBytes(parts, '.bin'), { maxRows, maxBytes });
  return withSettings(schema, { index_granularity: granuleRows, min_bytes_for_wide_part: 0 });
}

function pieceOf(path: string, part: Part): PartPiece {
  const columns = new Map(part.fields.map(({ name }) => [name, name]));
  return { path, part, columns, statistics: columns };
}

/** They are gathered afresh, as a merge may drop or change rows. */
function statisticsFor(
  { statistics, mergesStatistics }: TableSchema,
  columns: readonly TableColumn[],
): TableSchema['statistics'] {
  return mergesStatistics
    ? statistics?.filter(({ name }) => columns.some((column) => column.name === name))
    : undefined;
}

const storedSources = ({ folder }: TableStore, { sources }: MergeJob): StoredSource[] =>
  sources.map(({ address, part }) => ({ folder: folder.at(address.folderName), part }));

/** Merges the leading columns and notes where each row came from. The rest follow a few at a time, so memory stays flat. */
async function* mergeByColumns(
  store: TableStore,
  written: TableSchema,
  trailing: readonly TableColumn[],
  job: MergeJob,
): Work<Part> {
  const { folder } = store;
  const { folderName, partition, sync } = job;
  const sources = job.sources.map(({ part }) => part);
  const stored = storedSources(store, job);
  const originsName = `${folderName}-0`;
  const leadingName = `${folderName}-1`;
  const leading = {
    ...withGranulesForAll(written, sources),
    columns: written.columns.filter((column) => !trailing.includes(column)),
  };
  const rows = resultRows(
    store,
    job,
    [...leading.columns, ...ORIGIN_COLUMNS].map(({ name }) => name),
  );
  const origins = notingOrigins(rows, folder.at(originsName));
  const options = {
    partition,
    sources,
    stored,
    sync,
    pause: store.pause,
    ttlAppliedAt: job.appliesTtl ? job.now : undefined,
  };
  const part = yield* buildPart(
    folder.at(leadingName),
    leading,
    { ...options, statistics: statisticsFor(written, leading.columns) },
    origins,
  );

  const derived = {
    skipIndexes: written.skipIndexes,
    projections: written.projections?.map(({ name }) => name),
  };
  const pieces: PartPiece[] = [{ ...pieceOf(leadingName, part), ...derived }];
  const beside = { part, granules: await readGranules(folder.at(leadingName), part, written) };
  for (const columns of inPasses(trailing)) {
    const path = `${folderName}-${pieces.length + 1}`;
    const gathered = gatherRows(store, job.sources, folder.at(originsName), columns);
    pieces.push(
      pieceOf(
        path,
        yield* buildPart(
          folder.at(path),
          bareSchema(leading, columns),
          { sources, stored, beside, sync, statistics: statisticsFor(written, columns) },
          gathered,
        ),
      ),
    );
  }
  const whole = await assemblePart(folder, folderName, {
    pieces,
    columns: written.columns.map(({ name }) => name),
    sync,
  });
  for (const path of [originsName, ...pieces.map((piece) => piece.path)]) await folder.remove(path);
  return whole;
}

async function* compactRows(store: TableStore, job: MergeJob, names: readonly string[]): AsyncGenerator<Block> {
  const granules = await allEnded(
    job.sources.map(({ address, part }) => readGranules(store.folder.at(address.folderName), part, store.schema)),
  );
  yield* inClickHouseBlocks(resultRows(store, job, [...names, ...ORIGIN_COLUMNS.map(({ name }) => name)]), granules);
}

export function mergeWork(store: TableStore, job: MergeJob): Work<Part> {
  const { folderName, partition, sync } = job;
  const written = writtenSchema(store.schema, job);
  const trailing = trailingColumns(written, job);
  if (trailing.length > 0) return mergeByColumns(store, written, trailing, job);
  const sources = job.sources.map(({ part }) => part);
  const keepsRows = !written.engine && !job.appliesTtl && !job.deduplicateBy;
  const endsGranulesWithBlocks = keepsRows && makesCompact(written, sources) && !hidesOrigins(written);
  const options = {
    partition,
    sources,
    stored: storedSources(store, job),
    sync,
    pause: store.pause,
    statistics: statisticsFor(written, written.columns),
    endsGranulesWithBlocks,
    ttlAppliedAt: job.appliesTtl ? job.now : undefined,
  };
  const names = written.columns.map(({ name }) => name);
  const rows = (endsGranulesWithBlocks ? compactRows : resultRows)(store, job, names);
  return buildPart(store.folder.at(folderName), written, options, rows);
}

export async function reviveMerge({ recipe, job }: { recipe: StoreRecipe; job: MergeJob }): Promise<Rewriter> {
  const store = await reviveStore(recipe);
  return new Rewriter((pause) => mergeWork({ ...store, pause }, job));
}

export function portableMerge(recipe: StoreRecipe, job: MergeJob): Portable<Rewriter> {
  return taskRecipe('reviveMerge', reviveMerge, { recipe, job });
}

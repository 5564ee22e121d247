// Applies a mutation to one part, on any thread.

import { CorruptDataError, type Portable, revive } from '@mt/bytes';
import type { Block, Field, Value } from '@mt/columns';
import { withArena } from '@mt/kernels';
import { foldSorted } from '@mt/merge';
import { linkPart, type Part } from '@mt/part';
import { assemblePart, type PartPiece, unpackStatistics } from '@mt/part/internal';
import { columnNamed, mapBlocks, rowsWhere } from '../blocks.js';
import { Rewriter } from '../merges/rewriting.js';
import { displaceFields } from '../parts/mutations.js';
import type { PartAddress } from '../parts/table-part.js';
import { BATCH_BYTES, batchesOf, blocksOf } from '../scan/batches.js';
import { OpenPart } from '../scan/open-part.js';
import { KeyedLayout, type SortedRows } from '../scan/sorted-rows.js';
import { fieldsFor, ROW_EXISTS } from '../scan/virtual-columns.js';
import type { TableSchema } from '../schema.js';
import { reviveStore, type StoreRecipe, type TableStore } from '../store.js';
import { taskRecipe } from '../task-recipe.js';
import { applyTtl } from '../ttl/apply.js';
import { buildPart, derivationInputs, type StoredSource, type Work } from '../write/part-builder.js';
import { atLevel, bareSchema, withSettings } from '../write/part-options.js';
import { applySteps } from './apply-steps.js';
import { expressionsOf, type MutationPlan, type MutationStep, materializing } from './mutation.js';
import { followsFrom, namedIn, type Outline, outlineMutation } from './outline.js';

const BATCH_SIZE = { rowCount: 32768, sizeBytes: BATCH_BYTES };

export interface MutationJob {
  readonly address: PartAddress;
  readonly part: Part;
  readonly partition: readonly Value[];
  readonly level: number;
  readonly folderName: string;
  readonly sync: boolean;
  /** Seconds since 1970. */
  readonly now: number;
  /** The old part's default codec, which the new one keeps. */
  readonly codec?: string;
}

/** Until one step matches a row, each sees the rows as they are. So if none matches those, none does anything. */
async function* matchesAnyRow(part: OpenPart, steps: readonly MutationStep[]): Work<boolean> {
  const conditions = steps.flatMap((step) => ('where' in step && step.where) || []);
  if (steps.some((step) => step.kind === 'update' && !step.where)) return true;
  if (conditions.length === 0) return false;
  const fields = fieldsFor(
    part.schema,
    conditions.flatMap(({ inputs }) => inputs),
  );
  for await (const block of blocksOf(batchesOf(part, [part.whole], BATCH_SIZE), fields)) {
    if (conditions.some((where) => withArena((arena) => rowsWhere(block, where, arena).length > 0))) return true;
    // This pass writes nothing, but must be as easy to give up.
    yield block.rowCount / 8;
  }
  return false;
}

function mutatedRows(
  part: OpenPart,
  steps: readonly MutationStep[],
  written: TableSchema,
  dropsDeleted: boolean,
): AsyncIterable<Block> {
  const used = steps.flatMap(expressionsOf).flatMap(({ inputs }) => inputs);
  const names = [...written.columns.map(({ name }) => name), ...derivationInputs(written), ...used, ROW_EXISTS.name];
  const blocks = blocksOf(batchesOf(part, [part.whole], BATCH_SIZE, !dropsDeleted), fieldsFor(part.schema, names));
  return mapBlocks(blocks, (block, arena) => applySteps(block, steps, dropsDeleted, arena));
}

function withKeys(blocks: AsyncIterable<Block>, schema: TableSchema, columns: readonly Field[]): SortedRows {
  const layout = new KeyedLayout(
    schema,
    columns.map(({ name }) => name),
  );
  const keyed = mapBlocks(blocks, (block, arena) =>
    layout.addKeys(
      { ...block, fields: layout.columns, columns: layout.columns.map(({ name }) => columnNamed(block, name)) },
      arena,
    ),
  );
  return { blocks: keyed, order: layout.order };
}

/** The steps that change a part, and what they change in it. */
interface PartMutation {
  readonly store: TableStore;
  readonly part: OpenPart;
  readonly steps: readonly MutationStep[];
  readonly outline: Outline;
  readonly job: MutationJob;
}

function rewriteWhole({ store, part, steps, outline, job }: PartMutation): Work<Part> {
  const { columns, skipIndexes, projections, statistics, appliesTtl, dropsDeleted } = outline;
  const { folderName, partition, sync, now } = job;
  const written = {
    ...atLevel(store.schema, job.level),
    columns,
    skipIndexes: [...skipIndexes.kept, ...skipIndexes.built],
    projections: [...projections.kept, ...projections.built],
  };
  const { schema } = store;
  const folder = store.folder.at(folderName);
  let rows = mutatedRows(part, steps, written, dropsDeleted);
  if (schema.engine && steps.some(({ kind }) => kind === 'fold')) {
    const { blocks, order } = withKeys(rows, schema, columns);
    rows = foldSorted(blocks, order, schema.engine, { now });
  }
  if (appliesTtl) rows = applyTtl(withKeys(rows, schema, columns), { schema, folder, columns, partition, now });
  const options = {
    partition,
    sources: [job.part],
    stored: storedSource(store, job),
    sync,
    pause: store.pause,
    statistics: [
      ...(schema.statistics ?? []).filter(({ name }) => statistics.kept.includes(name)),
      ...statistics.built,
    ],
    ttlAppliedAt: appliesTtl ? now : undefined,
  };
  return buildPart(folder, written, options, rows);
}

function storedSource({ folder }: PartMutation['store'], { address, part }: PartMutation['job']): StoredSource[] {
  return [{ folder: folder.at(address.folderName), part }];
}

async function* rewriteColumns({ store, part, steps, outline, job }: PartMutation): Work<Part> {
  const { columns, changed, skipIndexes, projections, statistics } = outline;
  const { folderName, sync } = job;
  const namesOf = (list: readonly { readonly name: string }[]): string[] => list.map(({ name }) => name);
  const unchanged = part.fields.filter(({ name }) => !namesOf(changed).includes(name));
  const pieces: PartPiece[] = [
    {
      path: job.address.folderName,
      part: job.part,
      columns: new Map(unchanged.map(({ name, storedName }) => [name, storedName])),
      skipIndexes: skipIndexes.kept,
      projections: namesOf(projections.kept),
      statistics: new Map(
        unchanged.flatMap(({ name, storedName }) => (statistics.kept.includes(name) ? [[name, storedName]] : [])),
      ),
    },
  ];
  const path = `${folderName}-0`;
  if (changed.length + skipIndexes.built.length + projections.built.length + statistics.built.length > 0) {
    // A part cannot be written without a column, even where only its indexes are wanted.
    const bare = bareSchema(store.schema, changed.length > 0 ? changed : [ROW_EXISTS]);
    const written = { ...bare, skipIndexes: skipIndexes.built, projections: projections.built };
    const options = {
      beside: { part: job.part, granules: part.reader.granules },
      stored: storedSource(store, job),
      sync,
      pause: store.pause,
      statistics: statistics.built,
    };
    pieces.push({
      path,
      part: yield* buildPart(
        store.folder.at(path),
        written,
        options,
        mutatedRows(part, steps, { ...written, columns: [...written.columns, ...statistics.built] }, false),
      ),
      columns: new Map(changed.map(({ name }) => [name, name])),
      skipIndexes: skipIndexes.built,
      projections: namesOf(projections.built),
      statistics: new Map(statistics.built.map(({ name }) => [name, name])),
    });
  }
  const whole = await assemblePart(store.folder, folderName, { pieces, columns: namesOf(columns), sync });
  await store.folder.remove(path);
  return whole;
}

/** The columns that have statistics. CLEAR and MATERIALIZE STATISTICS do without damaged ones, and so mend a part. */
async function measuredColumns(
  store: TableStore,
  { address, part }: MutationJob,
  steps: readonly MutationStep[],
): Promise<string[] | undefined> {
  try {
    return [...(await unpackStatistics(store.folder.at(address.folderName), part)).keys()];
  } catch (error) {
    const isAboutThem = steps.some((step) => 'element' in step && step.element === 'statistics');
    if (error instanceof CorruptDataError && isAboutThem) return undefined;
    throw error;
  }
}

/** The steps clear columns, if at all, before they do anything else. */
async function* mutateOnce(store: TableStore, all: readonly MutationStep[], job: MutationJob): Work<Part> {
  const { address, folderName, sync } = job;
  const displacements = [
    ...(address.displacements ?? []),
    ...namedIn(all, 'clear', 'column').map((from) => ({ from })),
  ];
  const part = await OpenPart.open(store, { ...address, displacements }, job.part);
  try {
    const steps = (yield* matchesAnyRow(part, all)) ? all : all.filter((step) => expressionsOf(step).length === 0);
    const outline = outlineMutation(part, steps, await measuredColumns(store, job, steps));
    if (outline.extent !== 'twin')
      return yield* (outline.extent === 'whole' ? rewriteWhole : rewriteColumns)({ store, part, steps, outline, job });
    await linkPart(store.folder, address.folderName, folderName, { sync });
    return job.part;
  } finally {
    await part.close();
  }
}

const clearsColumn = (step: MutationStep): boolean => step.kind === 'clear' && step.element === 'column';

/**
 * A column is cleared by leaving it out, which hides it from all the steps. So what must see it first is done in a pass
 * of its own: the earlier steps, or the storing of columns that the part lacks and that follow from it.
 */
function firstPassOf(
  steps: readonly MutationStep[],
  schema: TableSchema,
  { part, address }: MutationJob,
): [first: MutationStep[], rest: MutationStep[]] {
  const cut = steps.findIndex((step, index) => index > 0 && clearsColumn(step) && !clearsColumn(steps[index - 1]));
  if (cut > 0) return [steps.slice(0, cut), steps.slice(cut)];
  const cleared = namedIn(steps, 'clear', 'column');
  const present = [...cleared, ...displaceFields(part.fields, address.displacements).map(({ name }) => name)];
  const followers = schema.columns.filter(
    (column) => !present.includes(column.name) && followsFrom(schema, column, cleared),
  );
  return [materializing(followers.map(({ name }) => name)), [...steps]];
}

/** The job of going on from a part that an earlier pass wrote. */
export function jobAfter(job: MutationJob, folderName: string, part: Part): MutationJob {
  const id = `${job.address.id}/${folderName}`;
  return { ...job, part, address: { ...job.address, id, folderName, displacements: [], patches: [] } };
}

async function* mutateInPasses(
  store: TableStore,
  steps: readonly MutationStep[],
  job: MutationJob,
  depth = 1,
): Work<Part> {
  const [first, rest] = firstPassOf(steps, store.schema, job);
  if (first.length === 0) return yield* mutateOnce(store, steps, job);
  const folderName = `${job.folderName}-${depth}`;
  const part = yield* mutateInPasses(store, first, { ...job, folderName });
  const result = yield* mutateInPasses(store, rest, jobAfter(job, folderName, part), depth + 1);
  await store.folder.remove(folderName);
  return result;
}

export function mutationWork(table: TableStore, steps: readonly MutationStep[], job: MutationJob): Work<Part> {
  const { address, codec } = job;
  const store = { ...table, schema: withSettings(table.schema, codec ? { default_compression_codec: codec } : {}) };
  const own = steps.filter(({ partitionId = address.partitionId }) => partitionId === address.partitionId);
  return mutateInPasses(store, own, job);
}

interface MutationRecipe {
  readonly recipe: StoreRecipe;
  /** Steps without expressions are plain data. */
  readonly plans: readonly (Portable<readonly MutationStep[]> | readonly MutationStep[])[];
  readonly job: MutationJob;
}

export async function reviveMutation({ recipe, plans, job }: MutationRecipe): Promise<Rewriter> {
  const steps = await Promise.all(plans.map((plan) => ('length' in plan ? plan : revive(plan))));
  const store = await reviveStore(recipe);
  return new Rewriter((pause) => mutationWork({ ...store, pause }, steps.flat(), job));
}

export function portableMutation(
  recipe: StoreRecipe | undefined,
  given: readonly MutationPlan[],
  job: MutationJob,
): Portable<Rewriter> | undefined {
  const plans = given.flatMap<MutationRecipe['plans'][number]>(
    (plan) => plan.portable ?? (plan.steps.flatMap(expressionsOf).length === 0 ? [plan.steps] : []),
  );
  return recipe && plans.length === given.length
    ? taskRecipe('reviveMutation', reviveMutation, { recipe, plans, job })
    : undefined;
}

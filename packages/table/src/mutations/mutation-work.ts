// Applies a mutation to one part, on any thread.

import { type Portable, portable, revive } from '@mt/bytes';
import type { Block, Field, Value } from '@mt/columns';
import { withArena } from '@mt/kernels';
import type { Part } from '@mt/part';
import { assemblePart, linkPart, type PartPiece } from '@mt/part/internal';
import { columnNamed, mapBlocks, rowsWhere } from '../blocks.js';
import { type Home, type HomeRecipe, reviveHome } from '../home.js';
import { Rewriter } from '../merges/rewriting.js';
import type { PartAddress } from '../parts/table-part.js';
import { BATCH_BYTES, batchesOf, blocksOf } from '../scan/batches.js';
import { OpenPart } from '../scan/open-part.js';
import { KeyedLayout } from '../scan/sorted-rows.js';
import { fieldsFor, ROW_EXISTS } from '../scan/virtual-columns.js';
import type { TableSchema } from '../schema.js';
import { TASKS_MODULE } from '../tasks-module.js';
import { applyTtl } from '../ttl/apply.js';
import { buildPart, derivationInputs, type Work } from '../write/part-builder.js';
import { atLevel, bareSchema, withSettings } from '../write/part-options.js';
import { applySteps } from './apply-steps.js';
import { expressionsOf, type MutationPlan, type MutationStep } from './mutation.js';
import { namedIn, type Outline, outlineMutation } from './outline.js';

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

function withTtlApplied(
  blocks: AsyncIterable<Block>,
  schema: TableSchema,
  columns: readonly Field[],
  now: number,
): AsyncIterable<Block> {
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
  return applyTtl(keyed, schema, layout.order, now);
}

/** The steps that change a part, and what they change in it. */
interface PartMutation {
  readonly home: Home;
  readonly part: OpenPart;
  readonly steps: readonly MutationStep[];
  readonly outline: Outline;
  readonly job: MutationJob;
}

function rewriteWhole({ home, part, steps, outline, job }: PartMutation): Work<Part> {
  const { columns, skipIndexes, projections, appliesTtl, dropsDeleted } = outline;
  const { folderName, partition, sync, now } = job;
  const written = {
    ...atLevel(home.schema, job.level),
    columns,
    skipIndexes: [...skipIndexes.kept, ...skipIndexes.built],
    projections: [...projections.kept, ...projections.built],
  };
  const rows = mutatedRows(part, steps, written, dropsDeleted);
  const options = { partition, sources: [job.part], sync, ttlAppliedAt: appliesTtl ? now : undefined };
  return buildPart(
    home.folder.at(folderName),
    written,
    options,
    appliesTtl ? withTtlApplied(rows, home.schema, columns, now) : rows,
  );
}

async function* rewriteColumns({ home, part, steps, outline, job }: PartMutation): Work<Part> {
  const { columns, changed, skipIndexes, projections } = outline;
  const { folderName, sync } = job;
  const namesOf = (list: readonly { readonly name: string }[]): string[] => list.map(({ name }) => name);
  const unchanged = part.fields.filter(({ name }) => !namesOf(changed).includes(name));
  const pieces: PartPiece[] = [
    {
      path: job.address.folderName,
      part: job.part,
      columns: new Map(unchanged.map(({ name, storedName }) => [name, storedName])),
      skipIndexes: namesOf(skipIndexes.kept),
      projections: namesOf(projections.kept),
    },
  ];
  const path = `${folderName}-0`;
  if (changed.length + skipIndexes.built.length + projections.built.length > 0) {
    // A part cannot be written without a column, even where only its indexes are wanted.
    const bare = bareSchema(home.schema, changed.length > 0 ? changed : [ROW_EXISTS]);
    const written = { ...bare, skipIndexes: skipIndexes.built, projections: projections.built };
    const options = { beside: { part: job.part, granules: part.reader.granules }, sync };
    pieces.push({
      path,
      part: yield* buildPart(home.folder.at(path), written, options, mutatedRows(part, steps, written, false)),
      columns: new Map(changed.map(({ name }) => [name, name])),
      skipIndexes: namesOf(skipIndexes.built),
      projections: namesOf(projections.built),
    });
  }
  const whole = await assemblePart(home.folder, folderName, { pieces, columns: namesOf(columns), sync });
  await home.folder.remove(path);
  return whole;
}

export async function* mutationWork(table: Home, all: readonly MutationStep[], job: MutationJob): Work<Part> {
  const { address, folderName, sync, codec } = job;
  const home = { ...table, schema: withSettings(table.schema, codec ? { default_compression_codec: codec } : {}) };
  const own = all.filter(({ partitionId = address.partitionId }) => partitionId === address.partitionId);
  const displacements = [
    ...(address.displacements ?? []),
    ...namedIn(own, 'clear', 'column').map((from) => ({ from })),
  ];
  const part = await OpenPart.open(home, { ...address, displacements }, job.part);
  try {
    const steps = (yield* matchesAnyRow(part, own)) ? own : own.filter((step) => expressionsOf(step).length === 0);
    const outline = outlineMutation(part, steps);
    if (outline.extent !== 'twin')
      return yield* (outline.extent === 'whole' ? rewriteWhole : rewriteColumns)({ home, part, steps, outline, job });
    await linkPart(home.folder, address.folderName, folderName, { sync });
    return job.part;
  } finally {
    await part.close();
  }
}

interface MutationRecipe {
  readonly recipe: HomeRecipe;
  readonly plans: readonly Portable<readonly MutationStep[]>[];
  readonly job: MutationJob;
}

export async function reviveMutation({ recipe, plans, job }: MutationRecipe): Promise<Rewriter> {
  const steps = await Promise.all(plans.map((plan) => revive(plan)));
  return new Rewriter(mutationWork(await reviveHome(recipe), steps.flat(), job));
}

export function portableMutation(
  recipe: HomeRecipe | undefined,
  given: readonly MutationPlan[],
  job: MutationJob,
): Portable<Rewriter> | undefined {
  const plans = given.flatMap((plan) => plan.portable ?? []);
  return recipe && plans.length === given.length
    ? portable(TASKS_MODULE, reviveMutation, { recipe, plans, job })
    : undefined;
}

import { MergeTreeError, withProperties } from '@mt/bytes';
import type { Block } from '@mt/columns';
import {
  displayName,
  type QualifiedName,
  type QuerySettingValues,
  StaleSnapshotError,
  type TableContext,
} from '@mt/database';
import { blockBatch, type Scan, type ScanRequest } from '@mt/query';
import type { PlanOptions, ScanPlan, Snapshot, Split } from '@mt/table';
import type { Design } from '../definition/design.js';
import type { StoredTable } from '../stored/stored-table.js';
import { countedScan } from './counted-scan.js';
import { nearestOptions } from './nearest.js';
import { planInZone } from './plan-in-zone.js';

/** The names in a setting such as `force_data_skipping_indices`. */
function listedNames(text: string): string[] {
  return text
    .split(',')
    .map((name) => name.trim().replace(/^([`'"])(.*)\1$/, '$2'))
    .filter(Boolean);
}

function indexNamesOf({
  skipIndex,
  otherSkipIndexes = [],
}: Pick<ScanPlan['steps'][number], 'skipIndex' | 'otherSkipIndexes'>): string[] {
  return skipIndex ? [skipIndex, ...otherSkipIndexes].map(({ name }) => name) : [];
}

function enforceIndexUse({ steps }: ScanPlan, settings: QuerySettingValues, name: QualifiedName): void {
  const isUsed = (...kinds: string[]): boolean => steps.some((step) => kinds.includes(step.type) && step.isUsed);
  const refusal = (what: string, setting: string): MergeTreeError =>
    new MergeTreeError(
      'INDEX_NOT_USED',
      `The query does not use ${what} of ${displayName(name)}, and ${setting} is set`,
    );
  if (settings.force_primary_key && !isUsed('PrimaryKey')) throw refusal('the primary key', 'force_primary_key');
  const isPartitioned = steps.some(({ type }) => type === 'Partition');
  if (settings.force_index_by_date && isPartitioned && !isUsed('MinMax', 'Partition'))
    throw refusal('the partition key', 'force_index_by_date');
  for (const index of settings.use_skip_indexes ? listedNames(settings.force_data_skipping_indices) : []) {
    if (!steps.some((step) => indexNamesOf(step).includes(index)))
      throw refusal(`the index ${index}`, 'force_data_skipping_indices');
  }
}

function enforceProjectionUse(
  plan: ScanPlan,
  request: TableScanRequest,
  { name, design: { spec } }: StoredTable,
  settings: QuerySettingValues,
): void {
  const used = request.projection ? [request.projection.name] : plan.projections;
  const { force_optimize_projection: needsAny, force_optimize_projection_name: needed } = settings;
  if (!settings.optimize_use_projections || plan.selected.parts === 0 || spec.projections.length === 0) return;
  if (needsAny && used.length === 0)
    throw new MergeTreeError(
      'PROJECTION_NOT_USED',
      `The query uses no projection of ${displayName(name)}, and force_optimize_projection is set`,
    );
  if (needed && !used.includes(needed))
    throw new MergeTreeError(
      'INCORRECT_DATA',
      `The query does not use ${needed}, which force_optimize_projection_name names`,
    );
}

function enforcePartitionLimit({ splits }: ScanPlan, { spec }: Design, settings: QuerySettingValues): void {
  const most =
    settings.max_partitions_to_read >= 0
      ? settings.max_partitions_to_read
      : Number(spec.settings.max_partitions_to_read);
  if (!(most > 0)) return;
  const { size } = new Set(splits.flatMap((split) => split.pieces ?? split).map(({ part }) => part.partitionId));
  if (size > most)
    throw new MergeTreeError(
      'TOO_MANY_PARTITIONS',
      `The query would read ${size} partitions, and max_partitions_to_read is ${most}`,
    );
}

function scanOf(plan: ScanPlan, { database, name }: QualifiedName, release: () => void): Scan {
  const { splits, selected, total, portableReader, openReader } = plan;
  const steps = plan.steps.map(({ type, keys, after, ...step }) => ({
    kind: type,
    name: step.skipIndex && indexNamesOf(step).join(' OR '),
    keys,
    partCount: after.parts,
    granuleCount: after.granules,
  }));
  const projections = plan.projections.map((projection) => ({
    kind: 'Projection',
    name: projection,
    keys: [],
    partCount: selected.parts,
    granuleCount: selected.granules,
  }));
  const counts = {
    partCount: selected.parts,
    granuleCount: selected.granules,
    totalPartCount: total.parts,
    totalGranuleCount: total.granules,
  };
  return {
    splits,
    rowCount: selected.rows,
    proven: plan.proven,
    isInKeyRanges: plan.isInKeyRanges,
    hasDistances: plan.hasDistances,
    report: { database, table: name, steps: [...steps, ...projections], ...counts },
    portableReader,
    openReader,
    release,
  };
}

function narrowedScan(scan: Scan, plan: ScanPlan, columns: readonly string[], batchRows: number): Scan {
  if (columns.length === 0 && !plan.hasDeletedRows)
    return countedScan({ ...scan, rowCount: plan.pickedRowCount }, batchRows);
  return { ...scan, splits: plan.splits.map((split) => withProperties(split, { columns, batchRows })) };
}

/** Stands in for a scan whose plan has found all that is wanted. */
function blockScan({ report, release }: Scan, block: Block): Scan {
  const { rowCount } = block;
  const reader = { batches: () => [blockBatch(block)], close() {} };
  return { splits: rowCount > 0 ? [{ rowCount }] : [], rowCount, report, openReader: () => reader, release };
}

/** Each thread reads ahead, so a scan that must stop early to stay within `max_rows_to_read` keeps to the caller's. */
function inKeyOrder(scan: Scan, { max_rows_to_read: maxRows }: QuerySettingValues): Scan {
  const runOf = ({ part, projection }: Split): string | undefined => (projection ? undefined : part.id);
  const mustStopEarly = maxRows > 0 && scan.rowCount > maxRows;
  return { ...scan, runOf, portableReader: mustStopEarly ? undefined : scan.portableReader };
}

/** A table as one statement reads it. */
export interface TableReading {
  readonly table: StoredTable;
  readonly design: Design;
  /** The statement's own, if it has one. */
  readonly snapshot: Snapshot | undefined;
}

/** The reading's snapshot, or else one for this use alone. */
export async function snapshotFor({ table, design, snapshot }: TableReading): Promise<Snapshot> {
  if (snapshot) return { ...snapshot, release() {}, [Symbol.dispose]() {} };
  const own = await table.snapshot();
  if (own.schema === design.schema) return own;
  own.release();
  throw new StaleSnapshotError(table.name, 'was altered');
}

function finalMode(
  { schema, engineFailure }: Design,
  { final }: ScanRequest,
  { settings }: TableContext,
): PlanOptions['final'] {
  if (final && engineFailure) throw engineFailure;
  if (!final && !(settings.final && schema.engine)) return undefined;
  return settings.do_not_merge_across_partitions_select_final ? 'partitions' : 'table';
}

// A twelfth of what a statement may hold is a sixteenth of the machine, by default.
const CACHE_SHARE = 1 / 12;
const MAX_CACHE_BYTES = 2 ** 31;
// A thread's heap holds 4 GiB in all.
const MAX_THREAD_CACHE_BYTES = 2 ** 30;

/** The workers and the caller's thread have equal shares. */
function cacheBytesPerThread({ settings, memoryLimitBytes, executor }: TableContext): number {
  if (!settings.use_uncompressed_cache) return 0;
  const totalBytes = Math.min(memoryLimitBytes * CACHE_SHARE, MAX_CACHE_BYTES);
  return Math.min(totalBytes / (executor.threadCount + 1), MAX_THREAD_CACHE_BYTES);
}

export type TableScanRequest = ScanRequest & Pick<PlanOptions, 'projection'>;

export async function scanTable(
  reading: TableReading,
  request: TableScanRequest,
  context: TableContext,
): Promise<Scan> {
  const { settings } = context;
  const { table, design } = reading;
  const { name } = table;
  const snapshot = await snapshotFor(reading);
  const { release } = snapshot;
  try {
    const final = finalMode(design, request, context);
    const options: PlanOptions = {
      ...request,
      final,
      nearest: request.nearest && nearestOptions(request.nearest, context),
      checkCancelled: () => context.checkCancelled(),
      cacheBytes: cacheBytesPerThread(context),
      appliesMutations: settings.apply_mutations_on_fly,
      useProjections:
        settings.optimize_use_projections &&
        (settings.force_optimize_projection || settings.force_optimize_projection_name ? 'always' : true),
      useSkipIndexes: settings.use_skip_indexes,
      ignoredSkipIndexes: listedNames(settings.ignore_data_skipping_indices),
    };
    const planning = planInZone(table, snapshot, request.condition, options, context);
    // Parts' metadata is shared with other queries, so its requests to a remote disk go on without this one.
    const plan = await (design.policy && context.monitor ? context.monitor.unlessCancelled(planning) : planning);
    enforceIndexUse(plan, settings, name);
    enforcePartitionLimit(plan, design, settings);
    enforceProjectionUse(plan, request, table, settings);
    const scan = scanOf(plan, name, release);
    if (plan.extremes) return blockScan(scan, plan.extremes);
    const { columns, batchRows, projection } = request;
    if (columns?.length === 0 && batchRows && !plan.hasDeletedRows && !projection)
      return narrowedScan(scan, plan, columns, batchRows);
    if (request.from && !final) return inKeyOrder(scan, settings);
    const narrowedTo: Scan['narrowedTo'] = (...given) => narrowedScan(scan, plan, ...given);
    return plan.proven.length > 0 && !projection ? withProperties(scan, { narrowedTo }) : scan;
  } catch (error) {
    release();
    throw error;
  }
}

import { MergeTreeError, mapInBatches, type Portable, withProperties } from '@mt/bytes';
import { lazyModule } from '@mt/bytes/internal';
import type { Block } from '@mt/columns';
import { type Condition, where } from '@mt/index';
import { byPartition } from '../parts/by-partition.js';
import type { TablePart } from '../parts/table-part.js';
import type { Expression, TableSchema, TableSkipIndex } from '../schema.js';
import type { TableStore } from '../store.js';
import { type Amount, amountOf, type Candidate, growingSplits, splitsOf, withoutGaps } from './candidates.js';
import { distancesIn } from './distances.js';
import { recordedExtremes } from './extremes.js';
import { planFinal } from './final-plan.js';
import { granuleBytesOf, MERGE_COPIES } from './granule-bytes.js';
import { keyRangesIfWanted } from './key-ranges.js';
import { Narrowing, type PlanStep } from './narrowing.js';
import type { NearestOptions } from './nearest-rows.js';
import { countRows, pickedIn } from './picked-rows.js';
import { chooseProjections, type Reading, readAggregating } from './projection-plan.js';
import { nameFilterFor, narrowByOffset, type Pruner, prunersFor } from './pruners.js';
import type { Split, SplitReader } from './split-reader.js';
import { ROW_EXISTS } from './virtual-columns.js';

export interface PlanOptions {
  /** `false` passes over every skip index, as `use_skip_indexes = 0` does. */
  readonly useSkipIndexes?: boolean;
  /** As `ignore_data_skipping_indices`. */
  readonly ignoredSkipIndexes?: readonly string[];
  /** Terms of the keys that rule nothing out, since the condition means something else by their names. */
  readonly ignoredKeys?: readonly string[];
  /** Once it throws, a reader gives up its requests to a remote disk, and the search of an index ends. */
  readonly checkCancelled?: () => void;
  /** A split ends with the granule that brings it to this many rows: 1,048,576 by default. */
  readonly splitRows?: number;
  /** Splits are made smaller than that, down to `minSplitRows`, until there are about this many. */
  readonly splitCount?: number;
  /** At least 32,768, which is the default. */
  readonly minSplitRows?: number;
  /** Lists the splits of each part from this end on, starting with one granule: for a reader that may stop early. */
  readonly from?: 'start' | 'end';
  /** Asks for splits that are ranges of the primary key's first term, in its order, if each can have up to this many rows. */
  readonly maxKeyRangeRows?: number;
  /** Ranges are wanted only if the key has many values, as an id that counts up has. */
  readonly needsDenseKeys?: boolean;
  /** Without FINAL, ranges that are no more than this many granules apart are read as one. */
  readonly maxGapGranules?: number;
  /** Lets an index leave out all but the nearest rows, though it may miss some. Not under FINAL. */
  readonly nearest?: NearestOptions;
  /** Asks for `extremes`. */
  readonly onlyExtremes?: boolean;
  /** Lets each thread keep this much of what it decodes, for later scans. By default none is kept, or used. */
  readonly cacheBytes?: number;
  /** About how many rows a batch has: 32,768 by default. */
  readonly batchRows?: number;
  /** All the columns that will be read. With them, FINAL merges no others, and a sorted projection may stand in for a part. */
  readonly columns?: readonly string[];
  /** Shows rows as the scheduled updates and deletes will leave them: `apply_mutations_on_fly`. Not for use with `projection`. */
  readonly appliesMutations?: boolean;
  /** `false` reads no sorted projection, and `always` reads one even where that saves nothing. */
  readonly useProjections?: boolean | 'always';
  /** Gives the rows as the table's engine would leave them if it merged all the parts, or those of each partition. */
  readonly final?: 'table' | 'partitions';
  /** Gives the rows of this projection instead of the table's. Its condition is on its own columns. */
  readonly projection?: { readonly name: string; readonly condition: Condition };
}

/** What a query must read. It is valid while its snapshot is. */
export interface ScanPlan {
  readonly steps: readonly PlanStep[];
  readonly total: Amount;
  readonly selected: Amount;
  /** Whether some of the selected rows may be deleted ones, which no batch will have. */
  readonly hasDeletedRows: boolean;
  /** The rows that the batches have, unless some are deleted. An index that picks rows makes it less than `selected.rows`. */
  readonly pickedRowCount: number;
  /** The operands of the condition's `and` that are true of every row in the batches, and so need no test. */
  readonly proven: readonly Condition[];
  /** Whether the batches have the `distanceColumn` that `nearest` asks for. */
  readonly hasDistances?: boolean;
  /** A few rows with the least and the greatest value of each of the `columns`, if the selected parts record them. */
  readonly extremes?: Block;
  /** Whether the splits are the ranges of the key that `maxKeyRangeRows` asks for. */
  readonly isInKeyRanges?: boolean;
  /** The projections that are read in place of parts. */
  readonly projections: readonly string[];
  /** Without FINAL, in table order: by partition, then from the oldest part to the newest, then by the sorting key. */
  readonly splits: readonly Split[];
  /** Makes a reader on any thread. Absent if the table's schema or folder is not portable. */
  readonly portableReader?: Portable<SplitReader>;
  /** Makes a reader on this thread. */
  openReader(): SplitReader;
}

const selectNearest = lazyModule(() => import('./nearest-rows.js'))('selectNearest');

const MIN_SPLIT_ROWS = 32768;

type Selection = Omit<ScanPlan, 'portableReader' | 'openReader'>;

function splitRowsFor(candidates: readonly Candidate[], options: PlanOptions): number {
  const { splitRows = 2 ** 20, splitCount = 1, minSplitRows = 0 } = options;
  const wantedRows = Math.max(MIN_SPLIT_ROWS, minSplitRows, amountOf(candidates).rows / splitCount);
  return Math.min(splitRows, 2 ** Math.floor(Math.log2(wantedRows)));
}

/** The same keys, but that a condition finds no ignored term, by its name or by what it is computed from. */
function withoutIgnoredKeys(schema: TableSchema, { ignoredKeys = [] }: PlanOptions): TableSchema {
  if (ignoredKeys.length === 0) return schema;
  const hide = <Key extends Expression>(key: Key | undefined): Key | undefined =>
    key && {
      ...key,
      fields: key.fields.map((term) => (ignoredKeys.includes(term.name) ? { name: '', type: term.type } : term)),
    };
  return { ...schema, partitionKey: hide(schema.partitionKey), sortingKey: hide(schema.sortingKey) };
}

function usableIndexes({ skipIndexes = [] }: TableSchema, options: PlanOptions): TableSkipIndex[] {
  const { useSkipIndexes = true, ignoredSkipIndexes = [] } = options;
  return skipIndexes.filter(({ name }) => useSkipIndexes && !ignoredSkipIndexes.includes(name));
}

function usablePruners(schema: TableSchema, condition: Condition, options: PlanOptions): Pruner[] {
  return prunersFor(withoutIgnoredKeys(schema, options), condition, usableIndexes(schema, options));
}

async function selectFinal(
  schema: TableSchema,
  parts: readonly TablePart[],
  given: Condition,
  options: PlanOptions,
  now: number,
): Promise<Selection> {
  const { engine, sortingKey, partitionKey } = schema;
  if (!engine) throw new MergeTreeError('ILLEGAL_FINAL', 'FINAL needs a table whose engine merges rows');
  const condition = engine.spansKeys ? where.always : given;
  const isOfKey = (inputs: readonly string[]): boolean =>
    inputs.every((name) => sortingKey?.fields.some((term) => term.name === name));
  const isByPartition = options.final === 'partitions' || isOfKey(partitionKey?.inputs ?? []);
  // An index that rules out all the rows of a key, or none, can be trusted before merging.
  const keepsKeysWhole = ({ use: { type, skipIndex, otherSkipIndexes } }: Pruner): boolean =>
    type === 'PrimaryKey' ||
    (type === 'Partition' && isByPartition) ||
    (!otherSkipIndexes?.length && isOfKey((skipIndex?.expression ?? partitionKey)?.inputs ?? []));
  const pruners = usablePruners(schema, condition, options);
  const narrowing = new Narrowing(
    withoutIgnoredKeys(schema, options),
    parts,
    isByPartition ? condition : where.always,
    options.checkCancelled,
  );
  const all = await narrowing.start();
  const candidates = await narrowing.narrow(all, pruners.filter(keepsKeysWhole));
  // Any other says nothing of a value that the engine computes.
  const wanted = await narrowing.narrow(
    candidates,
    engine.picksRows ? pruners.filter((pruner) => !keepsKeysWhole(pruner)) : [],
  );

  const { columns = schema.columns.map(({ name }) => name) } = options;
  const finalOptions = { columns, now, splitRows: splitRowsFor(wanted, options) };
  const groups = isByPartition ? [...byPartition(candidates, ({ part }) => part).values()] : [candidates];
  const plans = await mapInBatches(
    groups.filter((group) => group.length > 0),
    (group) => planFinal(schema, engine, group, wanted, finalOptions),
  );
  const granuleBytes = new Map(
    await mapInBatches(
      candidates,
      async ({ address, part }) => [address, granuleBytesOf(schema, await part.metadata(), columns)] as const,
    ),
  );
  const heldBytesOf = ({ merge }: Split): number =>
    (merge?.sources ?? []).reduce((total, { address }) => total + (granuleBytes.get(address) ?? 0) * MERGE_COPIES, 0);
  return {
    steps: narrowing.steps,
    total: amountOf(all),
    selected: amountOf(plans.flatMap(({ read }) => read)),
    hasDeletedRows: true,
    pickedRowCount: amountOf(plans.flatMap(({ read }) => read)).rows,
    proven: [],
    projections: [],
    splits: plans
      .flatMap(({ splits }) => splits)
      .map((split) => withProperties(split, { heldBytes: heldBytesOf(split) })),
  };
}

/** Gives each split, or each of its pieces, its share of the rows that were picked in its part. */
function withPickedRows(splits: readonly Split[], readings: readonly Reading[], distanceColumn = ''): readonly Split[] {
  const byAddress = new Map(readings.flatMap((each) => (each.rows ? [[each.address, each] as const] : [])));
  function share(split: Split): Split {
    if (split.pieces) return withProperties(split, { pieces: split.pieces.map(share) });
    const reading = byAddress.get(split.part);
    if (!reading?.rows) return split;
    return withProperties(split, {
      picked: pickedIn(reading.rows, reading.granules, split.ranges),
      distances: reading.distances && { name: distanceColumn, values: distancesIn(reading, split.ranges) },
    });
  }
  return byAddress.size > 0 ? splits.map(share) : splits;
}

function pickedRowCountOf(reading: Reading): number {
  return reading.rows ? countRows(reading.rows, reading.granules, reading.ranges) : amountOf([reading]).rows;
}

/** Narrows the candidates to the nearest rows, if that is asked for and an index can. */
async function narrowToNearest(
  store: TableStore,
  candidates: readonly Candidate[],
  steps: PlanStep[],
  options: PlanOptions,
): Promise<readonly Candidate[] | undefined> {
  const { nearest, checkCancelled } = options;
  const found =
    nearest && (await selectNearest(store, usableIndexes(store.schema, options), candidates, nearest, checkCancelled));
  if (found) steps.push({ ...found.use, before: amountOf(candidates), after: amountOf(found.candidates) });
  return found?.candidates;
}

async function selectPlain(
  store: TableStore,
  parts: readonly TablePart[],
  condition: Condition,
  options: PlanOptions,
): Promise<Selection> {
  const { schema } = store;
  const { columns, useProjections = true, projection } = options;
  const narrowing = new Narrowing(withoutIgnoredKeys(schema, options), parts, condition, options.checkCancelled);
  const all = await narrowing.start(nameFilterFor(schema, condition));
  const indexed = await narrowing.narrow(all, usablePruners(schema, condition, options));
  const candidates = narrowByOffset(schema, condition, indexed).map((each) =>
    withoutGaps(each, options.maxGapGranules),
  );
  const nearest = await narrowToNearest(store, candidates, narrowing.steps, options);
  let readings: readonly Reading[] = nearest ?? candidates;
  if (projection) readings = await readAggregating(schema, candidates, projection.name, projection.condition);
  else if (columns && useProjections && !nearest)
    readings = await chooseProjections(schema, candidates, columns, condition, useProjections === 'always');

  const metadata = await Promise.all(readings.map(({ part }) => part.metadata()));
  const splitRows = splitRowsFor(readings, options);
  const isOfTable = readings.every((each) => !each.projection);
  const keyRanges = isOfTable ? await keyRangesIfWanted(schema, readings, splitRows, options) : undefined;
  const hasDeletedRows =
    readings.some(({ part }) => part.patchVersion > 0) ||
    metadata.some(({ fields }) => fields.some(({ name }) => name === ROW_EXISTS.name));
  const mayUseExtremes = columns && options.onlyExtremes && isOfTable && !hasDeletedRows && !options.appliesMutations;
  return {
    isInKeyRanges: keyRanges !== undefined,
    steps: narrowing.steps,
    total: amountOf(all),
    selected: amountOf(readings),
    hasDeletedRows,
    hasDistances: nearest?.some(({ distances }) => distances !== undefined),
    pickedRowCount: readings.reduce((total, each) => total + pickedRowCountOf(each), 0),
    proven: readings[0]?.proven?.filter((operand) => readings.every(({ proven }) => proven?.includes(operand))) ?? [],
    extremes: mayUseExtremes
      ? await recordedExtremes(
          schema,
          candidates.map(({ part }) => part),
          columns,
        )
      : undefined,
    projections: [...new Set(readings.flatMap((each) => (each.projection?.isStored ? each.projection.name : [])))],
    splits: withPickedRows(
      keyRanges ??
        readings.flatMap((each) =>
          (options.from ? growingSplits(each, splitRows, options.from) : splitsOf(each, splitRows)).map((split) =>
            withProperties(split, { projection: each.projection }),
          ),
        ),
      readings,
      options.nearest?.distanceColumn,
    ),
  };
}

/** `now` is in seconds. */
export async function selectGranules(
  store: TableStore,
  parts: readonly TablePart[],
  condition: Condition,
  options: PlanOptions,
  now: number,
): Promise<Selection> {
  const selection = await (options.final
    ? selectFinal(store.schema, parts, condition, options, now)
    : selectPlain(store, parts, condition, options));
  return {
    ...selection,
    splits: selection.splits.map((split) =>
      withProperties(split, { batchRows: options.batchRows, columns: options.columns }),
    ),
  };
}

import { assert, mapInBatches, type PinnedFolder, withProperties } from '@mt/bytes';
import { lazyModule } from '@mt/bytes/internal';
import { type Condition, type PrimaryIndex, where } from '@mt/index';
import type { Granules } from '@mt/marks';
import { formatPartName, type Part, projectionFolder } from '@mt/part';
import { STATISTICS_FILE } from '@mt/part/internal';
import type { VersionedPlan } from './mutations/mutation.js';
import type { PartSelection } from './partitions/draft.js';
import type { TableFile } from './partitions/part-files.js';
import type { PartAddress, TablePart } from './parts/table-part.js';
import { pinFiles } from './scan/pin-files.js';
import { type PlanOptions, type ScanPlan, selectGranules } from './scan/plan.js';
import { cachedStore, splitReader, splitReaderRecipe } from './scan/split-reader.js';
import type { TableSchema } from './schema.js';
import type { SchemaVersion } from './schema-version.js';
import type { MeasuredPart, TableEstimates } from './statistics/table-estimates.js';
import { interruptibleStore, interruptibleStoreRecipe, type TableStore } from './store.js';

const estimatesOf = lazyModule(() => import('./statistics/table-estimates.js'))('estimatesOf');
const partFiles = lazyModule(() => import('./partitions/part-files.js'))('partFiles');

/** The table as it was at one moment. Its parts stay on disk until it is released, or the table is closed. */
export interface Snapshot extends Disposable {
  readonly schema: TableSchema;
  /** @internal */
  readonly contents: Contents;
  /** Finds the granules that can hold a row for which the condition is true. The caller still filters the rows. */
  plan(condition?: Condition, options?: PlanOptions): Promise<ScanPlan>;
  /** The name of each part, with its patches. Two snapshots of a table with the same names have the same rows. */
  partNames(): string[];
  /** What the parts' statistics say of these columns, if enough of the parts have any. */
  estimates(columns: readonly string[]): Promise<TableEstimates | undefined>;
  /** Whether any part stores this projection. */
  hasProjection(name: string): Promise<boolean>;
  /** The granules of each part, and its primary key at each mark. */
  indexes(): Promise<{ name: string; granules: Granules; index: PrimaryIndex }[]>;
  /** All the files of the parts that any of the selections has. It fails if those alone would not be the same rows. */
  files(selections?: readonly PartSelection[]): Promise<TableFile[]>;
  release(): void;
}

export interface Contents {
  readonly store: TableStore;
  readonly parts: readonly TablePart[];
}

export function contentsOf(snapshot: Snapshot): Contents {
  return snapshot.contents;
}

export interface SnapshotState extends SchemaVersion {
  readonly parts: readonly TablePart[];
  /** Milliseconds since 1970. */
  readonly now: number;
  /** Whether another process may remove the parts. */
  readonly hasOtherWriter?: boolean;
  pendingPlans(): Promise<VersionedPlan[]>;
}

export function snapshotOf(state: SnapshotState, letGo: () => void): Snapshot {
  const { store, recipe, parts, now, hasOtherWriter, pendingPlans } = state;
  const pins: PinnedFolder[] = [];
  let isReleased = false;
  let byId: Map<string, TablePart> | undefined;
  const metadataOf = ({ id }: PartAddress): Promise<Part> | undefined => {
    byId ??= new Map(parts.map((part) => [part.address.id, part]));
    return byId.get(id)?.metadata();
  };
  const release = (): void => {
    isReleased = true;
    for (const pinned of pins.splice(0)) pinned.release();
    letGo();
  };
  return {
    schema: store.schema,
    contents: { store, parts },
    async plan(condition = where.always, options = {}) {
      assert(!isReleased, 'a snapshot is not used once it is released');
      const pending = options.appliesMutations ? await pendingPlans() : [];
      // Skip indexes and projections tell of the rows as they are stored.
      const allowed = pending.length > 0 ? { ...options, useSkipIndexes: false, useProjections: false } : options;
      const searched = options.nearest
        ? cachedStore(interruptibleStore(store, options.checkCancelled), options.cacheBytes)
        : store;
      const selection = await selectGranules(searched, parts, condition, allowed, now / 1000);
      const hasDeletedRows = selection.hasDeletedRows || pending.length > 0;
      const readsFiles = hasDeletedRows || options.projection !== undefined || options.columns?.length !== 0;
      const pinned =
        hasOtherWriter && readsFiles ? await pinFiles(store, selection.splits, allowed, metadataOf) : undefined;
      if (pinned) pins.push(pinned);
      // It may have been released while the plan was made.
      if (isReleased) release();
      const { cacheBytes } = options;
      const folder = pinned?.folder ?? store.folder;
      const portableStore = recipe && pinned?.folder.portable ? { ...recipe, folder: pinned.folder.portable } : recipe;
      return withProperties(selection, {
        hasDeletedRows,
        portableReader:
          portableStore && pending.length === 0
            ? splitReaderRecipe({ store: interruptibleStoreRecipe(portableStore, options.checkCancelled), cacheBytes })
            : undefined,
        openReader: () =>
          splitReader(
            cachedStore(
              withProperties(interruptibleStore({ ...store, folder }, options.checkCancelled), { pending }),
              cacheBytes,
            ),
            metadataOf,
          ),
      });
    },
    partNames: () => parts.map(({ address }) => [address.name, ...(address.patches ?? [])].join(' ')),
    async estimates(columns) {
      const measured: MeasuredPart[] = [];
      let rowCount = 0;
      for (const part of parts) {
        // It is for the scan to report a part that cannot be read.
        const metadata = await part.metadata().catch(() => undefined);
        rowCount += metadata?.rowCount ?? 0;
        if (metadata?.checksums.has(STATISTICS_FILE) && !part.isAmended) measured.push({ part, metadata });
      }
      return measured.length > 0 ? estimatesOf(store.schema, measured, rowCount, columns) : undefined;
    },
    async hasProjection(name) {
      const stores = (part: TablePart): Promise<boolean> =>
        part.metadata().then(
          ({ checksums }) => checksums.has(projectionFolder(name)),
          () => false,
        );
      return (await mapInBatches(parts, stores)).includes(true);
    },
    indexes: () =>
      mapInBatches(parts, async (part) => ({
        name: formatPartName(part.name),
        granules: await part.granules(),
        index: await part.primaryIndex(),
      })),
    files: async (selections = [{}]) => partFiles(parts, (await pendingPlans()).length > 0, selections),
    release,
    [Symbol.dispose]: release,
  };
}

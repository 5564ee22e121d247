import type { TableEntry } from '../catalog/entry.js';
import { NIL_UUID } from '../directory/layout.js';
import type { Progress } from '../monitor/monitor.js';
import { secondsOf } from '../output/cells.js';
import type { Refresher } from '../refresh/refresher.js';
import { refreshersOf } from '../refresh/refreshers.js';
import { type OwnTable, ownTable } from './own-table.js';

interface Listed {
  readonly view: TableEntry;
  /** Absent where the directory is open for reading only. */
  readonly refresher?: Refresher;
}

const timeOrNull = (time: number | undefined): number | null => (time === undefined ? null : secondsOf(time));
const countOrNull = (count: number | undefined): bigint | null =>
  count === undefined ? null : BigInt(Math.round(count));
const progressColumn = (name: keyof Progress) =>
  ['Nullable(UInt64)', ({ refresher }: Listed) => countOrNull(refresher?.monitor?.progress[name])] as const;

export const viewRefreshes: OwnTable = ownTable<Listed>(
  {
    database: ['String', ({ view }) => view.name.database],
    view: ['String', ({ view }) => view.name.name],
    uuid: ['UUID', ({ view }) => view.definition.uuid ?? NIL_UUID],
    status: ['String', ({ refresher }) => refresher?.status ?? 'Disabled'],
    last_success_time: ['Nullable(DateTime)', ({ refresher }) => timeOrNull(refresher?.lastSuccess?.startedAt)],
    last_success_duration_ms: ['Nullable(UInt64)', ({ refresher }) => countOrNull(refresher?.lastSuccess?.durationMs)],
    last_refresh_time: ['Nullable(DateTime)', ({ refresher }) => timeOrNull(refresher?.lastAttemptAt)],
    last_refresh_replica: ['String', () => ''],
    next_refresh_time: ['Nullable(DateTime)', ({ refresher }) => timeOrNull(refresher?.nextAt)],
    exception: ['String', ({ refresher }) => refresher?.failure?.message ?? ''],
    retry: ['UInt64', ({ refresher }) => BigInt(refresher?.failureCount ?? 0)],
    progress: ['Nullable(Float64)', ({ refresher }) => refresher?.monitor?.progress.share ?? null],
    read_rows: progressColumn('rowsRead'),
    read_bytes: progressColumn('bytesRead'),
    total_rows: progressColumn('rowsToRead'),
    written_rows: progressColumn('rowsWritten'),
    written_bytes: progressColumn('bytesWritten'),
  },
  async ({ instance, fileAccess, run: { rights } }) => {
    const listed: Listed[] = [];
    for (const view of await instance.catalog.tables()) {
      if (!view.refresh || (rights && !rights.sees([view.name.database, view.name.name]))) continue;
      const refresher = instance.log.isReadonly ? undefined : await refreshersOf(instance).start(view, fileAccess);
      listed.push({ view, refresher });
    }
    return listed;
  },
);

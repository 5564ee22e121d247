import { MergeTreeError } from '@mt/bytes';
import type { Scan } from '@mt/query';
import type { QuerySettingValues } from '../settings/query-settings.js';
import type { Monitor } from './monitor.js';

/** On one machine, what its leaves read is all that a query reads. */
const LIMITS = [
  ['max_rows_to_read', 'rows', 'read_overflow_mode'],
  ['max_bytes_to_read', 'bytes', 'read_overflow_mode'],
  ['max_rows_to_read_leaf', 'rows', 'read_overflow_mode_leaf'],
  ['max_bytes_to_read_leaf', 'bytes', 'read_overflow_mode_leaf'],
] as const;

type Amounts = Record<'rows' | 'bytes', number>;

/** A split that does not say how many rows it has is taken to have its share of the scan's. */
export function rowsOfSplit({ splits, rowCount }: Scan, split: unknown): number {
  const stated = (split as { rowCount?: number } | undefined)?.rowCount;
  return stated ?? (Array.isArray(splits) ? Math.round(rowCount / splits.length) : 0);
}

/** What a statement reads, after its indexes had their say, and the limits on that. */
export class ReadCounts {
  granulesRead = 0;
  granulesTotal = 0;
  /** Whether a limit may end the reading, where its mode is `break`. What is stored is never cut short. */
  mayBreak = false;
  /** The limit that has done so. */
  brokenBy: string | undefined;
  /** Of the scans that are known ahead, and of the splits so far of the others. */
  readonly #charged: Amounts = { rows: 0, bytes: 0 };
  readonly #handedOut: Amounts = { rows: 0, bytes: 0 };
  readonly #uncharged = new WeakSet<Scan>();
  readonly #unread = new WeakSet<Scan>();
  #hasUncountedScan = false;

  /** A scan in key order may stop early, so its rows are charged a split at a time. Any other is refused before it starts. */
  addScan(scan: Scan, rowsToRead: number, rowBytes: number, settings: QuerySettingValues): void {
    const { report, runOf, rowCount } = scan;
    this.granulesRead += report?.granuleCount ?? 0;
    this.granulesTotal += report?.totalGranuleCount ?? 0;
    this.#hasUncountedScan ||= !report && !Number.isFinite(rowCount || Infinity);
    if (rowsToRead === 0) this.#unread.add(scan);
    if (runOf) this.#uncharged.add(scan);
    else if (Number.isFinite(rowsToRead)) this.#charge(rowsToRead, rowBytes, settings);
  }

  /** Says whether the split is to be read. */
  addSplit(scan: Scan, rowCount: number, rowBytes: number, settings: QuerySettingValues): boolean {
    if (this.#uncharged.has(scan)) this.#charge(rowCount, rowBytes, settings);
    if (this.#unread.has(scan) && Number.isFinite(scan.rowCount || Infinity)) return true;
    for (const [name, unit, mode] of this.mayBreak ? LIMITS : [])
      if (settings[mode] === 'break' && this.#handedOut[unit] > (settings[name] || Infinity)) this.brokenBy ??= name;
    this.#handedOut.rows += rowCount;
    this.#handedOut.bytes += rowCount * rowBytes;
    return this.brokenBy === undefined;
  }

  /** Files and sources without end are known only as they are read. */
  checkProgress(monitor: Monitor, settings: QuerySettingValues): void {
    if (!this.#hasUncountedScan) return;
    const { rowsRead, bytesRead } = monitor.progress;
    this.#check({ rows: rowsRead, bytes: bytesRead }, settings);
  }

  #charge(rowCount: number, rowBytes: number, settings: QuerySettingValues): void {
    this.#charged.rows += rowCount;
    this.#charged.bytes += rowCount * rowBytes;
    this.#check(this.#charged, settings);
  }

  #check(amounts: Amounts, settings: QuerySettingValues): void {
    for (const [name, unit, mode] of LIMITS) {
      if (settings[name] === 0 || amounts[unit] <= settings[name]) continue;
      if (!this.mayBreak || settings[mode] === 'throw')
        throw new MergeTreeError(
          unit === 'rows' ? 'TOO_MANY_ROWS' : 'TOO_MANY_BYTES',
          `The query would read ${Math.round(amounts[unit])} ${unit}, and ${name} is ${settings[name]}`,
        );
      if (amounts !== this.#charged) this.brokenBy ??= name;
    }
  }
}

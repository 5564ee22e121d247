// Keeps one refreshable view to its schedule.

import { withContext } from '@mt/bytes';
import type { Refresh } from '@mt/sql';
import type { TableEntry } from '../catalog/entry.js';
import type { Instance } from '../context/instance.js';
import { newSessionState } from '../context/session-state.js';
import { StatementContext } from '../context/statement-context.js';
import type { FileAccess } from '../interfaces/files.js';
import { Monitor } from '../monitor/monitor.js';
import { ReadCounts } from '../monitor/read-counts.js';
import { displayName } from '../syntax/names.js';
import { refreshOnce } from './refresh-once.js';
import { randomShift, retryDelayMs, timeAfter } from './schedule.js';

export type RefreshStatus = 'Scheduled' | 'Running' | 'Disabled' | 'WaitingForDependencies' | 'MissingDependencies';

/** What a view needs of the others. */
export interface Company {
  readonly instance: Instance;
  /** In the order of DEPENDS ON, with a gap for a name that is no refreshable view's. */
  dependenciesOf(view: TableEntry): (Refresher | undefined)[];
  /** Lets every view look again at whether it is due. */
  review(): void;
}

export class Refresher {
  readonly view: TableEntry;
  /** Those of the first session that had any. */
  files: FileAccess = 'nowhere';
  status: RefreshStatus = 'Scheduled';
  /** Of the refresh that is running, or else of the last. */
  monitor: Monitor | undefined;
  failure: Error | undefined;
  failureCount = 0;
  lastAttemptAt: number | undefined;
  lastSuccess: { readonly startedAt: number; readonly durationMs: number } | undefined;
  readonly #company: Company;
  /** The time of its schedule that it has not yet met, and the moment at which it will try to. */
  #dueAt = 0;
  #startAt = 0;
  #endedAt: number | undefined;
  #plannedBy: Refresh | undefined;
  #isEnabled = true;
  #isRequested = false;
  #running: Promise<void> | undefined;
  #cancelAlarm = (): void => {};

  /** Without `endedAt`, it has never run, and is due now. */
  constructor(view: TableEntry, company: Company, endedAt: number | undefined) {
    this.view = view;
    this.#company = company;
    this.#endedAt = endedAt;
    this.#plan();
  }

  get nextAt(): number {
    return this.#startAt;
  }

  /** Starts a refresh if one is due, and otherwise sets the alarm. */
  review(): void {
    this.#cancelAlarm();
    if (this.#running) return;
    if (this.#plannedBy !== this.view.refresh) this.#plan();
    this.status = this.#isRequested ? 'Running' : this.#statusBySchedule();
    const { clock } = this.#company.instance;
    if (this.status === 'Running') this.#running = this.#run();
    else if (this.status === 'Scheduled')
      this.#cancelAlarm = clock.setAlarm(this.#startAt - clock.now(), () => this.#company.review());
  }

  /** It runs once more, whatever its schedule and its dependencies say. */
  request(): void {
    this.#isRequested = true;
  }

  enable(isEnabled: boolean): void {
    this.#isEnabled = isEnabled;
  }

  cancel(): void {
    if (this.#running) this.monitor?.cancel('The refresh was cancelled');
  }

  /** Resolves once the refresh under way has ended, and any that was asked for meanwhile. */
  async ended(): Promise<void> {
    const isAnotherWanted = this.#isRequested;
    await this.#running;
    if (isAnotherWanted) await this.#running;
  }

  /** It starts no other refresh, provided that it is not reviewed again. */
  retire(): Promise<void> | undefined {
    this.#cancelAlarm();
    return this.#running;
  }

  #plan(): void {
    const refresh = this.view.refresh as Refresh;
    const endedAt = this.#endedAt;
    this.#plannedBy = refresh;
    this.#dueAt = endedAt === undefined ? this.#company.instance.clock.now() : timeAfter(endedAt, refresh);
    this.#startAt = this.#dueAt + (endedAt === undefined ? 0 : randomShift(this.#dueAt, refresh));
  }

  #statusBySchedule(): RefreshStatus {
    if (!this.#isEnabled) return 'Disabled';
    const dependencies = this.#company.dependenciesOf(this.view);
    if (dependencies.includes(undefined)) return 'MissingDependencies';
    if (this.#startAt > this.#company.instance.clock.now()) return 'Scheduled';
    const isBehind = (other?: Refresher): boolean =>
      other !== undefined && (other.#endedAt === undefined || other.#dueAt <= this.#dueAt);
    return dependencies.some(isBehind) ? 'WaitingForDependencies' : 'Running';
  }

  async #run(): Promise<void> {
    const { instance } = this.#company;
    const { name } = this.view;
    const isScheduled = !this.#isRequested;
    const startedAt = instance.clock.now();
    const monitor = new Monitor(instance.processes, `SYSTEM REFRESH VIEW ${displayName(name)}`, name.database, {});
    const session = newSessionState(name.database, this.files);
    const run = { instance, session, monitor, startTimeMs: startedAt, counts: new ReadCounts() };
    this.#isRequested = false;
    this.monitor = monitor;
    try {
      await new StatementContext(run).withOwnSnapshot((context) => refreshOnce(this.view, context));
      this.lastSuccess = { startedAt, durationMs: monitor.elapsedMs };
      this.failure = undefined;
    } catch (error) {
      this.failure = withContext(error, `The view ${displayName(name)}`) as Error;
    }
    monitor.end();
    this.#running = undefined;
    this.#planAfterRun(isScheduled, monitor.cancellation !== undefined);
    this.#company.review();
    if (this.failure && !monitor.cancellation) instance.onBackgroundError(this.failure);
  }

  #planAfterRun(isScheduled: boolean, wasCancelled: boolean): void {
    const refresh = this.view.refresh as Refresh;
    const now = this.#company.instance.clock.now();
    this.lastAttemptAt = now;
    this.failureCount = this.failure ? this.failureCount + 1 : 0;
    const delayMs = this.failure && isScheduled && !wasCancelled ? retryDelayMs(this.failureCount, refresh) : undefined;
    if (delayMs !== undefined) {
      this.#startAt = now + delayMs;
      return;
    }
    this.failureCount = 0;
    // RANDOMIZE FOR may have begun it before its time, which must not then come again.
    this.#endedAt = isScheduled && refresh.schedule === 'every' ? Math.max(now, this.#dueAt) : now;
    this.#plan();
  }
}

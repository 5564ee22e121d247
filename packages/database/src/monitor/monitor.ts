import { MergeTreeError } from '@mt/bytes';
import type { Scan } from '@mt/query';
import type { SettingValues } from '../settings/settings.js';
import { isSameName, type QualifiedName } from '../syntax/names.js';

/** How far a statement has come. */
export interface Progress {
  readonly rowsRead: number;
  /** An estimate of their size in memory. */
  readonly bytesRead: number;
  /** The rows that it is known so far to have to read. It is 0 for files and for sources without end. */
  readonly rowsToRead: number;
  readonly rowsWritten: number;
  readonly bytesWritten: number;
  readonly elapsedMs: number;
  /** From 0 to 1, if it can be told. */
  readonly share?: number;
}

export interface MonitorOptions {
  /** By which `system.processes` and KILL QUERY know the statement. */
  readonly queryId?: string;
  readonly signal?: AbortSignal;
  /** Is called about ten times a second while rows are read or written. */
  readonly onProgress?: (progress: Progress) => void;
}

const PROGRESS_INTERVAL_MS = 100;
const MAX_TIMER_MS = 2 ** 31 - 1;
const MAX_NOTICES = 100;

export function timeExceeded(seconds: number): MergeTreeError {
  return new MergeTreeError('TIMEOUT_EXCEEDED', `The statement took more than max_execution_time, ${seconds} s`);
}

/** The statements under way on one open directory. */
export type Processes = Set<Monitor>;

/** What a plug-in tells a running statement, and hears from it. */
export interface StatementMonitor {
  readonly progress: Progress;
  /** Tells the user of something that was guessed or skipped. */
  notify(notice: string): void;
  /** Counts rows that no scan has counted. */
  addRead(rowCount: number, sizeBytes: number): void;
  /** How much of the statement's files has been read, from 0 to 1. */
  setShareOfFiles(share: number): void;
  /** For a wait that nothing else would cut short, such as one for a remote answer. */
  unlessCancelled<Result>(waiting: Promise<Result>): Promise<Result>;
  /** The same, for the statement's input. Closing the database cancels a statement whose input has stalled. */
  waitForInput<Result>(waiting: Promise<Result>): Promise<Result>;
  /** Says that the input is not stalled, though the wait for it goes on. */
  noteInput(): void;
  onEnd(listener: () => void): void;
}

/** Follows one statement from its start to its end, and can stop it. */
export class Monitor implements StatementMonitor {
  readonly text: string;
  readonly database: string;
  /** These are filled in as they become known, for the system tables. */
  user = 'default';
  kind = '';
  settings: SettingValues | undefined;
  resultRows = 0;
  failure: Error | undefined;
  readonly tables: QualifiedName[] = [];
  readonly notices: string[] = [];
  readonly #processes: Processes;
  readonly #options: MonitorOptions;
  readonly #counts = { rowsRead: 0, bytesRead: 0, rowsToRead: 0, rowsWritten: 0, bytesWritten: 0 };
  readonly #startMs = performance.now();
  readonly #onCancel = new Set<(error: MergeTreeError) => void>();
  readonly #controller = new AbortController();
  readonly #onEnd: (() => void)[] = [];
  readonly #onAbort = (): void => this.cancel('The statement was cancelled', this.#options.signal?.reason);
  #queryId: string | undefined;
  #reportedMs = this.#startMs;
  #endMs: number | undefined;
  #timer: ReturnType<typeof setTimeout> | undefined;
  #silenceTimer: ReturnType<typeof setTimeout> | undefined;
  #inputWaitCount = 0;
  #hasFreshInput = false;
  #shareOfFiles: number | undefined;
  #cancellation: MergeTreeError | undefined;

  constructor(processes: Processes, text: string, database: string, options: MonitorOptions) {
    const queryId = options.queryId || undefined;
    if (queryId && [...processes].some((other) => other.#queryId === queryId))
      throw new MergeTreeError('QUERY_WITH_SAME_ID_IS_ALREADY_RUNNING', `A query with the ID ${queryId} is running`);
    this.#queryId = queryId;
    processes.add(this);
    this.text = text;
    this.database = database;
    this.#processes = processes;
    this.#options = options;
    if (options.signal?.aborted) this.#onAbort();
    options.signal?.addEventListener('abort', this.#onAbort);
  }

  /** Most statements end before anyone asks for it, so it is made only then. */
  get queryId(): string {
    this.#queryId ??= crypto.randomUUID();
    return this.#queryId;
  }

  get progress(): Progress {
    const { rowsRead, rowsToRead } = this.#counts;
    const share = this.#shareOfFiles ?? (rowsToRead > 0 ? Math.min(rowsRead / rowsToRead, 1) : undefined);
    return { ...this.#counts, elapsedMs: this.elapsedMs, share };
  }

  /** By a monotonic clock, which no change of the system's time moves. */
  get elapsedMs(): number {
    return (this.#endMs ?? performance.now()) - this.#startMs;
  }

  get signal(): AbortSignal {
    return this.#controller.signal;
  }

  /** Why the statement must stop, if it must. */
  get cancellation(): MergeTreeError | undefined {
    return this.#cancellation;
  }

  notify(notice: string): void {
    if (this.notices.length < MAX_NOTICES && !this.notices.includes(notice)) this.notices.push(notice);
  }

  noteTable(table: QualifiedName): void {
    if (!this.tables.some((each) => isSameName(each, table))) this.tables.push(table);
  }

  addScan({ rowCount }: Scan): void {
    if (Number.isFinite(rowCount)) this.#counts.rowsToRead += rowCount;
  }

  addRead(rowCount: number, sizeBytes: number): void {
    this.#counts.rowsRead += rowCount;
    this.#counts.bytesRead += Math.round(sizeBytes);
    this.#report();
  }

  addWritten(rowCount: number, sizeBytes: number): void {
    this.#counts.rowsWritten += rowCount;
    this.#counts.bytesWritten += sizeBytes;
    this.#report();
  }

  setShareOfFiles(share: number): void {
    this.#shareOfFiles = share;
  }

  /** Work that is under way looks at the time itself. This ends a statement that only waits. */
  limitTime(seconds: number): void {
    clearTimeout(this.#timer);
    const leftMs = seconds * 1000 - this.elapsedMs;
    if (seconds <= 0 || leftMs >= MAX_TIMER_MS) return;
    this.#timer = setTimeout(() => this.#stop(timeExceeded(seconds)), leftMs);
    this.#timer.unref?.();
  }

  cancel(message: string, cause?: unknown): void {
    this.#stop(new MergeTreeError('QUERY_WAS_CANCELLED', message, { cause }));
  }

  #stop(reason: MergeTreeError): void {
    this.#cancellation ??= reason;
    this.#controller.abort(this.#cancellation);
    for (const listener of this.#onCancel) listener(this.#cancellation);
  }

  onCancel(listener: (error: MergeTreeError) => void): void {
    this.#onCancel.add(listener);
  }

  unlessCancelled<Result>(waiting: Promise<Result>): Promise<Result> {
    return new Promise((resolve, reject) => {
      if (this.#cancellation) reject(this.#cancellation);
      this.#onCancel.add(reject);
      waiting.then(resolve, reject).finally(() => this.#onCancel.delete(reject));
    });
  }

  /** The input's source may hold nothing that keeps the process alive until the time is up. */
  async waitForInput<Result>(waiting: Promise<Result>): Promise<Result> {
    this.#inputWaitCount++;
    this.#timer?.ref?.();
    try {
      return await this.unlessCancelled(waiting);
    } finally {
      this.noteInput();
      if (--this.#inputWaitCount === 0) this.#timer?.unref?.();
    }
  }

  noteInput(): void {
    this.#hasFreshInput = true;
  }

  /** From now on, cancels the statement if its input gives nothing for a whole period. */
  limitSilence(periodMs: number, message: string): void {
    this.#hasFreshInput = false;
    this.#silenceTimer ??= setInterval(() => {
      const isWaiting = this.#inputWaitCount > 0;
      if (isWaiting && !this.#hasFreshInput) this.cancel(message);
      this.#hasFreshInput = !isWaiting;
    }, periodMs);
  }

  onEnd(listener: () => void): void {
    if (this.#endMs === undefined) this.#onEnd.push(listener);
    else listener();
  }

  ended(): Promise<void> {
    return new Promise((resolve) => this.onEnd(resolve));
  }

  end(): void {
    if (this.#endMs !== undefined) return;
    this.#endMs = performance.now();
    clearTimeout(this.#timer);
    clearInterval(this.#silenceTimer);
    this.#processes.delete(this);
    this.#options.signal?.removeEventListener('abort', this.#onAbort);
    this.#onCancel.clear();
    for (const listener of this.#onEnd.splice(0)) listener();
  }

  #report(): void {
    const { onProgress } = this.#options;
    if (!onProgress || performance.now() - this.#reportedMs < PROGRESS_INTERVAL_MS) return;
    this.#reportedMs = performance.now();
    onProgress(this.progress);
  }
}

// The latest statements, in memory, for `system.query_log`.
import { leadingTokens } from '../plugins/outline.js';
import type { SettingValues } from '../settings/settings.js';
import type { Monitor, Progress } from './monitor.js';

const MAX_STATEMENTS = 10_000;
const MAX_CHARACTERS = 2 ** 23;
/** The rows of an INSERT are part of its text, and may be many. */
export const MAX_SHOWN_CHARACTERS = 10_000;

export interface LoggedStatement
  extends Progress,
    Pick<Monitor, 'queryId' | 'user' | 'database' | 'kind' | 'tables' | 'resultRows'> {
  /** Its secrets are hidden when it is read, as that is slow and most logs never are. */
  readonly text: string;
  readonly endMs: number;
  readonly settings: SettingValues | undefined;
  readonly error: { readonly code?: number; readonly message: string } | undefined;
}

const sizeOf = ({ text, error }: LoggedStatement): number => text.length + (error?.message.length ?? 0);

/** A slice of a string would keep all of that in memory. */
const shortened = (text: string): string =>
  text.length > MAX_SHOWN_CHARACTERS
    ? structuredClone(leadingTokens(text, MAX_SHOWN_CHARACTERS).slice(0, 2 * MAX_SHOWN_CHARACTERS))
    : text;

export class QueryLog {
  readonly totals = { queryCount: 0, failureCount: 0, rowsRead: 0, rowsWritten: 0 };
  /** A set keeps its order, and lets the oldest go without moving the others. */
  readonly statements: Set<LoggedStatement> = new Set();
  #characterCount = 0;

  add(monitor: Monitor, endMs: number): void {
    const { progress, failure, settings } = monitor;
    this.totals.queryCount++;
    this.totals.failureCount += Number(failure !== undefined);
    this.totals.rowsRead += progress.rowsRead;
    this.totals.rowsWritten += progress.rowsWritten;
    if (settings?.log_queries === false) return;
    const { queryId, user, database, kind, tables, resultRows } = monitor;
    const error = failure && {
      code: (failure as { code?: number }).code,
      message: shortened(failure.message ?? String(failure)),
    };
    const logged = {
      ...progress,
      queryId,
      user,
      database,
      kind,
      tables,
      resultRows,
      text: shortened(monitor.text),
      endMs,
      settings,
      error,
    };
    this.statements.add(logged);
    this.#characterCount += sizeOf(logged);
    if (this.statements.size > MAX_STATEMENTS || this.#characterCount > MAX_CHARACTERS) this.#dropOldest();
  }

  /** A tenth at a time, since a set looks for its first member past all that were deleted. */
  #dropOldest(): void {
    for (const oldest of this.statements) {
      if (this.statements.size <= MAX_STATEMENTS * 0.9 && this.#characterCount <= MAX_CHARACTERS * 0.9) return;
      this.statements.delete(oldest);
      this.#characterCount -= sizeOf(oldest);
    }
  }
}

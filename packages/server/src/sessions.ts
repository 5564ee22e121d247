import { MergeTreeError } from '@mt/bytes';
import type { Session } from '@mt/database';

const DEFAULT_SECONDS = 60;
const MAX_SECONDS = 3600;

export interface Lease {
  readonly session: Session;
  release(): void;
}

/** The sessions that clients have named. Each serves one request at a time, and ends when it has been idle for long. */
export class NamedSessions {
  readonly #sessions = new Map<string, { session: Session; expiry?: NodeJS.Timeout }>();
  readonly #open: () => Session;
  readonly #maxCount: number;

  constructor(open: () => Session, maxCount: number) {
    this.#open = open;
    this.#maxCount = maxCount;
  }

  /** A request that names no session gets one of its own. */
  lease(parameters: URLSearchParams): Lease {
    const id = parameters.get('session_id');
    if (!id) return { session: this.#open(), release() {} };
    const seconds = Number(parameters.get('session_timeout') ?? DEFAULT_SECONDS);
    if (!(seconds >= 0 && seconds <= MAX_SECONDS))
      throw new MergeTreeError('INVALID_SESSION_TIMEOUT', `session_timeout must be from 0 to ${MAX_SECONDS} seconds`);
    const known = this.#sessions.get(id);
    if (known && !known.expiry)
      throw new MergeTreeError('SESSION_IS_LOCKED', `Session ${id} is locked by a concurrent client`);
    if (!known && parameters.get('session_check') === '1')
      throw new MergeTreeError('SESSION_NOT_FOUND', `Session ${id} not found`);
    if (!known && this.#sessions.size >= this.#maxCount)
      throw new MergeTreeError(
        'LIMIT_EXCEEDED',
        `There are ${this.#maxCount} sessions, which is all that max_sessions allows`,
      );
    clearTimeout(known?.expiry);
    const session = known?.session ?? this.#open();
    this.#sessions.set(id, { session });
    const end = (): boolean => this.#sessions.delete(id);
    const release = (): unknown =>
      parameters.get('close_session') === '1'
        ? end()
        : this.#sessions.set(id, { session, expiry: setTimeout(end, seconds * 1000).unref() });
    return { session, release };
  }

  close(): void {
    for (const { expiry } of this.#sessions.values()) clearTimeout(expiry);
    this.#sessions.clear();
  }
}

import { MergeTreeError } from '@mt/bytes';
import type { Session } from '@mt/database';
import type { Admission } from '../admission.js';

const DEFAULT_SECONDS = 60;
const MAX_SECONDS = 3600;

export interface Lease {
  readonly session: Session;
  release(): void;
}

interface Named {
  readonly session: Session;
  readonly onEnd: () => void;
  /** Absent while it serves a request. */
  readonly expiry?: NodeJS.Timeout;
}

/** The sessions that clients have named. Each serves one request at a time, and ends when it has been idle for long. */
export class NamedSessions {
  readonly #sessions = new Map<string, Named>();
  readonly #admission: Admission;

  constructor(admission: Admission) {
    this.#admission = admission;
  }

  /** `fresh` is the session of this request's login. Each user has names of their own. */
  lease(parameters: URLSearchParams, user: string, fresh: Session): Lease {
    const id = parameters.get('session_id');
    if (!id) return { session: fresh, release() {} };
    const key = JSON.stringify([user, id]);
    const seconds = Number(parameters.get('session_timeout') ?? DEFAULT_SECONDS);
    if (!(seconds >= 0 && seconds <= MAX_SECONDS))
      throw new MergeTreeError('INVALID_SESSION_TIMEOUT', `session_timeout must be from 0 to ${MAX_SECONDS} seconds`);
    const known = this.#sessions.get(key);
    if (known && !known.expiry)
      throw new MergeTreeError('SESSION_IS_LOCKED', `Session ${id} is locked by a concurrent client`);
    if (!known && parameters.get('session_check') === '1')
      throw new MergeTreeError('SESSION_NOT_FOUND', `Session ${id} not found`);
    clearTimeout(known?.expiry);
    const { session, onEnd } = known ?? { session: fresh, onEnd: this.#admission.claimSession() };
    this.#sessions.set(key, { session, onEnd });
    const end = (): void => {
      if (this.#sessions.delete(key)) onEnd();
    };
    const release = (): unknown =>
      parameters.get('close_session') === '1'
        ? end()
        : this.#sessions.set(key, { session, onEnd, expiry: setTimeout(end, seconds * 1000).unref() });
    return { session, release };
  }

  close(): void {
    for (const { expiry } of this.#sessions.values()) clearTimeout(expiry);
    this.#sessions.clear();
  }
}

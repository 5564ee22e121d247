import { lazyModule } from '@mt/bytes/internal';
import type { Instance } from './context/instance.js';
import type { Credentials, KnownUser } from './interfaces/rights.js';
import { Activity } from './monitor/activity.js';
import { startIfRefreshable } from './refresh/lazy.js';
import { fileAccessFor, Session, type SessionOptions } from './session.js';

const accounts = lazyModule(() => import('./access/accounts.js'));

const MAX_SILENCE_MS = 5000;

/** An open data directory. It is also a session. */
export class Database extends Session implements AsyncDisposable {
  readonly #instance: Instance;
  readonly #activity: Activity;
  readonly #unlock: () => void;
  #closing: Promise<void> | undefined;

  /** @internal */
  constructor(instance: Instance, unlock: () => void, activity: Activity = new Activity()) {
    super(instance, activity);
    this.#instance = instance;
    this.#activity = activity;
    this.#unlock = unlock;
  }

  /** Another handle on the same data, with its own SET, USE and temporary tables. */
  session(options: SessionOptions = {}): Session {
    return new Session(this.#instance, this.#activity, options);
  }

  /** A session of a user's, which may do only what was granted. It fails with AUTHENTICATION_FAILED. */
  async login(credentials: Credentials, options: SessionOptions = {}): Promise<Session> {
    return new Session(
      this.#instance,
      this.#activity,
      options,
      await accounts('authenticate')(this.#instance, credentials),
    );
  }

  /** Those who can log in. */
  users(): Promise<KnownUser[]> {
    return accounts('knownUsers')(this.#instance);
  }

  /**
   * Starts the merges, TTL and cleaning of every table, which otherwise wait until that table is written to, and the
   * schedule of every refreshable view. Those views reach the files that a session with these options would.
   */
  startBackgroundWork({ userFiles = null }: Pick<SessionOptions, 'userFiles'> = {}): Promise<void> {
    const { catalog, host, onBackgroundError } = this.#instance;
    const files = fileAccessFor(userFiles, host);
    return this.#activity.track(async () => {
      for (const entry of await catalog.tables()) {
        const started = entry.open().then((table) => table.startBackgroundWork?.());
        await started.then(() => startIfRefreshable(this.#instance, entry, files)).catch(onBackgroundError);
      }
    });
  }

  /** Waits for the statements under way, unless their input stalls, stops unread results, and releases the directory. */
  close(): Promise<void> {
    for (const monitor of this.#instance.processes)
      monitor.limitSilence(MAX_SILENCE_MS, "The database was closed, and the statement's input had stalled");
    this.#closing ??= this.#activity
      .close()
      .then(() => this.#instance.refreshers?.close())
      .then(() => this.#instance.catalog.close())
      .finally(this.#unlock);
    return this.#closing;
  }

  [Symbol.asyncDispose](): Promise<void> {
    return this.close();
  }
}

import { tmpdir } from 'node:os';
import { resolve } from 'node:path';
import { inlineExecutor, MergeTreeError } from '@mt/bytes';
import { localFolder } from '@mt/bytes/node';
import { checkTimeZoneName } from '@mt/columns/internal';
import { builtInFormats, FormatCatalog } from '@mt/formats';
import { type Config, type Disk, memoryDisk } from '@mt/storage';
import { localDisk, Storage } from '@mt/storage/node';
import { type Clock, CommitLog, systemClock } from '@mt/table';
import { Activity } from './activity.js';
import { Catalog } from './catalog/catalog.js';
import { LIMBO, purgeAll } from './catalog/limbo.js';
import { UserFunctions } from './catalog/user-functions.js';
import { childNamed, EMPTY_CONFIG, loadConfig, plainConfig } from './config/config.js';
import { defineInlineDisks } from './config/storage.js';
import { lockDirectory } from './directory/lock.js';
import { readZone, type StoredZone, ZoneRecord } from './directory/zone-record.js';
import { redirectVetter } from './files/hosts.js';
import { hostTimeZone } from './host-time-zone.js';
import type { Instance } from './instance.js';
import { engineLibrary } from './library.js';
import { defaultMemoryLimit, defaultThreadCount } from './machine.js';
import { guardMemory, memoryBounds } from './memory-guard.js';
import { workerPool } from './pool/pool.js';
import { Session, type SessionOptions } from './session.js';
import { type CustomEngine, customEngine } from './tables/custom.js';
import { builtInEngines } from './tables/engines.js';
import { MergeTreeTable } from './tables/merge-tree/table.js';

const MAX_SILENCE_MS = 5000;

export interface OpenOptions {
  /** Takes no lock and writes nothing, so it works beside a live writer. */
  readonly readonly?: boolean;
  /** How many worker threads large work may use: by default one for each core that the process may use. With 0, all runs on the caller's. */
  readonly threads?: number;
  /** With `false`, writes stay atomic if the process dies, but may be lost or torn if the power fails. */
  readonly sync?: boolean;
  /**
   * The zone of times whose type names none: by default the directory's, or the machine's for one that has none yet.
   * A directory keeps the zone of its first write for its keys, so another one here is only that of queries.
   */
  readonly timeZone?: string;
  /** ClickHouse's XML configuration, the path of a file that has it, or the same as an object. */
  readonly config?: string | Config;
  /** Disks of your own, which tables and the configuration's policies can name. */
  readonly disks?: readonly Disk[];
  /** Table engines of your own. */
  readonly engines?: readonly CustomEngine[];
  /** Tells the time for `now()`, for TTL and for the age of parts: the system's by default. */
  readonly clock?: Clock;
  /** Where GROUP BY and ORDER BY put what outgrows memory: the system's temporary folder by default. */
  readonly temporaryPath?: string;
  /** Hears of a background merge or removal that failed. No data is lost by that, and it is tried again later. */
  readonly onBackgroundError?: (error: unknown) => void;
}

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

  /** Starts the merges, TTL and cleaning of every table, which otherwise wait until that table is written to. */
  startBackgroundWork(): Promise<void> {
    const { catalog, onBackgroundError } = this.#instance;
    return this.#activity.track(async () => {
      for (const entry of await catalog.tables()) {
        const started = entry
          .open()
          .then((table) => (table instanceof MergeTreeTable ? table.storage.startBackgroundWork() : undefined));
        await started.catch(onBackgroundError);
      }
    });
  }

  /** Waits for the statements under way, unless their input stalls, stops unread results, and releases the directory. */
  close(): Promise<void> {
    for (const monitor of this.#instance.processes)
      monitor.limitSilence(MAX_SILENCE_MS, "The database was closed, and the statement's input had stalled");
    this.#closing ??= this.#activity
      .close()
      .then(() => this.#instance.catalog.close())
      .finally(this.#unlock);
    return this.#closing;
  }

  [Symbol.asyncDispose](): Promise<void> {
    return this.close();
  }
}

function makeInstance(
  { log, config, storage, zone }: Pick<Instance, 'log' | 'config' | 'storage'> & { readonly zone?: StoredZone },
  {
    clock = systemClock,
    engines = [],
    threads = defaultThreadCount(),
    timeZone = zone?.timeZone ?? hostTimeZone(),
    temporaryPath = tmpdir(),
    onBackgroundError = () => {},
  }: OpenOptions,
): Instance {
  if (!Number.isInteger(threads) || threads < 0)
    throw new MergeTreeError('BAD_ARGUMENTS', `threads must be a whole number from 0 up, not ${threads}`);
  guardMemory(memoryBounds());
  const instance: Instance = {
    log,
    catalog: new Catalog(() => instance),
    storage,
    userFunctions: new UserFunctions(log),
    executor: threads === 0 ? inlineExecutor : workerPool(threads),
    processes: new Set(),
    memoryLimitBytes: defaultMemoryLimit(),
    spillFolder: localFolder(temporaryPath),
    library: engineLibrary(),
    formats: new FormatCatalog(builtInFormats),
    engines: [...builtInEngines(), ...engines.map(customEngine)],
    timeZone: zone?.timeZone ?? timeZone,
    sessionTimeZone: checkTimeZoneName(timeZone),
    zoneRecord: new ZoneRecord(() => instance, zone),
    config,
    clock,
    now: () => clock.now(),
    onBackgroundError,
  };
  return instance;
}

/** For work that needs the engine's functions and no data, such as compiling a definition. */
export async function memoryInstance(timeZone?: string): Promise<Instance> {
  const disk = memoryDisk();
  return makeInstance(
    { log: await CommitLog.open(disk.root), config: EMPTY_CONFIG, storage: new Storage(disk) },
    { threads: 0, timeZone },
  );
}

/**
 * Opens a ClickHouse data directory, making it if need be. Without a path, the database is in memory. A disk in the
 * path's place is not locked: the caller sees to it that there is one writer.
 */
export async function open(path?: string | Disk, options: OpenOptions = {}): Promise<Database> {
  const { readonly = false, sync = true } = options;
  if (path === '') throw new MergeTreeError('BAD_ARGUMENTS', 'The path is empty. For a database in memory, give none');
  const disk = typeof path === 'string' ? localDisk(path) : (path ?? memoryDisk());
  const { root } = disk;
  if (readonly && !(await root.status('')))
    throw new MergeTreeError('FILE_DOESNT_EXIST', `There is no directory ${root.location}`);
  const config = options.config === undefined ? EMPTY_CONFIG : await loadConfig(options.config);
  const section = childNamed(config, 'storage_configuration');
  const basePath = typeof path === 'string' ? path : undefined;
  const storage = new Storage(
    { name: 'default', root, capabilities: disk.capabilities, space: () => disk.space() },
    {
      config: section && plainConfig(section),
      disks: options.disks,
      basePath,
      readonly,
      vetRedirect: redirectVetter(config),
    },
  );
  async function findDisk(name: string): Promise<Disk> {
    if (!storage.diskNames.includes(name)) await defineInlineDisks(root, storage, [LIMBO]);
    return (await storage.disk(name)).disk;
  }
  const lock = typeof path !== 'string' || readonly ? undefined : await lockDirectory(resolve(path));
  const unlock = (): void => lock?.release();
  try {
    const log = await CommitLog.open(root, { readonly, sync, findDisk, verifyLock: lock?.verify });
    const instance = makeInstance({ log, config, storage, zone: await readZone(root) }, options);
    if (!readonly) await purgeAll(instance);
    await instance.userFunctions.load();
    return new Database(instance, unlock);
  } catch (error) {
    unlock();
    throw error;
  }
}

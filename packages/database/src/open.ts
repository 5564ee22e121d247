import { type Folder, MergeTreeError } from '@mt/bytes';
import { type Disk, DiskCatalog, memoryDisk } from '@mt/storage';
import { CommitLog } from '@mt/table';
import { bareHost } from './bare-host.js';
import { childNamed, EMPTY_CONFIG, loadConfig, plainConfig, surroundingsOfConfig } from './config/config.js';
import { Database } from './database.js';
import { defineInlineDisks } from './directory/disks.js';
import { LIMBO, purgeAll } from './directory/limbo.js';
import { readZone } from './directory/stored-zone.js';
import { redirectVetter } from './files/hosts.js';
import type { Host } from './interfaces/host.js';
import { makeInstance, pluginsOf } from './make-instance.js';
import type { DatabaseOptions } from './options.js';

function checkSurroundings(host: Host, clock: DatabaseOptions['clock']): void {
  if (typeof host?.timeZone !== 'function' || !(host.memoryLimitBytes > 0))
    throw new MergeTreeError('BAD_ARGUMENTS', 'A host needs a function `timeZone`, and `memoryLimitBytes` above 0');
  if (clock !== undefined && typeof clock?.now !== 'function')
    throw new MergeTreeError('BAD_ARGUMENTS', 'A clock is an object with the functions `now`, `sleep` and `setAlarm`');
}

function diskAt(place: string | Disk | undefined, host: Host): Disk {
  if (typeof place !== 'string') return place ?? memoryDisk();
  if (place === '') throw new MergeTreeError('BAD_ARGUMENTS', 'The path is empty. For a database in memory, give none');
  if (!host.disk)
    throw new MergeTreeError(
      'BAD_ARGUMENTS',
      `There is no file system here, so ${place} cannot be opened. Give a disk`,
    );
  return host.disk(place);
}

/** A commit that was interrupted may name a disk that only some table's definition describes. */
async function findDisk(name: string, root: Folder, storage: DiskCatalog): Promise<Disk> {
  if (!storage.diskNames.includes(name)) await defineInlineDisks(root, storage, [LIMBO]);
  return (await storage.disk(name)).disk;
}

/**
 * Opens a ClickHouse data directory, making it if need be. Without a path, the database is in memory. A disk in the
 * path's place is not locked: the caller sees to it that there is one writer.
 */
export async function openDatabase(place?: string | Disk, options: DatabaseOptions = {}): Promise<Database> {
  const { host = bareHost, readonly = false, sync = true } = options;
  checkSurroundings(host, options.clock);
  const plugins = pluginsOf(options);
  const disk = diskAt(place, host);
  const { root, capabilities } = disk;
  if (readonly && !(await root.status('')))
    throw new MergeTreeError('FILE_DOESNT_EXIST', `There is no directory ${root.location}`);
  const config =
    options.config === undefined ? EMPTY_CONFIG : await loadConfig(options.config, surroundingsOfConfig(host));
  const section = childNamed(config, 'storage_configuration');
  const basePath = typeof place === 'string' ? place : undefined;
  const storage = new DiskCatalog(
    { name: 'default', root, capabilities, space: () => disk.space() },
    {
      config: section && plainConfig(section),
      disks: options.disks,
      types: plugins.flatMap(({ diskTypes = [] }) => diskTypes),
      basePath,
      readonly,
      vetRedirect: redirectVetter(config),
    },
  );
  const lock = basePath === undefined || readonly ? undefined : await host.lock?.(basePath);
  const unlock = (): void => lock?.release();
  try {
    const log = await CommitLog.open(root, {
      readonly,
      sync,
      findDisk: (name) => findDisk(name, root, storage),
      verifyLock: lock?.verify,
    });
    const instance = makeInstance({ log, config, storage, zone: await readZone(root) }, plugins, options);
    if (!readonly) await purgeAll(instance);
    await instance.userFunctions.load();
    return new Database(instance, unlock);
  } catch (error) {
    unlock();
    throw error;
  }
}

import { checkPlugins, type Database, type OpenOptions, openDatabase, type Plugin } from '@mt/database';
import { builtInEngines } from '@mt/engines';
import type { Disk } from '@mt/storage';
import { builtInDiskTypes } from '@mt/storage/node';
import { nodeHost } from './node/host.js';

export const DEFAULT_PLUGINS: readonly Plugin[] = [...builtInEngines, { name: 'disks', diskTypes: builtInDiskTypes }];

/**
 * Opens a ClickHouse data directory, making it if need be. Without a path, the database is in memory. A disk in the
 * path's place is not locked: the caller sees to it that there is one writer.
 */
export async function open(path?: string | Disk, options: OpenOptions = {}): Promise<Database> {
  const { plugins = [] } = options;
  checkPlugins(plugins);
  return openDatabase(path, { ...options, host: nodeHost(), plugins: [...DEFAULT_PLUGINS, ...plugins] });
}

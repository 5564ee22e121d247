// Puts the layers together.

import { type Executor, inlineExecutor, MergeTreeError } from '@mt/bytes';
import { lazyModule } from '@mt/bytes/internal';
import { checkTimeZoneName } from '@mt/columns';
import { builtInFormats, FormatCatalog } from '@mt/formats';
import { DiskCatalog, memoryDisk } from '@mt/storage';
import { CommitLog, systemClock } from '@mt/table';
import { bareHost } from './bare-host.js';
import { Catalog } from './catalog/catalog.js';
import { ZoneRecord } from './catalog/zone-record.js';
import { EMPTY_CONFIG } from './config/config.js';
import type { Instance, Resolver } from './context/instance.js';
import { openTable } from './context/open-table.js';
import { backgroundContext } from './context/statement-context.js';
import type { StoredZone } from './directory/stored-zone.js';
import { UserFunctions } from './directory/user-functions.js';
import type { Services, TableContext } from './interfaces/context.js';
import type { Host } from './interfaces/host.js';
import type { Plugin } from './interfaces/plugin.js';
import { QueryLog } from './monitor/query-log.js';
import type { DatabaseOptions, OpenOptions } from './options.js';
import { checkedFormat } from './plugins/checked.js';
import { libraryOf } from './plugins/library.js';
import { checkPlugins, PluginSet } from './plugins/plugin-set.js';
import { simpleEngine } from './plugins/simple-engine.js';
import { hasColumnInTable } from './resolve/has-column.js';
import { tableSource } from './resolve/source.js';
import { callTableFunction } from './resolve/table-functions.js';
import { viewEngine } from './views/view.js';
import { viewFunction } from './views/view-functions.js';

const stageBlocks = lazyModule(() => import('./insert/insert.js'))('stageBlocks');

/** What every database has. */
const CORE: Plugin = {
  name: 'core',
  tableEngines: [viewEngine],
  tableFunctions: [viewFunction],
  lookupFunctions: [hasColumnInTable],
};

const RESOLVER: Resolver = { table: tableSource, tableFunction: callTableFunction, stageInsert: stageBlocks };

export interface Directory extends Pick<Services, 'log' | 'config' | 'storage'> {
  readonly zone?: StoredZone;
}

export function pluginsOf({ plugins = [], engines = [] }: OpenOptions): Plugin[] {
  checkPlugins(plugins);
  return [CORE, ...plugins, { name: 'engines', tableEngines: engines.map(simpleEngine) }];
}

function executorOf({ threads }: OpenOptions, host: Host): Executor {
  if (threads !== undefined && (!Number.isInteger(threads) || threads < 0))
    throw new MergeTreeError('BAD_ARGUMENTS', `threads must be a whole number from 0 up, not ${threads}`);
  return threads === 0 || !host.executor ? inlineExecutor : host.executor(threads);
}

export function makeInstance(
  { log, config, storage, zone }: Directory,
  given: readonly Plugin[],
  options: DatabaseOptions,
): Instance {
  const {
    host = bareHost,
    clock = systemClock,
    timeZone = zone?.timeZone ?? host.timeZone(),
    onBackgroundError = () => {},
  } = options;
  const plugins = new PluginSet(given);
  const instance: Instance = {
    log,
    config,
    storage,
    host,
    clock,
    singleNode: options.singleNode ?? false,
    plugins,
    library: libraryOf(given),
    formats: new FormatCatalog([...builtInFormats, ...plugins.all('formats').map(checkedFormat)]),
    fileSchemes: plugins.all('fileSchemes'),
    executor: executorOf(options, host),
    spillFolder: host.temporaryFolder?.(options.temporaryPath),
    timeZone: zone?.timeZone ?? timeZone,
    sessionTimeZone: checkTimeZoneName(timeZone),
    catalog: new Catalog(() => instance),
    zoneRecord: new ZoneRecord(() => instance, zone),
    userFunctions: new UserFunctions(log),
    processes: new Set(),
    queryLog: new QueryLog(),
    configPath: typeof options.config === 'string' && !options.config.includes('<') ? options.config : undefined,
    resolver: RESOLVER,
    // A temporary table has a copy of the instance, with a log of its own.
    openTable(entry) {
      return openTable(this, entry);
    },
    onBackgroundError,
  };
  return instance;
}

/** For work that needs functions and no data, such as compiling a definition. */
export async function emptyContext(options: DatabaseOptions = {}): Promise<TableContext> {
  const disk = memoryDisk();
  const directory = { log: await CommitLog.open(disk.root), config: EMPTY_CONFIG, storage: new DiskCatalog(disk) };
  return backgroundContext(makeInstance(directory, pluginsOf(options), { ...options, threads: 0 }), 'default');
}

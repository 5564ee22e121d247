import type { Config, Disk } from '@mt/storage';
import type { Clock } from '@mt/table';
import type { Host } from './interfaces/host.js';
import type { Plugin } from './interfaces/plugin.js';
import type { CustomEngine } from './plugins/simple-engine.js';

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
  /** Lets a cluster's SQL run here: ON CLUSTER means this machine, a Replicated engine is its plain one, and a Distributed table is its local table. */
  readonly singleNode?: boolean;
  /** ClickHouse's XML configuration, the path of a file that has it, or the same as an object. */
  readonly config?: string | Config;
  /** Disks of your own, which tables and the configuration's policies can name. */
  readonly disks?: readonly Disk[];
  /** Each brings table engines, functions, formats and more. Where two bring one name, the later wins. */
  readonly plugins?: readonly Plugin[];
  /** Table engines of your own, in the simple form. */
  readonly engines?: readonly CustomEngine[];
  /** Tells the time for `now()`, for TTL and for the age of parts: the system's by default. */
  readonly clock?: Clock;
  /** Where GROUP BY and ORDER BY put what outgrows memory: the system's temporary folder by default. */
  readonly temporaryPath?: string;
  /** Hears of a background merge or removal that failed. No data is lost by that, and it is tried again later. */
  readonly onBackgroundError?: (error: unknown) => void;
}

export interface DatabaseOptions extends OpenOptions {
  /** By default one that has no threads, locks or files. */
  readonly host?: Host;
}

import type { Database, Host, OpenOptions, Plugin } from '@mt/database';

/** What the command is handed by the program that it is part of. */
export interface Application {
  /** For `--version`. */
  readonly version: string;
  open(path?: string, options?: OpenOptions): Promise<Database>;
  /** Removes a directory's lock, unless its owner is seen to be running. Says whose it was. */
  breakLock(path: string): Promise<string | undefined>;
  /** For the part tools: the zone of a table whose directory has recorded none, and what its definition may use. */
  readonly host?: Host;
  readonly plugins?: readonly Plugin[];
}

import { existsSync } from 'node:fs';
import { resolve } from 'node:path';
import { MergeTreeError } from '@mt/bytes';
import type { Application } from './application.js';
import { Flags } from './flags.js';
import { printAside } from './terminal/print.js';
import { UsageError } from './usage-error.js';

export const HELP = `Usage: mergetree unlock --path DIR [--config-file FILE]

Frees a data directory whose writer is gone, and finishes the changes that it left half done. ClickHouse can then open it.

A writer that is still running on this machine is refused. One on another machine cannot be seen from here: make sure
that it has stopped. If it has not, its later writes fail.

  --path DIR              The data directory.
  -C, --config-file FILE  ClickHouse's XML configuration, if tables lie on other disks.
`;

export async function run(args: readonly string[], { open, breakLock }: Application): Promise<undefined> {
  const flags = new Flags(args, { path: {}, config_file: { short: 'C' } });
  const path = flags.text('path') ?? flags.words[0];
  if (path === undefined) throw new UsageError('unlock needs --path DIR');
  if (!existsSync(path)) throw new MergeTreeError('FILE_DOESNT_EXIST', `There is no directory ${path}`);
  const owner = await breakLock(resolve(path));
  await (await open(path, { config: flags.text('config_file') })).close();
  printAside(owner === undefined ? `${path} was not locked` : `Freed ${path}, which was locked by ${owner}`);
}

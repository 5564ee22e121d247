import { spellingHint } from '@mt/bytes';
import type { Application } from './application.js';
import { check } from './part/check.js';
import { dump } from './part/dump.js';
import { inspect } from './part/inspect.js';
import { salvage } from './part/salvage.js';
import { UsageError } from './usage-error.js';

export const HELP = `Usage: mergetree part inspect|dump|check|salvage PATH [OPTIONS]

Works on the files of parts, with no server. It takes no lock, and never changes PATH.

  inspect PART              Columns, streams, sizes, codecs, granules and key ranges.
  dump PART                 The rows.
    --columns A,B           Only these columns.
    --format NAME           TabSeparated by default, and PrettyCompact on a terminal.
  check PATH                Proves a part, a table or a whole directory. Exits with 1 on damage.
  salvage PART --to DIR     Writes a sound part at DIR. Exits with 1, writing nothing, if rows are lost.
    --allow-loss            Keep every intact granule, and list the rows and keys that are lost.
    --drop-columns A,B      Leave these columns out, so that damage to them costs no rows.
    --repair-seconds N      How long to search for flipped bits: 120 by default.

  --schema FILE             The table's CREATE TABLE. By default it is found from where the part lies.
  --json                    Print JSON.

Examples:
  mergetree part inspect data/store/3f1/3f1c…/all_1_4_1
  mergetree part check data
  mergetree part salvage detached/broken_all_1_4_1 --to detached/all_1_4_1
`;

const TOOLS = new Map(Object.entries({ inspect, dump, check, salvage }));

export function run([name = '', ...args]: readonly string[], application: Application): Promise<number | undefined> {
  const tool = TOOLS.get(name);
  if (!tool)
    throw new UsageError(
      `part takes inspect, dump, check or salvage${name && `, not ${name}${spellingHint(name, TOOLS.keys())}`}`,
    );
  return tool(args, application);
}

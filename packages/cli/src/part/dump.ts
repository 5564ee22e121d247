import { quoteName } from '@mt/sql';
import type { Application } from '../application.js';
import { Flags } from '../flags.js';
import { printChunks } from '../terminal/print.js';
import { pathArgument } from './common.js';

export async function dump(args: readonly string[], { open }: Application): Promise<undefined> {
  const flags = new Flags(args, { columns: {}, format: { short: 'f' }, json: { isSwitch: true } });
  const path = await pathArgument({ words: flags.words, settings: {} });
  const columns = flags
    .text('columns')
    ?.split(',')
    .map((name) => quoteName(name.trim()));
  const format =
    flags.text('format') ??
    (flags.isOn('json') ? 'JSONEachRow' : process.stdout.isTTY ? 'PrettyCompact' : 'TabSeparated');
  const database = await open();
  try {
    const sql = `SELECT ${columns?.join(', ') ?? '*'} FROM mergeTreeParts({path:String})`;
    await printChunks((await database.query(sql, { format, params: { path }, settings: flags.settings })).stream());
  } finally {
    await database.close();
  }
}

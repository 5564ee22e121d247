import { createReadStream, readFileSync } from 'node:fs';
import { constants, homedir } from 'node:os';
import { join } from 'node:path';
import { buffer as readAll } from 'node:stream/consumers';
import { isatty } from 'node:tty';
import { decodeKeepingBytes, MergeTreeError } from '@mt/bytes';
import { attempt, systemError } from '@mt/bytes/node';
import { type OutsideTable, type QueryOptions, textParameters } from '@mt/database';
import { splitStatements } from '@mt/sql';
import type { Application } from './application.js';
import { Flags } from './flags.js';
import { printAside, reportError } from './terminal/print.js';
import { Runner } from './terminal/runner.js';
import { UsageError } from './usage-error.js';

export const HELP = `Usage: mergetree local [--path DIR] [--query SQL] [OPTIONS]

Runs SQL on a ClickHouse data directory, on files, or in memory. With no query, it is a shell
on a terminal, and otherwise reads its SQL from standard input.

  --path DIR            The data directory. It is made if need be.
  --readonly            Take no lock and write nothing, so as to read beside a live writer.
  --single_node         Run a cluster's SQL on this machine alone, with no replica.
  -C, --config-file F   ClickHouse's XML configuration, for disks and storage policies.
  -q, --query SQL       Statements, separated by semicolons. It may be given more than once.
  --queries-file FILE   The same, from a file.
  -d, --database NAME   The database to start in.
  --param_NAME TEXT     The value of {NAME:Type}.
  --SETTING VALUE       Any setting, such as --max_threads 1.

  -f, --format NAME     For results: PrettyCompact on a terminal, and otherwise TabSeparated.
  -E, --vertical        The same as --format Vertical.
  -t, --time            Print each statement's seconds on standard error.
  --echo                Print each statement before it runs.
  --ignore-error        Go on after a statement fails.
  --progress=on|off     The progress bar, which is on if standard error is a terminal.
  --history_file FILE   The shell's history: ~/.mergetree_history by default.

Standard input gives the rows of an INSERT that has none, or is the table called "table":
  -F, --file FILE       Read this file instead.
  -N, --table NAME      Call the table this.
  -S, --structure TEXT  Its columns, such as "id UInt32, name String". They are inferred by default.
  --input-format NAME   Its format. It is guessed by default.

Examples:
  mergetree local -q "SELECT region, sum(amount) FROM 'sales.csv' GROUP BY region"
  mergetree local -q "SELECT * FROM 'logs/*.jsonl.gz' INTO OUTFILE 'logs.parquet'"
  mergetree local --path data -q "CREATE TABLE sales ORDER BY id AS SELECT * FROM 'sales.csv'"
  mergetree local --path data -q "INSERT INTO sales FORMAT JSONEachRow" < more.jsonl
  mergetree local --path data -q "SELECT * FROM sales WHERE id = {id:UInt32}" --param_id 7
  cat sales.csv | mergetree local -q "SELECT count() FROM table"
`;

const FLAGS = {
  path: {},
  readonly: { isSwitch: true },
  single_node: { isSwitch: true },
  config_file: { short: 'C' },
  query: { short: 'q' },
  queries_file: {},
  database: { short: 'd' },
  format: { short: 'f' },
  output_format: {},
  vertical: { short: 'E', isSwitch: true },
  time: { short: 't', isSwitch: true },
  echo: { isSwitch: true },
  ignore_error: { isSwitch: true },
  progress: { isSwitch: true },
  history_file: {},
  file: { short: 'F' },
  table: { short: 'N' },
  structure: { short: 'S' },
  input_format: {},
  // ClickHouse needed these once, and here both always hold.
  multiquery: { short: 'n', isSwitch: true },
  multiline: { short: 'm', isSwitch: true },
};

type LocalFlags = Flags<keyof typeof FLAGS>;

/** How long a statement has to stop by itself after a signal. */
const STOPPING_MS = 2000;
const UTF_16_MARKS: Readonly<Record<string, string>> = { fffe: 'utf-16le', feff: 'utf-16be' };

/** Strings in SQL may hold any bytes, so only a byte-order mark says that a script is not UTF-8. */
function scriptText(bytes: Buffer): string {
  const encoding = UTF_16_MARKS[bytes.toString('hex', 0, 2)];
  const text = encoding ? new TextDecoder(encoding).decode(bytes) : decodeKeepingBytes(bytes).replace(/^\ufeff/, '');
  // Where carriage returns end the lines, a comment would otherwise swallow all that follows it.
  return /\r$|;\r/.test(text) && !text.includes('\n') ? text.replaceAll('\r', '\n') : text;
}

/** As in ClickHouse, a word that is no flag is SQL if it has a space, and otherwise a file of SQL. */
function givenScripts(flags: LocalFlags): string[] {
  const readScript = (path: string): string => scriptText(attempt('open', path, () => readFileSync(path)));
  return [
    ...flags.all('query', 'queries_file').map(([name, value]) => (name === 'query' ? value : readScript(value))),
    ...flags.words.map((word) => (/\s/.test(word) ? word : readScript(word))),
  ];
}

async function* bytesOf(path: string): AsyncGenerator<Uint8Array> {
  try {
    yield* path === '-' ? process.stdin : createReadStream(path, { highWaterMark: 2 ** 20 });
  } catch (cause) {
    throw systemError(cause, 'read', path);
  }
}

function queryOptions(flags: LocalFlags, isInputFree: boolean): QueryOptions {
  const standard = flags.isOn('vertical') ? 'Vertical' : process.stdout.isTTY ? 'PrettyCompact' : 'TabSeparated';
  const options = {
    params: textParameters(flags.params),
    format: flags.text('output_format') ?? flags.text('format') ?? standard,
  };
  const path = flags.text('file') ?? (isInputFree ? '-' : undefined);
  if (path === undefined) return options;
  const data = bytesOf(path);
  const table: OutsideTable = {
    data,
    format: flags.text('input_format'),
    structure: flags.text('structure'),
    fileName: path === '-' ? 'standard input' : path,
  };
  return { ...options, input: data, tables: { [flags.text('table') ?? 'table']: table } };
}

/** A signal or a closed pipe stops the statement, so that it removes what it was writing, and then ends the run. */
function stopOnInterruption(runner: Runner): AbortSignal {
  const stopping = new AbortController();
  function stop(exitCode: number): void {
    stopping.abort(exitCode);
    runner.cancel();
    // Exiting releases the directory's lock, which dying of a signal would not.
    setTimeout(() => process.exit(exitCode), STOPPING_MS).unref();
  }
  for (const signal of ['SIGINT', 'SIGTERM', 'SIGHUP'] as const)
    process.on(signal, () => stop(128 + constants.signals[signal]));
  process.stdout.on('error', (error: NodeJS.ErrnoException) => {
    if (error.code !== 'EPIPE' && !stopping.signal.aborted) printAside(`Cannot write the result: ${error.message}`);
    stop(error.code === 'EPIPE' ? 0 : 1);
  });
  return stopping.signal;
}

async function runScripts(
  scripts: readonly string[],
  runner: Runner,
  flags: LocalFlags,
  stopping: AbortSignal,
): Promise<void> {
  for (const statement of scripts.flatMap((script) => splitStatements(script))) {
    if (stopping.aborted) return;
    if (flags.isOn('echo')) process.stdout.write(`${statement.trim()}\n`);
    try {
      const { statistics } = await runner.run(statement);
      if (flags.isOn('time')) printAside((statistics.elapsedMs / 1000).toFixed(3));
    } catch (error) {
      if (stopping.aborted) return;
      if (!flags.isOn('ignore_error') || !(error instanceof MergeTreeError)) throw error;
      reportError(error);
    }
  }
}

async function runShell(runner: Runner, flags: LocalFlags, stopping: AbortSignal): Promise<void> {
  const [{ shell }, { History }] = await Promise.all([import('./terminal/shell.js'), import('./terminal/history.js')]);
  await shell(runner, new History(flags.text('history_file') ?? join(homedir(), '.mergetree_history')), stopping);
}

export async function run(args: readonly string[], { open }: Application): Promise<number | undefined> {
  const flags = new Flags(args, FLAGS);
  const path = flags.text('path');
  const readonly = flags.isOn('readonly');
  const databaseName = flags.text('database');
  if (readonly && path === undefined) throw new UsageError('--readonly needs --path');
  const given = givenScripts(flags);
  const isTerminal = isatty(0);
  const scripts = given.length > 0 || isTerminal ? given : [scriptText(await readAll(process.stdin))];
  await using database = await open(path, {
    readonly,
    singleNode: flags.isOn('single_node'),
    config: flags.text('config_file'),
  });
  const session = database.session({ settings: flags.settings });
  if (databaseName !== undefined) await session.query('USE {name:Identifier}', { params: { name: databaseName } });
  const runner = new Runner(
    session,
    queryOptions(flags, given.length > 0 && !isTerminal),
    flags.isOn('progress') ?? isatty(2),
  );
  const stopping = stopOnInterruption(runner);
  try {
    await (scripts.length > 0 ? runScripts(scripts, runner, flags, stopping) : runShell(runner, flags, stopping));
    return stopping.reason;
  } finally {
    // A pipe that was left half read would keep the process alive.
    if (!isTerminal) process.stdin.destroy();
  }
}

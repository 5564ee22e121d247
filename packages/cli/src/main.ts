import { MergeTreeError, spellingHint } from '@mt/bytes';
import { COMPATIBLE_VERSION } from '@mt/functions';
import type { Application } from './application.js';
import { reportError } from './terminal/print.js';
import { UsageError } from './usage-error.js';

/** What the module of a subcommand exports. */
interface Command {
  readonly HELP: string;
  /** Gives the exit code, unless that is 0. */
  run(args: readonly string[], application: Application): Promise<number | undefined>;
}

const COMMANDS: Readonly<Record<string, readonly [summary: string, load: () => Promise<Command>]>> = {
  local: [
    'Runs SQL on a data directory, on files or in memory. With no query, it is a shell',
    () => import('./local.js'),
  ],
  server: ['Serves a data directory over the HTTP interface of ClickHouse', () => import('./server.js')],
  part: ['Inspects, dumps, checks or salvages parts, with no server', () => import('./part.js')],
  unlock: ['Frees a data directory whose writer is gone', () => import('./unlock.js')],
};

const HELP = `Usage: mergetree COMMAND [OPTIONS]

${Object.entries(COMMANDS)
  .map(([name, [summary]]) => `  ${name.padEnd(8)} ${summary}`)
  .join('\n')}

mergetree COMMAND --help lists a command's options.

Examples:
  mergetree local -q "SELECT * FROM 'sales.csv' LIMIT 10"
  mergetree local --path data
  mergetree server --path data
`;

const USAGE_EXIT_CODE = 2;

async function dispatch([name, ...args]: readonly string[], application: Application): Promise<number> {
  const asksHelp = (word: string): boolean => word === '--help' || word === '-h';
  if (name === undefined || name === 'help' || asksHelp(name)) {
    process.stdout.write(HELP);
    return name === undefined ? USAGE_EXIT_CODE : 0;
  }
  if ([name, args[0]].some((word) => word === '--version' || word === '-V')) {
    const { version } = application;

    process.stdout.write(`mergetree ${version}, which follows ClickHouse ${COMPATIBLE_VERSION}\n`);
    return 0;
  }
  if (!Object.hasOwn(COMMANDS, name))
    throw new UsageError(`Unknown command ${name}${spellingHint(name, Object.keys(COMMANDS))}`);
  const command = await COMMANDS[name][1]();
  if (!args.some(asksHelp)) return (await command.run(args, application)) ?? 0;
  process.stdout.write(command.HELP);
  return 0;
}

/** Gives the exit code. */
export async function main(args: readonly string[], application: Application): Promise<number> {
  try {
    return await dispatch(args, application);
  } catch (error) {
    if (error instanceof MergeTreeError) return reportError(error);
    if (!(error instanceof UsageError)) throw error;
    const command = Object.hasOwn(COMMANDS, args[0]) ? `${args[0]} ` : '';
    process.stderr.write(`${error.message}\nRun mergetree ${command}--help to see the options.\n`);
    return USAGE_EXIT_CODE;
  }
}

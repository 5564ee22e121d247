import { MergeTreeError } from '@mt/bytes';
import { local } from './local.js';
import { UsageError } from './usage-error.js';

const HELP = `Usage: mergetree local [--path DIR] --query SQL [--format NAME]

Runs SQL on a ClickHouse data directory, or in memory.

  --path DIR         The data directory. It is made if need be.
  --query, -q SQL    One or more statements, separated by semicolons. Without it, they are read from standard input.
  --format NAME      The format of results: PrettyCompact on a terminal, and otherwise TabSeparated.
  --param_NAME=TEXT  The value of {NAME:Type}.
  --readonly         Take no lock and write nothing, so as to read beside a live writer.

Examples:
  mergetree local -q "SELECT sum(number) FROM numbers(1000000)"
  mergetree local --path data -q "CREATE TABLE t (id UInt32, name String) ORDER BY id"
  mergetree local --path data -q "INSERT INTO t FROM INFILE 'people.csv'; SELECT count() FROM t"
  mergetree local --path data -q "INSERT INTO t FORMAT JSONEachRow" < people.jsonl
`;

const USAGE_EXIT_CODE = 2;

function report(error: unknown): number {
  if (error instanceof UsageError) {
    process.stderr.write(`${error.message}\nRun mergetree --help to see the options.\n`);
    return USAGE_EXIT_CODE;
  }
  if (!(error instanceof MergeTreeError)) throw error;
  process.stderr.write(`Code: ${error.code}. ${error.message} (${error.name})\n`);
  // As ClickHouse does, but never 0.
  return error.code % 256 || 255;
}

/** Gives the exit code. */
export async function main([command, ...args]: readonly string[]): Promise<number> {
  if (command === undefined || [command, ...args].some((word) => word === '--help' || word === '-h')) {
    process.stdout.write(HELP);
    return command === undefined ? USAGE_EXIT_CODE : 0;
  }
  try {
    if (command !== 'local') throw new UsageError(`Unknown command ${command}`);
    await local(args);
    return 0;
  } catch (error) {
    return report(error);
  }
}

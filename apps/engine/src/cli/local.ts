import { once } from 'node:events';
import { constants } from 'node:os';
import { text } from 'node:stream/consumers';
import { parseArgs } from 'node:util';
import { splitStatements } from '@mt/sql';
import { open } from '../database.js';
import type { Result } from '../result/result.js';
import { UsageError } from './usage-error.js';

const PARAMETER_FLAG = /^--(param_[^=]+)/;

const OPTIONS = {
  path: { type: 'string' },
  query: { type: 'string', short: 'q', multiple: true },
  format: { type: 'string' },
  readonly: { type: 'boolean' },
} as const;

function parseFlags(args: readonly string[]) {
  const parameterFlags = args.flatMap((word) => PARAMETER_FLAG.exec(word)?.[1] ?? []);
  try {
    const extra = Object.fromEntries(parameterFlags.map((flag) => [flag, { type: 'string' } as const]));
    const { values } = parseArgs({ args: [...args], options: { ...extra, ...OPTIONS } });
    const params = Object.fromEntries(
      parameterFlags.map((flag) => [flag.slice('param_'.length), (values as Record<string, unknown>)[flag]]),
    );
    return { ...values, params };
  } catch (error) {
    throw new UsageError((error as Error).message);
  }
}

async function print(result: Result): Promise<void> {
  for await (const chunk of result.stream()) if (!process.stdout.write(chunk)) await once(process.stdout, 'drain');
}

/** Exiting releases the directory's lock, which dying of a signal would not. No write is left half done either way. */
function exitOnInterruption(): void {
  for (const signal of ['SIGINT', 'SIGTERM'] as const)
    process.on(signal, () => process.exit(128 + constants.signals[signal]));
  process.stdout.on('error', (error: NodeJS.ErrnoException) => {
    if (error.code !== 'EPIPE') process.stderr.write(`Cannot write the result: ${error.message}\n`);
    process.exit(error.code === 'EPIPE' ? 0 : 1);
  });
}

export async function local(args: readonly string[]): Promise<void> {
  const {
    path,
    query,
    readonly,
    params,
    format = process.stdout.isTTY ? 'PrettyCompact' : 'TabSeparated',
  } = parseFlags(args);
  if (!query && process.stdin.isTTY) throw new UsageError('Give the SQL with --query');
  const input = query && !process.stdin.isTTY ? process.stdin : undefined;
  const scripts = query ?? [await text(process.stdin)];
  exitOnInterruption();
  const database = await open(path, { readonly });
  try {
    for (const script of scripts) {
      for (const statement of splitStatements(script))
        await print(await database.query(statement, { format, params, input }));
    }
  } finally {
    await database.close();
  }
}

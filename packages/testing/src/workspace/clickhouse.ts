import { mkdtempSync, rmSync } from 'node:fs';
import { createRequire } from 'node:module';
import { tmpdir } from 'node:os';
import { join, resolve } from 'node:path';

interface ChdbSession {
  queryAsync(sql: string, options: { format: string }): Promise<{ bytes(): Uint8Array }>;
  close(): void;
}

export interface ClickHouse {
  readonly directory: string;
  /** Runs one statement. A failure has ClickHouse's numeric `code`. */
  bytes(sql: string, format?: string): Promise<Uint8Array>;
  /** The output as text, without its last newline. */
  text(sql: string, format?: string): Promise<string>;
  close(): void;
}

const temporaryFolders: string[] = [];

/** A new folder that `removeTemporaryFolders` removes. */
export function temporaryFolder(): string {
  temporaryFolders.push(mkdtempSync(join(tmpdir(), 'mt-test-')));
  return temporaryFolders[temporaryFolders.length - 1];
}

export function removeTemporaryFolders(): void {
  for (const folder of temporaryFolders.splice(0)) rmSync(folder, { recursive: true, force: true });
}

/** Real ClickHouse in this process, from the npm package `chdb`. Only one directory can be open at a time. */
export function openClickHouse(directory: string = temporaryFolder(), flags: readonly string[] = []): ClickHouse {
  const { Session } = createRequire(import.meta.url)('chdb');
  const session: ChdbSession = new Session(resolve(directory), { connectionArgs: ['--max_threads=2', ...flags] });
  async function bytes(sql: string, format = 'TabSeparated'): Promise<Uint8Array> {
    try {
      return new Uint8Array((await session.queryAsync(sql, { format })).bytes());
    } catch (cause) {
      // chdb would put a failed query's partial output in front of the next result.
      await session.queryAsync('SELECT 1', { format: 'Null' });
      const { message, clickhouseCode } = cause as Error & { clickhouseCode: number };
      throw Object.assign(new Error(message), { code: clickhouseCode });
    }
  }
  return {
    directory,
    bytes,
    text: async (sql, format) =>
      Buffer.from(await bytes(sql, format))
        .toString()
        .replace(/\n$/, ''),
    close: () => session.close(),
  };
}

// ClickHouse leaves a file mutation_<n>.txt for each mutation, done or not. One is pending for a part whose data
// version is below n. Its last line lists its commands, escaped once more than in SQL:
//   commands: (UPDATE b = 1 WHERE a = 1), (RENAME COLUMN s TO t)
import { CorruptDataError, decodeUtf8, type ReadableFolder, readWholeFile } from '@mt/bytes';

export interface Mutation {
  readonly version: number;
  readonly fileName: string;
  /** For each column whose stored data no longer goes by its name, the command that says so. */
  readonly displaced: ReadonlyMap<string, string>;
  /** Whether it drops an index, whose name may now be another's. */
  readonly dropsIndex: boolean;
}

const NAME = String.raw`\x60(?:[^\x60\\]|\\.)*\x60|[\w.$]+`;
const STRING = String.raw`'(?:[^'\\]|\\.)*'`;
// Strings and names are matched too, so that the words of a command are never sought inside them.
const COMMAND = new RegExp(
  `(?:RENAME|DROP|CLEAR) COLUMN (?:IF EXISTS )?(${NAME})(?: TO (${NAME}))?|((?:DROP|CLEAR) INDEX )|${STRING}|${NAME}`,
  'gs',
);
const ESCAPES: Readonly<Record<string, string>> = { b: '\b', f: '\f', n: '\n', r: '\r', t: '\t', 0: '\0' };

const unescaped = (text: string): string => text.replace(/\\(.)/gs, (_, character) => ESCAPES[character] ?? character);
const unquoted = (name: string): string => (name[0] === '`' ? unescaped(name.slice(1, -1)) : name);

export function mutationVersionOf(fileName: string): number | undefined {
  const digits = /^mutation_(\d{1,15})\.txt$/.exec(fileName)?.[1];
  return digits === undefined ? undefined : Number(digits);
}

export async function readMutation(folder: ReadableFolder, fileName: string): Promise<Mutation> {
  const commands = /^commands: (.*)\n/m.exec(decodeUtf8(await readWholeFile(folder, fileName)))?.[1];
  if (commands === undefined) {
    const file = `${folder.location}/${fileName}`;
    throw new CorruptDataError({ file, what: 'mutation', expected: 'a line of commands', found: 'none' });
  }
  const displaced = new Map<string, string>();
  let dropsIndex = false;
  for (const [command, from, to, index] of unescaped(commands).matchAll(COMMAND)) {
    for (const name of [from, to]) if (name) displaced.set(unquoted(name), command);
    dropsIndex ||= index !== undefined;
  }
  return { version: mutationVersionOf(fileName) ?? 0, fileName, displaced, dropsIndex };
}

// Each mutation, done or not, has a file mutation_<n>.txt. It is pending for a part whose data version is below n.
// The commands are escaped once more than in SQL:
//   format version: 1
//   create time: 2024-03-01 12:00:00
//   commands: (UPDATE b = 1 WHERE a = 1), (RENAME COLUMN s TO t)
import { CorruptDataError, decodeUtf8, type ReadableFolder, readWholeFile } from '@mt/bytes';
import { type Field, textFormatter, textParser, types } from '@mt/columns';

/** A column's stored data goes by another name from now on, or by none. A Nested's name stands for its members. */
export interface Displacement {
  readonly from: string;
  readonly to?: string;
}

export interface MutationFile {
  readonly version: number;
  /** In SQL. */
  readonly text: string;
  /** Milliseconds since 1970. */
  readonly createdAt: number;
}

export interface StoredMutation extends MutationFile {
  /** The table's definition shows these at once, so reading must too. */
  readonly displacements: readonly Displacement[];
  /** Whether it drops an index or a projection, whose name may now be another's. */
  readonly dropsDerived: boolean;
}

const NAME = String.raw`\x60(?:[^\x60\\]|\\.)*\x60|[\w.$]+`;
const STRING = String.raw`'(?:[^'\\]|\\.)*'`;
// Strings and names are matched too, so that the words of a command are never sought inside them.
const COMMAND = new RegExp(
  `(?:RENAME|DROP) COLUMN (?:IF EXISTS )?(${NAME})(?: TO (${NAME}))?|(DROP (?:INDEX|PROJECTION) )|${STRING}|${NAME}`,
  'gs',
);
const ESCAPES: Readonly<Record<string, string>> = { b: '\b', f: '\f', n: '\n', r: '\r', t: '\t', 0: '\0' };
const LETTERS = new Map(Object.entries(ESCAPES).map(([letter, character]) => [character, letter]));

const escaped = (text: string): string =>
  text.replace(/[\\'\b\f\n\r\t\0]/g, (character) => `\\${LETTERS.get(character) ?? character}`);
const unescaped = (text: string): string => text.replace(/\\(.)/gs, (_, character) => ESCAPES[character] ?? character);
const unquoted = (name: string): string => (name[0] === '`' ? unescaped(name.slice(1, -1)) : name);

export const mutationFileName = (version: number): string => `mutation_${version}.txt`;

export function mutationVersionOf(fileName: string): number | undefined {
  const digits = /^mutation_(\d{1,15})\.txt$/.exec(fileName)?.[1];
  return digits === undefined ? undefined : Number(digits);
}

export function formatMutation({ text, createdAt }: MutationFile, timeZone = 'UTC'): string {
  const time = textFormatter(types.DateTime, timeZone)(Math.floor(createdAt / 1000));
  return `format version: 1\ncreate time: ${time}\ncommands: ${escaped(text)}\n`;
}

export async function readMutation(folder: ReadableFolder, version: number, timeZone = 'UTC'): Promise<StoredMutation> {
  const content = decodeUtf8(await readWholeFile(folder, mutationFileName(version)));
  const commands = /\ncommands: ([^\n]*)\n/.exec(content)?.[1];
  if (commands === undefined) {
    const file = `${folder.location}/${mutationFileName(version)}`;
    throw new CorruptDataError({ file, what: 'mutation', expected: 'a line of commands', found: 'none' });
  }
  const seconds = textParser(types.DateTime, { timeZone })(/\ncreate time: (.*)/.exec(content)?.[1] ?? '');
  const text = unescaped(commands);
  const matches = [...text.matchAll(COMMAND)];
  return {
    version,
    text,
    createdAt: Number(seconds ?? 0) * 1000,
    displacements: matches.flatMap(([, from, to]) => (from ? { from: unquoted(from), to: to && unquoted(to) } : [])),
    dropsDerived: matches.some((match) => match[3] !== undefined),
  };
}

/** A part's column, under the name that the table has for it. */
export interface DisplacedField extends Field {
  readonly storedName: string;
}

export function displaceFields(
  stored: readonly Field[],
  displacements: readonly Displacement[] = [],
): DisplacedField[] {
  let fields = stored.map(({ name, type }) => ({ name, type, storedName: name }));
  for (const { from, to } of displacements) {
    const isWhole = fields.some(({ name }) => name === from);
    const isMeant = ({ name, type }: Field): boolean =>
      isWhole ? name === from : to === undefined && type.kind === 'Array' && name.startsWith(`${from}.`);
    fields = fields.flatMap((field) => (isMeant(field) ? (to === undefined ? [] : { ...field, name: to }) : field));
  }
  return fields;
}

// Two text files list a part's columns. Neither is in checksums.txt, so they are checked against the other files.
//   columns format version: 1        columns substreams version: 1
//   2 columns:                       2 columns:
//   `id` UInt32                      1 substreams for column `id`:
//   `tags` Array(String)             <tab>id
//                                    …
import { CorruptDataError, decodeUtf8 } from '@mt/bytes';
import { type Field, parseType, quoteText } from '@mt/columns';
import { excerpt, parsing } from '../damage.js';

export const COLUMNS_FILE = 'columns.txt';
export const SUBSTREAMS_FILE = 'columns_substreams.txt';

const QUOTED_NAME = /`((?:[^`\\]|\\.)*)`/.source;
const COLUMN_LINE = new RegExp(`^${QUOTED_NAME} (.+)$`, 's');
const SUBSTREAMS_LINE = new RegExp(`^(\\d+) substreams for column ${QUOTED_NAME}:$`, 's');
const UNESCAPED: Readonly<Record<string, string>> = { b: '\b', f: '\f', n: '\n', r: '\r', t: '\t', 0: '\0' };

function unquote(quoted: string): string {
  return quoted.replace(/\\(.)/gs, (_, character: string) => UNESCAPED[character] ?? character);
}

/** Reads lines that must each end in a newline, so that a cut file is noticed. */
class Lines {
  readonly #file: string;
  readonly #lines: string[];
  readonly #tail: string | undefined;
  #taken = 0;

  constructor(bytes: Uint8Array, file: string) {
    this.#file = file;
    this.#lines = decodeUtf8(bytes).split('\n');
    this.#tail = this.#lines.pop();
  }

  next(pattern: RegExp, expected: string): string[] {
    const line = this.#lines[this.#taken++];
    const match = line === undefined ? null : pattern.exec(line);
    if (!match) throw this.damage(expected, line);
    return match.slice(1);
  }

  repeat<Item>(count: string, read: (index: number) => Item): Item[] {
    const items: Item[] = [];
    while (items.length < Number(count)) items.push(read(items.length));
    return items;
  }

  /** Reads the count of columns, then each, then the end. */
  columns<Item>(read: (index: number) => Item): Item[] {
    const items = this.repeat(this.next(/^([1-9]\d*) columns:$/, 'the number of columns')[0], read);
    const extra = this.#lines[this.#taken++] ?? (this.#tail || undefined);
    if (extra !== undefined) throw this.damage('the end of the file', extra);
    return items;
  }

  damage(expected: string, found: string | undefined): CorruptDataError {
    return new CorruptDataError({ file: this.#file, what: `line ${this.#taken}`, expected, found: excerpt(found) });
  }
}

export function parseColumns(bytes: Uint8Array, file: string): Field[] {
  const lines = new Lines(bytes, file);
  const names = new Set<string>();
  lines.next(/^columns format version: 1$/, 'format version 1');
  return lines.columns(() => {
    const [name, typeName] = lines.next(COLUMN_LINE, 'a name and a type');
    if (names.has(name)) throw lines.damage('a new name', name);
    names.add(name);
    return { name: unquote(name), type: parsing(file, `the type of ${name}`, () => parseType(typeName)) };
  });
}

export function formatColumns(fields: readonly Field[]): string {
  const lines = fields.map(({ name, type }) => `${quoteText(name, '`')} ${type.name}\n`);
  return `columns format version: 1\n${fields.length} columns:\n${lines.join('')}`;
}

/** The names of the streams of each of `fields`, which the file must list in the same order. */
export function parseSubstreams(bytes: Uint8Array, file: string, fields: readonly Field[]): string[][] {
  const lines = new Lines(bytes, file);
  lines.next(/^columns substreams version: 1$/, 'format version 1');
  const substreams = lines.columns((index) => {
    const [count, name] = lines.next(SUBSTREAMS_LINE, "a column's number of streams");
    if (unquote(name) !== fields[index]?.name)
      throw lines.damage(`${excerpt(fields[index]?.name)}, as in ${COLUMNS_FILE}`, name);
    return lines.repeat(count, () => lines.next(/^\t(.+)$/, 'the name of a stream')[0]);
  });
  if (substreams.length < fields.length)
    throw lines.damage(`${fields.length} columns, as in ${COLUMNS_FILE}`, undefined);
  return substreams;
}

export function formatSubstreams(fields: readonly Field[], substreams: readonly (readonly string[])[]): string {
  const sections = substreams.map((streams, index) => {
    const lines = streams.map((stream) => `\t${stream}\n`).join('');
    return `${streams.length} substreams for column ${quoteText(fields[index].name, '`')}:\n${lines}`;
  });
  return `columns substreams version: 1\n${fields.length} columns:\n${sections.join('')}`;
}

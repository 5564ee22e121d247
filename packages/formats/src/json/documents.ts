// JSON that is one value: a document with `meta` and `data`, an object of rows, or an array for each column.
import { decodeLatin1, decodeUtf8, encodeLatin1, MergeTreeError } from '@mt/bytes';
import { type Field, parseType, TextCursor } from '@mt/columns';
import type { ByteSource, Format, InputBlock, InputOptions, ReadOptions } from '../format.js';
import { asUtf8 } from '../guess/encoding.js';
import { matchNames } from '../input/match-names.js';
import { readingOf, statedInference } from '../input/reading.js';
import {
  chunksOf,
  derivedSource,
  peekSource,
  readWhole,
  sourceName,
  startingWith,
  takeAtLeast,
} from '../input/source.js';
import { readList, readMembers, readRaw } from '../text/cursor-values.js';
import { jsonDialect } from '../text/dialect.js';
import { positionalReader } from '../text/positional.js';
import { readText } from '../text/read-text.js';
import { inferObjects, readObjects } from './objects.js';
import { type RowPlace, rowsWithin } from './rows-within.js';

type Reader = Required<Pick<Format, 'read' | 'infer'>>;

const HEAD_BYTES = 1024 * 1024;
const DOCUMENT_START =
  /^(?:\xef\xbb\xbf)?\s*\{\s*(?:"(?:rows\w*|statistics)"\s*:\s*(?:\d+|\{[^{}]*\})\s*,\s*)*(?:"meta"\s*:(?=\s*\[)|"data"\s*:(?=\s*\[\s*[[{\]]))/;
const DOCUMENT_KEY = /^(meta|data|rows\w*|totals|extremes|statistics)$/;

interface DocumentHead {
  readonly meta?: readonly Field[];
  readonly hasArrayRows: boolean;
}

const badJson = (source: ByteSource, what: string): MergeTreeError =>
  new MergeTreeError('INCORRECT_DATA', `${sourceName(source)}: ${what}`);

/** It is `undefined` for any other value, which then belongs to an ordinary row with such a key. */
function parseMeta(text = ''): Field[] | undefined {
  try {
    const columns: { name: string; type: string }[] = JSON.parse(decodeUtf8(encodeLatin1(text)));
    const fields = columns.map(({ name, type }) => ({ name: name.toString(), type: parseType(type) }));
    return fields.length > 0 ? fields : undefined;
  } catch {
    return undefined;
  }
}

/**
 * Without `meta`, an object that starts with `data` may be a row. It is one if another follows it, or if it has a member
 * that no document has, which inference would lose. Of one that is too long to tell, the reader finds out later.
 */
function isRow(text: string, fields: readonly Field[]): boolean {
  const cursor = new TextCursor(text, text.indexOf('{'));
  const keys = readMembers(cursor, (key) => readRaw(cursor) && key);
  if (!keys) return false;
  return (
    cursor.match(/[\s,;]*\{/y) !== undefined || (fields.length === 0 && keys.some((key) => !DOCUMENT_KEY.test(key)))
  );
}

/** It is `undefined` if the text is not a document, but rows. */
function documentHead(bytes: Uint8Array, fields: readonly Field[] = []): DocumentHead | undefined {
  const text = decodeLatin1(bytes.subarray(0, HEAD_BYTES));
  const [start] = DOCUMENT_START.exec(text) ?? [];
  if (!start) return undefined;
  const cursor = new TextCursor(text, start.length);
  const meta = start.includes('meta') ? parseMeta(readRaw(cursor)) : undefined;
  if (meta ? !cursor.match(/,\s*"data"\s*:/y) : start.includes('meta') || fields.some(({ name }) => name === 'data'))
    return undefined;
  if (!meta && isRow(text, fields)) return undefined;
  return { meta, hasArrayRows: cursor.accept('[') && cursor.peek() === '[' };
}

const within = (source: ByteSource, place: RowPlace): ByteSource =>
  derivedSource(source, (chunks) => rowsWithin(chunks, place, sourceName(source)));

const decoded = (source: ByteSource, options: InputOptions): ByteSource =>
  options.guesses ? asUtf8(source, readingOf(source, options)) : source;

/** The start of a source, and the source to go on with, which for a stream that cannot start over is a new one. */
async function lookAhead(source: ByteSource, isRepeatable: boolean): Promise<[Uint8Array, ByteSource]> {
  if (isRepeatable || source.kind === 'file') return [await peekSource(source, HEAD_BYTES), source];
  const chunks = chunksOf(source);
  const head = await takeAtLeast(chunks, HEAD_BYTES);
  return [head, { ...source, chunks: startingWith(head, chunks) }];
}

export function objectsReader(asStrings: boolean): Reader {
  return {
    read: (source, options) => readObjects(decoded(source, options), options, asStrings),
    infer: (source, options) => inferObjects(decoded(source, options), options, asStrings),
  };
}

/** As in ClickHouse, it also takes objects that no document holds, since both are saved as `.json`. */
export function documentReader(asStrings: boolean): Reader {
  async function* read(given: ByteSource, options: ReadOptions): AsyncGenerator<InputBlock> {
    const reading = readingOf(given, options);
    const [bytes, whole] = await lookAhead(decoded(given, options), reading.guesses);
    const head = documentHead(bytes, options.fields);
    const source = head ? within(whole, 'data') : whole;
    if (!head?.hasArrayRows) return yield* readObjects(source, options, asStrings);
    const names = head.meta?.map(({ name }) => name);
    const readSlots = () => (names ? matchNames(names, options.fields, reading) : options.fields);
    yield* readText({ source, dialect: jsonDialect(reading.settings, true, asStrings), readSlots }, options);
  }
  return {
    read,
    async infer(given, options) {
      const whole = decoded(given, options);
      const head = documentHead(await peekSource(whole, HEAD_BYTES));
      if (head?.meta) return statedInference(given, head.meta, read);
      if (head) readingOf(given, options).notify('The rows are those of the member "data"');
      const source = head ? within(whole, 'data') : whole;
      return head?.hasArrayRows
        ? arraysReader(0, asStrings).infer(source, options)
        : inferObjects(source, options, asStrings);
    },
  };
}

export function arraysReader(headerRowCount: 0 | 1 | 2, asStrings: boolean): Reader {
  return positionalReader((settings) => jsonDialect(settings, true, asStrings), headerRowCount);
}

export const namedRowsReader: Reader = {
  read: (source, options) => readObjects(within(source, 'members'), options, false),
  infer: (source, options) => inferObjects(within(source, 'members'), options, false),
};

/** The columns' arrays as a line for each row, after a line of names unless the columns have none. */
async function transposed(source: ByteSource, form: 'named' | 'compact' | 'document'): Promise<ByteSource> {
  const text = decodeLatin1(await readWhole(source));
  const cursor = new TextCursor(text);
  const names: string[] = [];
  const readColumn = (): string[] | undefined => readList(cursor, '[]', () => readRaw(cursor));
  const readNamed = (): string[][] | undefined =>
    readMembers(cursor, (name) => (names.push(name) ? readColumn() : undefined));
  const readData = () =>
    readMembers(cursor, (key) => (key === 'data' ? readNamed() : readRaw(cursor) && []) || undefined)?.flat();
  const columns = { named: readNamed, compact: () => readList(cursor, '[]', readColumn), document: readData }[form]();
  if (!columns || !/^[\s;]*$/.test(text.slice(cursor.position)))
    throw badJson(source, `Expected an array for each column, but the JSON is otherwise at byte ${cursor.position}`);
  if (columns.some(({ length }) => length !== columns[0].length)) throw badJson(source, 'The columns differ in length');
  const rows = (columns[0] ?? []).map((_, row) => `[${columns.map((column) => column[row])}]\n`);
  const header = form === 'compact' ? '' : `${JSON.stringify(names)} `;
  return { kind: 'stream', name: sourceName(source), chunks: [encodeLatin1(header + rows.join(''))] };
}

/** The whole input is held in memory. In errors, a line's number is that of the row. */
export function columnsReader(form: 'named' | 'compact' | 'document'): Reader {
  const rows = arraysReader(form === 'compact' ? 0 : 1, false);
  return {
    async *read(source, options) {
      yield* rows.read(await transposed(source, form), options);
    },
    infer: async (source, options) => rows.infer(await transposed(source, form), options),
  };
}

// CSV, TabSeparated and JSONCompactEachRow by their exact syntax: rows whose fields go by position.
import { type Field, parseType, unwrapType } from '@mt/columns';
import { SplitFlag } from '@mt/kernels/internal';
import type { ByteSource, Format, Inference, InputOptions } from '../format.js';
import { guessedInference, readGuessing } from '../guess/read-guessing.js';
import type { HeaderRowCount } from '../header.js';
import { ColumnSurvey } from '../infer/column-survey.js';
import { inferenceOf, uniqueNames } from '../infer/inference.js';
import { Look } from '../infer/shape.js';
import { Survey, surveying } from '../infer/survey.js';
import { cannotInfer, type Reading, readingOf } from '../input/reading.js';
import type { Settings } from '../settings.js';
import type { Dialect } from './dialect.js';
import {
  type HeaderRow,
  namesOnlyText,
  peekRow,
  peekWidth,
  readHeader,
  requireRow,
  typeNameOf,
  undecidedTypes,
} from './read-header.js';
import { readText } from './read-text.js';
import type { TextInput } from './text-input.js';

interface Found {
  readonly fields: readonly Field[];
  readonly headerBytes: number;
  readonly isSampled?: boolean;
}

async function statedTypes(input: TextInput, names: HeaderRow, isRequired: boolean): Promise<Found | undefined> {
  const row = await (isRequired ? requireRow(input) : peekRow(input));
  if (!row || (!isRequired && !row.texts.every((text) => typeNameOf(text) === text))) return undefined;
  if (!isRequired && namesOnlyText(row.texts)) throw undecidedTypes(row.texts, input.dialect);
  const fields = uniqueNames(names.texts).map((name, index) => ({ name, type: parseType(row.texts[index] ?? '') }));
  return { fields, headerBytes: names.sizeBytes + row.sizeBytes };
}

/** As in ClickHouse, a first row is a header if all of it is text, and some column below it is not. */
async function findColumns(input: TextInput, headerRowCount: HeaderRowCount, reading: Reading): Promise<Found> {
  const { dialect } = input;
  const own: ColumnSurvey[] = [];
  const first = await peekRow(input, (cells, slot) => {
    own[slot] = new ColumnSurvey('', dialect, false);
    own[slot].add(cells);
  });
  if (!first) throw cannotInfer(reading.place, 'it has no whole row');
  const mayBeHeader = headerRowCount > 0 || (dialect.detectsHeader && own.every(({ shape }) => shape.isText));
  if (mayBeHeader) input.discard(first.sizeBytes);
  const stated = mayBeHeader && headerRowCount !== 1 && (await statedTypes(input, first, headerRowCount === 2));
  if (stated) return stated;
  const width = !mayBeHeader && dialect.flags & SplitFlag.anyFieldCount ? await peekWidth(input) : 0;
  const names = Array.from({ length: Math.max(width, first.texts.length) }, (_, place) => first.texts[place] ?? '');
  const survey = new Survey(
    input,
    reading,
    uniqueNames(names).map((name) => new ColumnSurvey(name, dialect, false)),
  );
  await survey.forTypes();
  const below = survey.inferredFields();
  const isSampled = !survey.isComplete;
  if (headerRowCount > 0 || (mayBeHeader && below.some(({ type }) => unwrapType(type).kind !== 'String')))
    return { fields: below, headerBytes: first.sizeBytes, isSampled };
  if (mayBeHeader) for (const { shape } of survey.columns) shape.looks |= Look.text;
  const fields = survey.inferredFields().map((field, index) => ({ ...field, name: `c${index + 1}` }));
  return { fields, headerBytes: 0, isSampled };
}

async function inferExactly(
  source: ByteSource,
  dialect: Dialect,
  count: HeaderRowCount,
  options: InputOptions,
): Promise<Inference> {
  const reading = readingOf(source, options);
  const { fields, headerBytes, isSampled } = await surveying(source, dialect, reading, (input) =>
    findColumns(input, count, reading),
  );
  async function skipHeader(input: TextInput): Promise<void> {
    await input.window.fill(headerBytes);
    input.discard(headerBytes);
  }
  return inferenceOf(source, dialect, fields, { isSampled, skipHeader });
}

/** Only the plain form of a format guesses, as no file's name implies another. */
export function positionalReader(
  dialectOf: (settings: Settings) => Dialect,
  headerRowCount: HeaderRowCount,
  canGuess = false,
): Required<Pick<Format, 'read' | 'infer'>> {
  const guesses = (options: InputOptions): boolean => canGuess && headerRowCount === 0 && options.guesses === true;
  return {
    read(source, options) {
      const reading = readingOf(source, options);
      const dialect = dialectOf(reading.settings);
      if (guesses(options)) return readGuessing(source, dialect, options);
      const readSlots = (input: TextInput) => readHeader(input, headerRowCount, options.fields, reading);
      return readText({ source, dialect, readSlots }, options);
    },
    infer(source, options) {
      const dialect = dialectOf(readingOf(source, options).settings);
      if (guesses(options)) return guessedInference(source, dialect, options);
      return inferExactly(source, dialect, headerRowCount, { ...options, guesses: false });
    },
  };
}

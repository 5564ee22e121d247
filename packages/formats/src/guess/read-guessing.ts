// Delimited files as people save them. One pass decides how the file is written, and the next reads it so.
import { MergeTreeError, withContext } from '@mt/bytes';
import { type Field, parseType, types } from '@mt/columns';
import type { ByteSource, Inference, InputBlock, InputOptions, ReadOptions } from '../format.js';
import { ColumnSurvey } from '../infer/column-survey.js';
import { inferenceOf, uniqueNames } from '../infer/inference.js';
import { Survey, surveying } from '../infer/survey.js';
import { listNames, matchNames } from '../input/match-names.js';
import { cannotInfer, type Reading, readingOf } from '../input/reading.js';
import type { Dialect } from '../text/dialect.js';
import { takesDates, takesNumbers } from '../text/notation.js';
import { spreadSlots, takesWords, typesDoubt } from '../text/read-header.js';
import { readText } from '../text/read-text.js';
import type { Slot } from '../text/splitter.js';
import { asUtf8 } from './encoding.js';
import { type GuessedTable, guessTable } from './guess-table.js';

const TSV_NAME = /\.(tsv|tab)(\.\w+)?$/i;

function headerDoubt({ names = [], dialect: { family } }: GuessedTable, { place }: Reading): MergeTreeError {
  const doubt = `all its fields are text, and its first row, ${listNames(names)}, could be a header or data`;
  return cannotInfer(place, `${doubt}. Name the format: ${family}WithNames if it is a header, and ${family} if not`);
}

function slotsOf({ names, width, dialect }: GuessedTable, fields: readonly Field[], reading: Reading): Slot[] {
  const inOrder = spreadSlots(fields, dialect);
  if (!names) {
    reading.notify(width > 0 ? 'No header names a column, so the fields go by position' : 'The file is empty');
    return inOrder;
  }
  try {
    const matches = matchNames(names.filter(Boolean), [...inOrder, ...fields], reading);
    const slots = spreadSlots(
      names.map((name) => (name ? matches.shift() : undefined)),
      dialect,
    );
    const missing = inOrder.filter(({ name }) => !slots.some((slot) => slot?.name === name)).map(({ name }) => name);
    if (missing.length > 0) reading.notify(`No field fills ${listNames(missing)}, so the default is used`);
    return slots;
  } catch (error) {
    if (error instanceof MergeTreeError) withContext(error, `${reading.place}, line ${dialect.skippedLineCount}`);
    throw error;
  }
}

export async function* readGuessing(
  given: ByteSource,
  implied: Dialect,
  options: ReadOptions,
): AsyncGenerator<InputBlock> {
  const reading = readingOf(given, options);
  const source = asUtf8(given, reading);
  const table = await guessTable(source, implied, reading, options);
  const { dialect } = table;
  const plain = slotsOf(table, options.fields, reading);
  if (table.areTypesInDoubt && plain.every(takesWords))
    throw new MergeTreeError(
      'INCORRECT_DATA',
      `${reading.place}: It cannot be read, as ${typesDoubt(table.typeNames ?? [], dialect)}`,
    );
  const columns = plain.map((slot) => new ColumnSurvey(slot?.name ?? '', dialect, true, slot?.type ?? types.String));
  const decisions = await surveying(source, dialect, reading, async (input) => {
    const survey = new Survey(input, reading, columns);
    if (plain.some((slot) => slot && (takesNumbers(slot.type) || takesDates(slot.type)))) await survey.forNotations();
    return survey.decisions();
  });
  const slots = plain.map((slot, index) => slot && { ...slot, notation: decisions[index].notation });
  yield* readText({ source, dialect, readSlots: () => slots }, options);
}

export async function guessedInference(given: ByteSource, implied: Dialect, options: InputOptions): Promise<Inference> {
  const reading = readingOf(given, options);
  const source = asUtf8(given, reading);
  const table = await guessTable(source, implied, reading, { likelyNames: options.likelyNames });
  const { dialect, width, names: header, typeNames } = table;
  const names = uniqueNames(header ?? new Array(width).fill(''));
  if (typeNames && table.areTypesInDoubt) throw cannotInfer(reading.place, typesDoubt(typeNames, dialect));
  if (typeNames)
    return inferenceOf(
      source,
      dialect,
      names.map((name, index) => ({ name, type: parseType(typeNames[index] ?? '') })),
    );
  const columns = names.map((name) => new ColumnSurvey(name, dialect, true));
  const survey = await surveying(source, dialect, reading, (input) => new Survey(input, reading, columns).forTypes());
  // Tabs and words, with no name to say who wrote them, are most often a person's table under its header.
  const isUsualTable = dialect.family === 'TSV' && !TSV_NAME.test(reading.place) && survey.rowCount > 0;
  if (table.isHeaderInDoubt && !isUsualTable) throw headerDoubt(table, reading);
  const fields = survey.inferredFields();
  if (header && columns.every(({ shape }) => shape.isText))
    reading.notify('The first row is taken for a header. If it is none, name the format, CSV or TSV');
  const isPadding = (index: number): boolean => header?.[index] === '' && columns[index].shape.isEmpty;
  return inferenceOf(
    source,
    dialect,
    fields.map((field, index) => (isPadding(index) ? undefined : field)),
    { isSampled: !survey.isComplete },
  );
}

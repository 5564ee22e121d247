// Rows that are JSON objects, one after another or in one array.
import { types } from '@mt/columns';
import type { ByteSource, Inference, InputBlock, InputOptions, ReadOptions } from '../format.js';
import { ColumnSurvey } from '../infer/column-survey.js';
import { inferenceOf } from '../infer/inference.js';
import { Survey, surveying } from '../infer/survey.js';
import { looseName } from '../input/match-names.js';
import { type Reading, readingOf } from '../input/reading.js';
import { type Dialect, jsonDialect, withFlags } from '../text/dialect.js';
import { readText } from '../text/read-text.js';
import type { TextField } from '../text/splitter.js';
import { withNestedLists } from './nested-lists.js';

/** Finds under which key each column comes, and how it writes dates. */
async function guessSlots(
  source: ByteSource,
  dialect: Dialect,
  reading: Reading,
  { fields }: ReadOptions,
): Promise<TextField[]> {
  const fieldFor = (key: string): TextField | undefined =>
    fields.find(({ name }) => name === key) ?? fields.find(({ name }) => looseName(name) === looseName(key));
  return surveying(source, dialect, reading, async (input) => {
    const survey = new Survey(
      input,
      reading,
      [],
      (key) => new ColumnSurvey(key, dialect, true, fieldFor(key)?.type ?? types.String),
    );
    await survey.forNotations();
    const decisions = survey.decisions();
    const keys = survey.columns.map(({ name }) => name);
    return fields.map((field) => {
      const key = keys.includes(field.name) ? field.name : keys.find((each) => fieldFor(each) === field);
      if (key !== undefined && key !== field.name) reading.notify(`Read ${JSON.stringify(key)} as ${field.name}`);
      return key === undefined ? field : { ...field, key, notation: decisions[keys.indexOf(key)].notation };
    });
  });
}

export async function* readObjects(
  source: ByteSource,
  options: ReadOptions,
  asStrings: boolean,
): AsyncGenerator<InputBlock> {
  const reading = readingOf(source, options);
  const dialect = jsonDialect(reading.settings, false, asStrings);
  yield* withNestedLists(options, reading, async function* (widened) {
    const slots = reading.guesses ? await guessSlots(source, dialect, reading, widened) : widened.fields;
    yield* readText({ source, dialect, readSlots: () => slots }, widened);
  });
}

export async function inferObjects(source: ByteSource, options: InputOptions, asStrings: boolean): Promise<Inference> {
  const reading = readingOf(source, options);
  const dialect = withFlags(jsonDialect(reading.settings, false, asStrings), {
    anyFieldCount: true,
    ignoresKeyCase: false,
  });
  // A JSON string is text unless it is an ISO date, or a setting says how dates are written.
  const readsDates = reading.guesses && reading.settings.input_format_date_order !== 'auto';
  const survey = await surveying(source, dialect, reading, (input) =>
    new Survey(input, reading, [], (key) => new ColumnSurvey(key, dialect, readsDates)).forTypes(),
  );
  return inferenceOf(
    source,
    dialect,
    survey.inferredFields().map((field) => (field.name ? field : { ...field, name: '_', key: '' })),
    { isSampled: !survey.isComplete },
  );
}

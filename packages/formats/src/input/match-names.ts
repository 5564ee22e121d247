import { MergeTreeError } from '@mt/bytes';
import type { Field } from '@mt/columns';
import type { Reading } from './reading.js';

const MAX_LISTED_NAMES = 12;
const MAX_NAME_CHARACTERS = 60;

export function listNames(names: readonly string[]): string {
  const shown = names.slice(0, MAX_LISTED_NAMES).map((name) => JSON.stringify(name.slice(0, MAX_NAME_CHARACTERS)));
  return shown.join(', ') + (names.length > shown.length ? ', …' : '');
}

function nothingMatches(names: readonly string[], fields: readonly Field[]): MergeTreeError {
  const expected = listNames([...new Set(fields.map(({ name }) => name))]);
  return new MergeTreeError(
    'INCORRECT_DATA',
    `No field matches a column: expected some of ${expected}, found ${listNames(names)}`,
  );
}

function unknownField(name: string): MergeTreeError {
  const message = `The field ${listNames([name])} matches no column, and input_format_skip_unknown_fields is off`;
  return new MergeTreeError('INCORRECT_DATA', message);
}

function repeatedField(name: string): MergeTreeError {
  return new MergeTreeError('INCORRECT_DATA', `The field ${listNames([name])} is given twice`);
}

export function reportSkipped(names: readonly string[], { notify }: Reading): void {
  if (names.length > 0)
    notify(`Skipped the ${names.length > 1 ? 'fields' : 'field'} ${listNames(names)}: no column matches`);
}

const lowerCase = (name: string): string => name.toLowerCase();

/** Only letters and digits, so that ` Order ID ` and `order_id` are alike. */
export function looseName(name: string): string {
  return (
    name
      .normalize('NFKC')
      .toLowerCase()
      .replace(/[^\p{L}\p{M}\p{N}]/gu, '') || name
  );
}

/** Pairs each name that has no column yet with the one free column that is the same under `spelling`. */
function matchAlike<Target extends Field>(
  names: readonly string[],
  fields: readonly Target[],
  matches: readonly (Target | undefined)[],
  spelling: (name: string) => string,
): (Target | undefined)[] {
  const taken = new Set(matches);
  const free = new Map<string, Target | undefined>();
  for (const field of fields.filter((each) => !taken.has(each))) {
    const spelt = spelling(field.name);
    free.set(spelt, free.has(spelt) ? undefined : field);
  }
  return names.map((name, index) => matches[index] ?? free.get(spelling(name)));
}

/** For each name in the input, the column that it fills, or `undefined` if it is to be skipped. The closest name wins. */
export function matchNames<Target extends Field>(
  names: readonly string[],
  given: readonly Target[],
  reading: Reading,
): (Target | undefined)[] {
  const fields = [...new Set(given)];
  const spellings = [String, lowerCase, ...(reading.guesses ? [looseName] : [])];
  const matches = spellings.reduce<(Target | undefined)[]>((found, how) => matchAlike(names, fields, found, how), []);
  const repeated = matches.findIndex((field, index) => field && matches.indexOf(field) < index);
  if (repeated >= 0) throw repeatedField(names[repeated]);
  const skipped = names.filter((_, index) => !matches[index]);
  if (skipped.length === names.length) throw nothingMatches(names, fields);
  if (skipped.length > 0 && !reading.settings.input_format_skip_unknown_fields) throw unknownField(skipped[0]);
  reportSkipped(skipped, reading);
  const renamed = names.flatMap((name, index) => {
    const column = matches[index]?.name ?? name;
    return column === name ? [] : `${listNames([name])} as ${column}`;
  });
  if (renamed.length > 0) reading.notify(`Read ${renamed.join(', ')}`);
  return matches;
}

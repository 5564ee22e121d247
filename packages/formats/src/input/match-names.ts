import { MergeTreeError } from '@mt/bytes';
import type { Field } from '@mt/columns';
import type { Settings } from '../settings.js';

const MOST_LISTED_NAMES = 12;
const MOST_NAME_CHARACTERS = 60;

function listNames(names: readonly string[]): string {
  const shown = names.slice(0, MOST_LISTED_NAMES).map((name) => JSON.stringify(name.slice(0, MOST_NAME_CHARACTERS)));
  return shown.join(', ') + (names.length > shown.length ? ', …' : '');
}

export function nothingMatches(names: readonly string[], fields: readonly Field[]): MergeTreeError {
  const expected = listNames([...new Set(fields.map(({ name }) => name))]);
  return new MergeTreeError(
    'INCORRECT_DATA',
    `No field matches a column: expected some of ${expected}, found ${listNames(names)}`,
  );
}

export function unknownField(name: string): MergeTreeError {
  const message = `The field ${listNames([name])} matches no column, and input_format_skip_unknown_fields is off`;
  return new MergeTreeError('INCORRECT_DATA', message);
}

export function repeatedField(name: string): MergeTreeError {
  return new MergeTreeError('INCORRECT_DATA', `The field ${listNames([name])} is given twice`);
}

/** For each name in the input, the column that it fills, or `undefined` if it is to be skipped. */
export function matchNames<Target extends Field>(
  names: readonly string[],
  fields: readonly Target[],
  settings: Settings,
): (Target | undefined)[] {
  const byName = new Map(fields.map((field) => [field.name, field]));
  const seen = new Set<Target>();
  const matches = names.map((name) => {
    const field = byName.get(name);
    if (!field && !settings.input_format_skip_unknown_fields) throw unknownField(name);
    if (field && seen.has(field)) throw repeatedField(name);
    if (field) seen.add(field);
    return field;
  });
  if (seen.size === 0) throw nothingMatches(names, fields);
  return matches;
}

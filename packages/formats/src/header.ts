import type { Format } from './format.js';

/** The rows that come before the data: none, the columns' names, or their names and then their types. */
export type HeaderRowCount = 0 | 1 | 2;

const SUFFIXES = ['', 'WithNames', 'WithNamesAndTypes'];

/** A format in its plain, `WithNames` and `WithNamesAndTypes` forms. */
export function withHeaderForms(
  { name, aliases = [], extensions, contentType }: Pick<Format, 'name' | 'aliases' | 'extensions' | 'contentType'>,
  make: (headerRowCount: HeaderRowCount) => Partial<Format>,
): Format[] {
  return ([0, 1, 2] as const).map((count) => ({
    name: name + SUFFIXES[count],
    aliases: aliases.map((alias) => alias + SUFFIXES[count]),
    extensions: count === 0 ? extensions : undefined,
    contentType,
    isAppendable: true,
    ...make(count),
  }));
}

// Rows that are added to a file go under its header by name, since that is how they will be read.

import { MergeTreeError } from '@mt/bytes';
import type { Block, Field } from '@mt/columns';
import type { TableContext } from '../interfaces/context.js';
import type { DataFile } from '../interfaces/files.js';
import type { Output } from '../interfaces/output.js';
import { FileReader, isPositional, type Packing } from './read-file.js';

/** The formats whose fields go by position, with or without a header. */
const POSITIONAL = /^(CSV|TabSeparated(?:Raw)?|JSONCompact(?:Strings)?EachRow|RowBinary)(WithNames(?:AndTypes)?)?$/;
/** Unlike the text of an expression that has no alias, such as `'late'` or `plus(n, 1)`. */
const GIVEN_NAME = /^(?!(?:NULL|true|false)$)[\p{L}_][^()]*$/u;
/** A byte-order mark of UTF-16, read as UTF-8, and then a character that has a zero byte. */
const UTF16_START = /^\ufffd{2}.?\0/;

const namesOf = (fields: readonly Field[]): string[] => fields.map(({ name }) => name);

/** CSV spreads a tuple `t` over fields such as `t.a` and `t.b`, which here become one name again. */
function foldTuples(names: readonly string[], fields: readonly Field[]): string[] {
  const tuples = namesOf(fields.filter(({ type }) => type.kind === 'Tuple'));
  return [...new Set(names.map((name) => tuples.find((tuple) => name.startsWith(`${tuple}.`)) ?? name))];
}

/** For each name, the place of its field, or -1. A field with no name of its own stays where it is. */
function placesOf(header: readonly string[], fields: readonly Field[]): number[] {
  const names = namesOf(fields);
  return header.map((wanted, place) => {
    if (names.includes(wanted)) return names.indexOf(wanted);
    const alike = names.findIndex((name) => name.toLowerCase() === wanted.toLowerCase());
    return alike < 0 && place < names.length && !GIVEN_NAME.test(names[place]) ? place : alike;
  });
}

function reordered({ fields: given, blocks, trailer }: Output, places: readonly number[]): Output {
  const fields = places.map((place) => given[place]);
  const reorder = (block: Block): Block => ({ ...block, fields, columns: places.map((place) => block.columns[place]) });
  async function* reorderedBlocks(): AsyncGenerator<Block> {
    for await (const block of blocks) yield reorder(block);
  }
  return {
    fields,
    blocks: reorderedBlocks(),
    trailer:
      trailer &&
      (() => {
        const { totals, extremes, ...rest } = trailer();
        return { ...rest, totals: totals && reorder(totals), extremes: extremes && reorder(extremes) };
      }),
  };
}

/** The output with its columns in the order of the file's. `formatName` is what they will be written as. */
export async function alignedWith(
  file: DataFile,
  packing: Packing,
  formatName: string,
  output: Output,
  context: TableContext,
): Promise<Output> {
  const [, family, headerForm] = POSITIONAL.exec(formatName) ?? [];
  if (!family) return output;
  const { fields } = output;
  const glance = (format?: string): Promise<readonly Field[]> =>
    new FileReader(file, { ...packing, format }, context).glance();
  function refuse(cause: string): never {
    const columns = namesOf(fields).join(', ');
    throw new MergeTreeError('CANNOT_APPEND_TO_FILE', `Rows of (${columns}) cannot be added to ${file.name}: ${cause}`);
  }
  const firstRow = await glance(headerForm ? formatName : `${family}WithNames`);
  if (firstRow.length === 0) return output;
  const firstTexts = namesOf(firstRow);
  if (UTF16_START.test(firstTexts[0])) refuse('it is in UTF-16');
  // Inference cannot tell a header above nothing but text, but the names of these very columns can.
  const isNamed =
    !isPositional(fields) &&
    firstTexts.every((text) => GIVEN_NAME.test(text)) &&
    fields.some(({ name }) => firstTexts.includes(name));
  const found = headerForm ? firstRow : await glance(packing.format);
  const header = isPositional(found) ? (isNamed ? firstRow : undefined) : found;
  if (found.length > firstRow.length) refuse(`it has a title, or is not delimited as ${family} is`);
  if (!header) {
    const hasTuples = fields.some(({ type }) => type.kind === 'Tuple');
    return hasTuples || firstRow.length === fields.length ? output : refuse(`its rows have ${firstRow.length} fields`);
  }
  const places = placesOf(foldTuples(namesOf(header), fields), fields);
  if (places.includes(-1) || places.length !== fields.length || new Set(places).size !== fields.length)
    refuse(`its header is (${namesOf(header).join(', ')}). Give the columns those names`);
  return reordered(output, places);
}

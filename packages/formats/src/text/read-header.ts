// Reads the header of rows whose fields go by position, or finds that there is none, and so learns which field is which column.
import { decodeUtf8, MergeTreeError } from '@mt/bytes';
import { type DataType, type Field, isStringLike, parseType, types, unwrapType } from '@mt/columns';
import { withArena } from '@mt/kernels';
import type { HeaderRowCount } from '../header.js';
import { listNames, matchNames } from '../input/match-names.js';
import type { Reading } from '../input/reading.js';
import { type Cells, cellBytes } from './cells.js';
import { type Dialect, withFlags } from './dialect.js';
import { type Slot, Splitter } from './splitter.js';
import type { TextInput } from './text-input.js';
import { leavesOf } from './tuple-leaves.js';

const HEADER_BYTES = 65536;
const WIDTH_BYTES = 1024 * 1024;
const MAX_HEADER_FIELDS = 100_000;
const HEADER_SLOT: Field = { name: '', type: types.String };

export interface HeaderRow {
  readonly texts: readonly string[];
  readonly sizeBytes: number;
}

/** The next row that is not blank, which stays in the window; `undefined` if there is none, or it cannot be split. */
export async function peekRow(
  input: TextInput,
  visit?: (cells: Cells, slot: number) => void,
): Promise<HeaderRow | undefined> {
  const { text } = await input.peekRows(HEADER_BYTES);
  const dialect = { ...withFlags(input.dialect, { anyFieldCount: false }), ...(!visit && { nullText: '' }) };
  return withArena((arena) => {
    const counter = new Splitter(text, dialect, [], 1, arena);
    counter.next();
    const fieldCount = counter.wrongFieldCount;
    if (fieldCount === undefined || fieldCount > MAX_HEADER_FIELDS) return undefined;
    const slots: Slot[] = new Array(fieldCount).fill(HEADER_SLOT);
    const splitter = new Splitter(text, dialect, slots, 1, arena);
    splitter.next();
    for (const slot of slots.keys()) visit?.(splitter.cells(slot, 1), slot);
    return {
      texts: slots.map((_, slot) => decodeUtf8(cellBytes(splitter.cells(slot, 1), 0))),
      sizeBytes: splitter.offsetBytes,
    };
  });
}

/** The most fields that any of the first rows has. */
export async function peekWidth(input: TextInput): Promise<number> {
  const { text } = await input.peekRows(WIDTH_BYTES);
  return withArena((arena) => {
    const counter = new Splitter(text, withFlags(input.dialect, { anyFieldCount: false }), [], 1, arena);
    let width = 0;
    while (counter.next() > 0 || counter.failure()) {
      width = Math.max(width, counter.wrongFieldCount ?? 0);
      if (counter.failure()) counter.skipBadRow();
    }
    return Math.min(width, MAX_HEADER_FIELDS);
  });
}

export async function requireRow(input: TextInput): Promise<HeaderRow | undefined> {
  const row = await peekRow(input);
  if (row) return row;
  await input.discardWhiteSpace();
  if (await input.window.isAtEnd()) return undefined;
  throw new MergeTreeError('INCORRECT_DATA', 'The header cannot be split into fields');
}

export function typeNameOf(text: string): string | undefined {
  try {
    return parseType(text).name;
  } catch (error) {
    if (error instanceof MergeTreeError) return undefined;
    throw error;
  }
}

export const holdsText = (type: DataType): boolean => isStringLike(unwrapType(type));

/** Whether the name of a type could be a value of the column. */
export const takesWords = (slot: Slot): boolean =>
  !slot || holdsText(slot.type) || unwrapType(slot.type).kind === 'Enum';

/** Whether a row names only types of text, so that no value below could show it to be anything but data. */
export const namesOnlyText = (texts: readonly string[]): boolean => texts.every((text) => holdsText(parseType(text)));

export function typesDoubt(texts: readonly string[], { family }: Dialect): string {
  const doubt = `its second row, ${listNames(texts)}, could be the columns' types or data`;
  return `${doubt}. Name the format: ${family}WithNamesAndTypes if it is types, and ${family}WithNames if not`;
}

export function undecidedTypes(texts: readonly string[], dialect: Dialect): MergeTreeError {
  return new MergeTreeError('INCORRECT_DATA', `The text cannot be read, as ${typesDoubt(texts, dialect)}`);
}

/** As in ClickHouse, a first row is a header if it holds only names of columns, or the names of them all. */
function looksLikeNames(texts: readonly string[], fields: readonly Field[], known: readonly Field[]): boolean {
  const names = new Set(known.map(({ name }) => name));
  const given = new Set(texts);
  const isAllNames = given.size === texts.length && texts.every((text) => names.has(text));
  return isAllNames || fields.every(({ name }) => given.has(name));
}

function checkTypes(texts: readonly string[], targets: readonly Slot[]): void {
  for (const [index, target] of targets.entries()) {
    if (!target || typeNameOf(texts[index] ?? '') === target.type.name) continue;
    const message = `The type of ${target.name} must be ${target.type.name}, found '${texts[index] ?? ''}'`;
    throw new MergeTreeError('INCORRECT_DATA', `${message}; input_format_with_types_use_header = 0 ignores the types`);
  }
}

/** The columns, with a slot for each field that they take in a row. */
export function spreadSlots<Given extends Slot>(slots: readonly Given[], { family }: Dialect): (Given | Field)[] {
  return slots.flatMap<Given | Field>((slot) =>
    slot?.type.kind === 'Tuple' && family === 'CSV' ? leavesOf(slot) : [slot],
  );
}

/** Moves past the header, and gives the column of each field in a row. */
export async function readHeader(
  input: TextInput,
  headerRowCount: HeaderRowCount,
  fields: readonly Field[],
  reading: Reading,
): Promise<Slot[]> {
  const { settings } = reading;
  const inOrder = spreadSlots(fields, input.dialect);
  const known = [...inOrder, ...fields];
  const detects = headerRowCount === 0;
  if (detects && !input.dialect.detectsHeader) return inOrder;
  const names = await (detects ? peekRow(input) : requireRow(input));
  if (!names || (detects && !looksLikeNames(names.texts, fields, known))) return inOrder;
  const usesNames = detects || settings.input_format_with_names_use_header;
  const targets = usesNames ? matchNames(names.texts, known, reading) : inOrder;
  input.discard(names.sizeBytes);
  const typeRow = headerRowCount === 1 ? undefined : await (detects ? peekRow(input) : requireRow(input));
  if (typeRow && (!detects || typeRow.texts.every(typeNameOf))) {
    if (detects && namesOnlyText(typeRow.texts) && targets.every(takesWords))
      throw undecidedTypes(typeRow.texts, input.dialect);
    if (settings.input_format_with_types_use_header) checkTypes(typeRow.texts, targets);
    input.discard(typeRow.sizeBytes);
  }
  return spreadSlots(targets, input.dialect);
}

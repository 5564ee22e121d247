import { decodeUtf8, type ErrorName, encodeUtf8 } from '@mt/bytes';
import { type DataType, type Field, isContainer, isTagged, unwrapType } from '@mt/columns';
import type { Arena } from '@mt/kernels';
import { CellKind, kernels, MAX_UNKNOWN_KEYS, SPLIT_FIELDS, SplitFlag, SplitProblem } from '@mt/kernels/internal';
import { CELL_WORDS, type Cells, cellBytes, countLines, LINE_FEED } from './cells.js';
import { type Dialect, isJson } from './dialect.js';
import type { Notation } from './notation.js';

const PROBLEMS = Object.keys(SplitProblem) as (keyof typeof SplitProblem)[];

type SplitField = (typeof SPLIT_FIELDS)[number];

export interface TextField extends Field {
  /** Its key in objects, if that is not its name. */
  readonly key?: string;
  readonly notation?: Notation;
  /** Its inferred type, with Nothing where no value was seen. */
  readonly seenType?: DataType;
  /** Whether its type was inferred from only some of the values. */
  readonly isSampled?: boolean;
}

/** A field of a delimited row, or a key that is sought in objects. It is `undefined` for a field that is skipped. */
export type Slot = TextField | undefined;

/** What is wrong with a text. Lines count from 0 at its start. */
export interface TextFailure {
  readonly name: ErrorName;
  readonly message: string;
  readonly line: number;
  readonly column?: string;
}

const MAX_SHOWN_BYTES = 100;

const EXPECTATIONS = {
  openQuote: 'A quote is not closed',
  expectedDelimiter: 'Expected a delimiter after the closing quote',
  badEscape: 'A string has a bad escape',
  expectedObject: 'Expected an object',
  expectedKey: 'Expected a key in double quotes',
  expectedColon: "Expected ':'",
  expectedValue: 'Expected a whole JSON value',
  expectedComma: "Expected ',' or '}'",
  unknownKey: 'A key matches no column, and input_format_skip_unknown_fields is off',
  repeatedKey: 'A key is given twice',
  noKeyMatches: 'No key of the object matches a column',
  expectedArray: 'Expected an array',
  expectedItemEnd: "Expected ',' or ']'",
};

const ERROR_NAMES: Partial<Record<keyof typeof EXPECTATIONS, ErrorName>> = {
  openQuote: 'CANNOT_PARSE_QUOTED_STRING',
  badEscape: 'CANNOT_PARSE_ESCAPE_SEQUENCE',
  unknownKey: 'INCORRECT_DATA',
  repeatedKey: 'INCORRECT_DATA',
  noKeyMatches: 'INCORRECT_DATA',
};

/** The strings in a container have escapes of their own, and a Variant or a Dynamic may hold a container. */
function keepsEscapes({ type }: Field): boolean {
  return isContainer(unwrapType(type)) || isTagged(type);
}

function slotTable(slots: readonly Slot[], arena: Arena): Cells {
  const table = arena.zeros(Uint32Array, slots.length * CELL_WORDS);
  for (const [index, slot] of slots.entries()) {
    if (!slot) continue;
    const name = encodeUtf8(slot.key ?? slot.name);
    table.set(
      [arena.address(name), name.length, keepsEscapes(slot) ? CellKind.nested : CellKind.bare],
      index * CELL_WORDS,
    );
  }
  return table;
}

/** Cuts whole rows of text, which lie in the heap, into cells, a batch at a time. */
export class Splitter {
  readonly #text: Uint8Array;
  readonly #slots: readonly Slot[];
  readonly #splitRows: (request: number) => number;
  readonly #request: Uint32Array;
  readonly #cells: Cells;
  readonly #rowStarts: Uint32Array;
  readonly #scratch: number;
  readonly #unknownKeys: Cells;
  /** The last place whose line was asked for. */
  #counted = { offset: 0, line: 0 };

  constructor(text: Uint8Array, dialect: Dialect, slots: readonly Slot[], rowCapacity: number, arena: Arena) {
    this.#text = text;
    this.#slots = slots;
    this.#splitRows = isJson(dialect) ? kernels.splitJsonRows : kernels.splitDelimitedRows;
    this.#cells = arena.array(Uint32Array, slots.length * rowCapacity * CELL_WORDS);
    this.#rowStarts = arena.array(Uint32Array, rowCapacity);
    this.#scratch = arena.allocate(text.length);
    this.#unknownKeys = arena.array(Uint32Array, MAX_UNKNOWN_KEYS * CELL_WORDS);
    const nullText = encodeUtf8(dialect.nullText);
    const request: Partial<Record<SplitField, number>> = {
      position: text.byteOffset,
      end: text.byteOffset + text.length,
      cells: this.#cells.byteOffset,
      rowCapacity,
      slotCount: slots.length,
      slots: slotTable(slots, arena).byteOffset,
      rowStarts: this.#rowStarts.byteOffset,
      flags: dialect.flags,
      delimiter: dialect.delimiter.charCodeAt(0),
      nullText: arena.address(nullText),
      nullTextSize: nullText.length,
      unknownKeys: this.#unknownKeys.byteOffset,
    };
    this.#request = arena.copy(Uint32Array.from(SPLIT_FIELDS, (name) => request[name] ?? 0));
  }

  /** How much of the text has been split. */
  get offsetBytes(): number {
    return this.#get('position') - this.#text.byteOffset;
  }

  /** The number of fields in the row that had too many or too few. */
  get wrongFieldCount(): number | undefined {
    return this.#get('problem') === SplitProblem.fieldCount ? this.#get('problemSlot') : undefined;
  }

  get emptyRowCount(): number {
    return this.#get('emptyRowCount');
  }

  /** Some of the keys in this batch that have no slot. */
  get unknownKeys(): string[] {
    const length = this.#get('unknownKeyCount');
    return Array.from({ length }, (_, index) => decodeUtf8(cellBytes(this.#unknownKeys, index)));
  }

  /** Splits the next batch, and gives its number of rows: 0 at the end of the text, and at a row with a `failure`. */
  next(): number {
    this.#set('scratch', this.#scratch);
    this.#set('unknownKeyCount', 0);
    return this.#splitRows(this.#request.byteOffset);
  }

  /** Goes on after the line on which the row with the `failure` starts. */
  skipBadRow(): void {
    const lineEnd = this.#text.indexOf(LINE_FEED, this.offsetBytes);
    this.#set('position', this.#text.byteOffset + (lineEnd + 1 || this.#text.length));
    this.#set('problem', 0);
  }

  cells(slot: number, endRow: number, startRow = 0): Cells {
    const first = slot * this.#rowStarts.length;
    return this.#cells.subarray((first + startRow) * CELL_WORDS, (first + endRow) * CELL_WORDS);
  }

  /** The line on which a cell of this batch stands, or, if its text was unescaped elsewhere, on which its row starts. */
  lineOf(slot: number, row: number): number {
    const start = this.cells(slot, row + 1)[row * CELL_WORDS];
    const isInText = start >= this.#text.byteOffset && start < this.#get('end');
    return this.#lineAt(isInText ? start : this.#rowStarts[row]);
  }

  failure(): TextFailure | undefined {
    const problem = PROBLEMS[this.#get('problem')];
    if (problem === 'noProblem') return undefined;
    const position = this.#get('problemPosition');
    const slot = this.#get('problemSlot');
    const place = { line: this.#lineAt(position), column: this.#slots[slot]?.name };
    const found = this.#showFrom(position);
    if (problem === 'fieldCount') {
      const name = slot < this.#slots.length ? 'CANNOT_PARSE_INPUT_ASSERTION_FAILED' : 'INCORRECT_DATA';
      return { ...place, name, message: `Expected ${this.#slots.length} fields, found ${slot} in ${found}` };
    }
    const isWhole = this.#get('flags') & SplitFlag.takesWholeObjects;
    const name = isWhole ? 'INCORRECT_DATA' : (ERROR_NAMES[problem] ?? 'CANNOT_PARSE_INPUT_ASSERTION_FAILED');
    const takesObjects = problem === 'noKeyMatches' && this.#slots.some((each) => each?.type.kind === 'JSON');
    const hint = takesObjects ? '. To load each object whole into a JSON column, name the format JSONAsObject' : '';
    return { ...place, name, message: `${EXPECTATIONS[problem]}: found ${found}${hint}` };
  }

  #get(name: SplitField): number {
    return this.#request[SPLIT_FIELDS.indexOf(name)];
  }

  #set(name: SplitField, value: number): void {
    this.#request[SPLIT_FIELDS.indexOf(name)] = value;
  }

  #lineAt(address: number): number {
    const offset = address - this.#text.byteOffset;
    const known = this.#counted;
    const between = countLines(this.#text.subarray(Math.min(offset, known.offset), Math.max(offset, known.offset)));
    this.#counted = { offset, line: known.line + (offset < known.offset ? -between : between) };
    return this.#counted.line;
  }

  #showFrom(address: number): string {
    const rest = this.#text.subarray(address - this.#text.byteOffset);
    if (rest.length === 0) return 'the end of the data';
    const [line, ...others] = decodeUtf8(rest.subarray(0, MAX_SHOWN_BYTES)).split(/\r?\n/);
    const isCut = others.length === 0 && rest.length > MAX_SHOWN_BYTES;
    return `'${line.replace(/\p{Cc}/gu, (control) => JSON.stringify(control).slice(1, -1))}'${isCut ? '…' : ''}`;
  }
}

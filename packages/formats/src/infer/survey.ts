// A first pass over a text, which splits its rows and looks at their cells, but makes no columns.
import { yieldIfDue } from '@mt/bytes';
import { arrayType, containsKind, type DataType, isDateOrTime, isFixed, types, unwrapType } from '@mt/columns';
import { Arena } from '@mt/kernels';
import type { ByteSource } from '../format.js';
import { cannotInfer, type Reading } from '../input/reading.js';
import { usingWindow } from '../input/window.js';
import { chosenNullability } from '../settings.js';
import { type Dialect, isJson, withFlags } from '../text/dialect.js';
import { batchRowsFor } from '../text/parse-chunk.js';
import { Splitter, type TextFailure, type TextField } from '../text/splitter.js';
import { TextInput } from '../text/text-input.js';
import type { ColumnSurvey } from './column-survey.js';
import { announce, type Decision, decide } from './decide.js';
import type { TypingRules } from './shape.js';

const CHUNK_BYTES = 1024 * 1024;
/** Where the types are known, this much tells how values are written. A value that is written otherwise is an error. */
const NOTATION_BYTES = 16 * 1024 * 1024;
const MAX_COLUMNS = 10_000;
/** With this type, a cell of TabSeparated keeps its escapes. */
const AS_WRITTEN = arrayType(types.String);

export class Survey {
  readonly columns: ColumnSurvey[];
  rowCount = 0;
  /** Whether it has seen every row. */
  isComplete = false;
  readonly #input: TextInput;
  readonly #reading: Reading;
  readonly #dialect: Dialect;
  readonly #columnFor: ((key: string) => ColumnSurvey) | undefined;
  #firstFailure: TextFailure | undefined;

  /** Rows that are objects start with no columns, and get one from `columnFor` for each new key. */
  constructor(input: TextInput, reading: Reading, columns: ColumnSurvey[], columnFor?: (key: string) => ColumnSurvey) {
    this.columns = columns;
    this.#input = input;
    this.#reading = reading;
    this.#columnFor = columnFor;
    const findsKeys = { anyFieldCount: true, skipsUnknownKeys: true, ignoresKeyCase: false };
    this.#dialect = columnFor ? withFlags(input.dialect, findsKeys) : input.dialect;
  }

  /** Reads as far as the settings for inference say. */
  async forTypes(): Promise<this> {
    const { settings } = this.#reading;
    const maxRows = settings.input_format_max_rows_to_read_for_schema_inference || Infinity;
    await this.#run(settings.input_format_max_bytes_to_read_for_schema_inference, maxRows);
    return this;
  }

  forNotations(): Promise<void> {
    return this.#run(NOTATION_BYTES, Infinity);
  }

  /** Reports how each column is written, or refuses the input if that cannot be told. */
  decisions(): Decision[] {
    const decisions = this.#decide();
    announce(decisions, this.columns, this.#reading);
    return decisions;
  }

  /** The columns, with the types that hold all that was seen. */
  inferredFields(): TextField[] {
    const { settings, guesses, place, notify } = this.#reading;
    if (this.#firstFailure && this.rowCount === 0) throw this.#input.error(this.#firstFailure);
    if (this.columns.length === 0) throw cannotInfer(place, 'it has no rows');
    if (guesses && !this.isComplete) notify(`The types are inferred from the first ${this.rowCount} rows`);
    const automatic = guesses && this.isComplete && this.rowCount > 0 ? 'asSeen' : 'always';
    const chosen = chosenNullability(settings);
    const rules = { isJson: isJson(this.#dialect), nullability: chosen ?? automatic, usesDate32: guesses, settings };
    return this.decisions().map((decision, index) => {
      const column = this.columns[index];
      const seenType = typeOf(column, decision, { ...rules, emptyType: types.Nothing });
      const isIncomplete = rules.isJson && containsKind(seenType, 'Nothing');
      if (isIncomplete && !settings.input_format_json_infer_incomplete_types_as_strings)
        throw cannotInfer(
          place,
          `no value tells all of the type of ${column.name}, and input_format_json_infer_incomplete_types_as_strings is off`,
        );
      return { name: column.name, type: typeOf(column, decision, rules), seenType, notation: decision.notation };
    });
  }

  #decide(): Decision[] {
    return decide(this.columns, this.#dialect.delimiter, this.#reading);
  }

  /** It reads past its limits for as long as a later value might settle a doubt. */
  async #run(maxBytes: number, maxRows: number): Promise<void> {
    let sizeBytes = 0;
    for await (const { text, isLast } of this.#input.chunks(CHUNK_BYTES)) {
      for (let rest = text; rest.length > 0; ) rest = rest.subarray(this.#addRows(rest));
      sizeBytes += text.length;
      this.isComplete = isLast;
      const isEnough = sizeBytes >= maxBytes || this.rowCount >= maxRows;
      if (isEnough && !this.#decide().some(({ doubt }) => doubt)) return;
      await yieldIfDue();
    }
  }

  /** Gives the number of bytes that it took, which is less than all if it met new keys. */
  #addRows(text: Uint8Array): number {
    const arena = new Arena();
    try {
      const slots = this.columns.map(({ name }) => ({ name, type: AS_WRITTEN }));
      const splitter = new Splitter(text, this.#dialect, slots, batchRowsFor(slots.length), arena);
      for (;;) {
        const start = splitter.offsetBytes;
        const rowCount = splitter.next();
        if (this.#addColumns(splitter.unknownKeys)) return start;
        for (const [slot, column] of this.columns.entries()) column.add(splitter.cells(slot, rowCount));
        this.rowCount += rowCount;
        const failure = splitter.failure();
        if (!failure && rowCount === 0) return text.length;
        // Reading reports it, unless the settings let it pass.
        this.#firstFailure ??= failure;
        if (failure) splitter.skipBadRow();
      }
    } finally {
      arena.release();
    }
  }

  #addColumns(keys: readonly string[]): boolean {
    // A key that is not UTF-8 never matches the name that is made of it.
    const fresh = keys.filter((key) => !this.columns.some(({ name }) => name === key));
    if (!this.#columnFor || fresh.length === 0) return false;
    if (this.columns.length >= MAX_COLUMNS)
      throw cannotInfer(this.#reading.place, `its objects have more than ${MAX_COLUMNS} different keys`);
    for (const column of fresh.map(this.#columnFor)) {
      column.shape.hasNull = this.rowCount > 0 && !column.target;
      this.columns.push(column);
    }
    return true;
  }
}

function typeOf(column: ColumnSurvey, { looks, notation }: Decision, rules: TypingRules): DataType {
  const { shape, blanks, hasEmptyStrings, hasExportedNulls } = column;
  shape.looks |= looks;
  const plain = unwrapType(shape.type(rules) ?? types.String);
  // A blank among numbers stands for NULL. So it does among dates, unless its quotes say that it is a string.
  const blankIsNull = isFixed(plain) && !shape.isEmpty && !(blanks === 'strings' && isDateOrTime(plain));
  if (blanks && (!blankIsNull || hasEmptyStrings) && !shape.isEmpty) return shape.textType(rules);
  if (hasExportedNulls && !isFixed(plain) && !shape.isEmpty) return shape.textType(rules);
  const hadNull = shape.hasNull;
  shape.hasNull ||= notation.hasNullWords === true || (blanks !== undefined && plain.kind !== 'String');
  const type = shape.type(rules);
  shape.hasNull = hadNull;
  return type ?? shape.textType(rules);
}

/** Gives what `conclude` makes of the text, from after the lines that the dialect skips. */
export function surveying<Result>(
  source: ByteSource,
  dialect: Dialect,
  reading: Reading,
  conclude: (input: TextInput) => Promise<Result>,
): Promise<Result> {
  return usingWindow(source, async (window) => {
    const input = new TextInput(window, dialect, reading.place);
    await input.readHead(() => {});
    return conclude(input);
  });
}

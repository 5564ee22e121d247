// The strings in VALUES that stand for JSON objects. They are kept as text, and parsed a block at a time.
import { withContext } from '@mt/bytes';
import { type Column, columnFromValues, copyColumn, type DataType, type Field, types, type Value } from '@mt/columns';
import { replaceRows, withTextForJson } from '@mt/columns/internal';
import { BadRow, convertToField } from '@mt/formats/internal';
import { withArena } from '@mt/kernels';
import type { Expression as Syntax } from '@mt/sql';
import type { TableContext } from '../interfaces/context.js';
import { type LiteralReader, literalReader } from './literals.js';

const OPEN_BRACE = 0x7b;

const objectText: LiteralReader = (node) =>
  node.kind === 'literal' && node.value instanceof Uint8Array && node.value[0] === OPEN_BRACE ? node.value : undefined;

/** Those of one column. */
export class ObjectLiterals {
  readonly #field: Field;
  readonly #textType: DataType;
  readonly #read: LiteralReader;
  readonly #context: TableContext;
  readonly #rows: number[] = [];
  readonly #texts: Value[] = [];

  private constructor(field: Field, textType: DataType, read: LiteralReader, context: TableContext) {
    this.#field = field;
    this.#textType = textType;
    this.#read = read;
    this.#context = context;
  }

  /** Absent for a column that has no objects. */
  static of(field: Field, context: TableContext): ObjectLiterals | undefined {
    const { type } = field;
    if (type.kind === 'Variant' && type.variants.some(({ kind }) => kind === 'JSON'))
      return new ObjectLiterals(field, types.String, objectText, context);
    const textType = withTextForJson(type);
    return textType === type
      ? undefined
      : new ObjectLiterals(field, textType, literalReader(textType, context), context);
  }

  /** Says whether the node is such a literal. `row` counts from the start of the block. */
  take(node: Syntax, row: number): boolean {
    const text = this.#read(node);
    if (text === undefined) return false;
    this.#rows.push(row);
    this.#texts.push(text);
    return true;
  }

  /** The block's column, with the values of the literals that were taken in their rows. */
  fill(column: Column, rowsBefore: number): Column {
    const rows = Uint32Array.from(this.#rows.splice(0));
    if (rows.length === 0) return column;
    const texts = columnFromValues(this.#textType, this.#texts.splice(0));
    const settings = { ...this.#context.settings, cast_string_to_variant_use_inference: true };
    try {
      const parsed = convertToField(texts, this.#textType, this.#field, {
        timeZone: this.#context.timeZone,
        settings,
      }).column;
      return rows.length === column.length
        ? parsed
        : withArena((arena) => copyColumn(replaceRows(column, rows, parsed, arena)));
    } catch (error) {
      if (!(error instanceof BadRow)) throw error;
      throw withContext(error, `Row ${rowsBefore + rows[error.row] + 1} of VALUES, column ${this.#field.name}`);
    }
  }
}

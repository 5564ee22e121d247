import { type Column, concatColumns, copyColumn, type Field } from '@mt/columns';
import { Arena } from '@mt/kernels';
import { evaluateOn, ownerOf } from '../scan/table-columns.js';
import type { Expression } from '../schema.js';

/**
 * Rows that wait to be sorted. They are copied into the heap, where each column can be freed as soon as it is used.
 * In ordinary memory they would outlive the young garbage, and stay until a full collection.
 */
export class HeldRows {
  readonly fields: readonly Field[];
  rowCount = 0;
  readonly #columns: { readonly arena: Arena; readonly pieces: Column[] }[];

  constructor(fields: readonly Field[]) {
    this.fields = fields;
    this.#columns = fields.map(() => ({ arena: new Arena(), pieces: [] }));
  }

  add(columns: readonly Column[], rowCount: number): void {
    for (const [position, { arena, pieces }] of this.#columns.entries())
      pieces.push(copyColumn(columns[position], arena));
    this.rowCount += rowCount;
  }

  /** The whole of a column. It may share memory with the held rows. */
  column({ name }: Field, arena: Arena): Column {
    return concatColumns(this.#columns[this.fields.findIndex((field) => field.name === name)].pieces, arena);
  }

  evaluate(expression: Expression, arena: Arena): Column[] {
    const fields = [...new Set(expression.inputs.map((name) => ownerOf(this.fields, name)))];
    const columns = fields.map((field) => this.column(field, arena));
    return evaluateOn({ fields, columns, rowCount: this.rowCount }, expression, arena);
  }

  releaseColumn(position: number): void {
    this.#columns[position].arena.release();
    this.#columns[position].pieces.length = 0;
  }

  release(): void {
    for (const position of this.fields.keys()) this.releaseColumn(position);
    this.rowCount = 0;
  }
}

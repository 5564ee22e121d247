import { encodeUtf8 } from '@mt/bytes';
import { type Block, blockFromRows, type Field, parseType, type Value } from '@mt/columns';

/** The rows that a statement gives. Reading them runs it, and ending the iteration frees all that it holds. */
export interface Output {
  readonly fields: readonly Field[];
  readonly blocks: AsyncIterable<Block> | Iterable<Block>;
  /** Is asked once `blocks` has ended. */
  readonly trailer?: () => Trailer;
}

/** What a query gives beside its rows. The blocks have the result's fields. */
export interface Trailer {
  /** The one row of WITH TOTALS. */
  readonly totals?: Block;
  /** Under the setting `extremes`: a row of the least values, and one of the greatest. */
  readonly extremes?: Block;
  readonly rowsBeforeLimit?: number;
}

/** A value, or text in place of its bytes, or a truth in place of 0 or 1. */
export type Cell = Value | string | boolean | readonly Cell[];

function valueOfCell(cell: Cell): Value {
  if (typeof cell === 'string') return encodeUtf8(cell);
  if (typeof cell === 'boolean') return Number(cell);
  return Array.isArray(cell) ? cell.map(valueOfCell) : (cell as Value);
}

/** Fields from a record of type names. */
export function fieldsOf(typeNames: Readonly<Record<string, string>>): Field[] {
  return Object.entries(typeNames).map(([name, type]) => ({ name, type: parseType(type) }));
}

export function blockOfCells(fields: readonly Field[], rows: readonly (readonly Cell[])[]): Block {
  return blockFromRows(
    fields,
    rows.map((row) => row.map(valueOfCell)),
  );
}

export function outputOf(typeNames: Readonly<Record<string, string>>, rows: readonly (readonly Cell[])[]): Output {
  const fields = fieldsOf(typeNames);
  return { fields, blocks: rows.length > 0 ? [blockOfCells(fields, rows)] : [] };
}

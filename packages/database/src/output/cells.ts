import { encodeUtf8 } from '@mt/bytes';
import {
  type Block,
  blockFromRows,
  defaultValue,
  type Field,
  parseType,
  textParser,
  types,
  type Value,
} from '@mt/columns';
import { NIL_UUID } from '../directory/layout.js';
import type { Output } from '../interfaces/output.js';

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

export const secondsOf = (milliseconds: number): number => Math.floor(milliseconds / 1000);

export function uuidValue(uuid = NIL_UUID): Value {
  return textParser(types.UUID, { timeZone: 'UTC' })(uuid) ?? defaultValue(types.UUID);
}

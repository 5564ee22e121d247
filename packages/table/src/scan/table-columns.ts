import { MergeTreeError, notSupported } from '@mt/bytes';
import { type Block, type Column, type Field, findSubcolumn } from '@mt/columns';
import type { Arena } from '@mt/kernels';
import { findColumn } from '@mt/part';
import type { Expression } from '../schema.js';

/** Some rows, with whatever columns they have. */
export interface StoredRows {
  readonly rowCount: number;
  readonly fields: readonly Field[];
  /** Where the rows are, for error messages. */
  readonly location: string;
  /** Whether an Enum's numbers are the table's, whatever names they had then. So it is in a part, but not in an insert. */
  readonly keepsEnumNumbers?: boolean;
  /** The rows that are not deleted, if some may be. */
  liveRows?(arena: Arena): Promise<Uint32Array>;
  /** Takes subcolumns too. */
  read(names: readonly string[], arena: Arena): Promise<Column[]>;
}

export function rowsOfBlock({ rowCount, fields, columns }: Block, location: string): StoredRows {
  const read = (name: string, arena: Arena): Column => {
    const field = ownerOf(fields, name);
    return partOf(columns[fields.indexOf(field)], field, name, arena);
  };
  return { rowCount, fields, location, read: async (names, arena) => names.map((name) => read(name, arena)) };
}

/** The column that a name is, or is a subcolumn of. */
export function ownerOf<Owner extends Field>(columns: readonly Owner[], name: string): Owner {
  const owner = columns.find((column) => column.name === name) ?? findColumn(columns, name)?.field;
  if (!owner) throw new MergeTreeError('NO_SUCH_COLUMN_IN_TABLE', `The table has no column ${name}`);
  return owner as Owner;
}

export function partOf(whole: Column, owner: Field, name: string, arena: Arena): Column {
  const column =
    name === owner.name ? whole : findSubcolumn(owner.type, name.slice(owner.name.length + 1))?.take(whole, arena);
  if (!column) throw notSupported(`The subcolumn ${name} of a computed column`);
  return column;
}

export function isStoredAsIs(fields: readonly Field[], { name, type }: Field): boolean {
  return fields.some((field) => field.name === name && field.type.name === type.name);
}

/** Evaluates an expression over a block that has every column of the table. */
export function evaluateOn({ fields, columns, rowCount }: Block, expression: Expression, arena: Arena): Column[] {
  const inputs = expression.inputs.map((name) => {
    const owner = ownerOf(fields, name);
    return partOf(columns[fields.indexOf(owner)], owner, name, arena);
  });
  return expression.evaluate(inputs, rowCount, arena);
}

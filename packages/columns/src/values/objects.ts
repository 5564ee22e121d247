// Blocks to and from plain objects, one a row, with a property for each field.
import { MergeTreeError, withContext } from '@mt/bytes';
import type { Block, Column, Field } from '../column.js';
import { columnValues } from './from-column.js';
import { type JavaScriptOptions, javaScriptExporter, javaScriptImporter } from './javascript.js';
import { columnFromValues } from './to-column.js';

function columnOf({ name, type }: Field, rows: readonly object[], options: JavaScriptOptions): Column {
  const convert = javaScriptImporter(type, options);
  const values = rows.map((row, index) => {
    try {
      return convert(Object.hasOwn(row, name) ? Reflect.get(row, name) : undefined);
    } catch (error) {
      throw withContext(error, `Row ${index + 1}, column ${name}`);
    }
  });
  return columnFromValues(type, values);
}

function requireKnownNames(fields: readonly Field[], rows: readonly object[]): void {
  const names = new Set(fields.map(({ name }) => name));
  for (const [index, row] of rows.entries()) {
    if (typeof row !== 'object' || row === null)
      throw new MergeTreeError('TYPE_MISMATCH', `Row ${index + 1} must be an object, found ${String(row)}`);
    const unknown = Object.keys(row).find((name) => !names.has(name));
    if (unknown !== undefined)
      throw new MergeTreeError('NO_SUCH_COLUMN_IN_TABLE', `Row ${index + 1} has ${unknown}, which is not a column`);
  }
}

/** A missing property is NULL or the type's default. One that is no field, or does not fit its type, is an error. */
export function blockFromObjects(
  fields: readonly Field[],
  rows: readonly object[],
  { timeZone = 'UTC' }: Partial<JavaScriptOptions> = {},
): Block {
  requireKnownNames(fields, rows);
  return { rowCount: rows.length, fields, columns: fields.map((field) => columnOf(field, rows, { timeZone })) };
}

/** The objects share no memory with the block. */
export function blockToObjects(
  { fields, columns, rowCount }: Block,
  { timeZone = 'UTC', stringsAsBytes }: Partial<JavaScriptOptions> = {},
): Record<string, unknown>[] {
  const values = fields.map(({ type }, index) =>
    columnValues(columns[index], type).map(javaScriptExporter(type, { timeZone, stringsAsBytes })),
  );
  return Array.from({ length: rowCount }, (_, row) =>
    Object.fromEntries(fields.map(({ name }, index) => [name, values[index][row]])),
  );
}

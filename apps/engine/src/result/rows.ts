import { type Block, javaScriptExporter, valueReader } from '@mt/columns';
import type { RowOptions } from './result.js';

export function appendRows(
  rows: Record<string, unknown>[],
  { fields, columns, rowCount }: Block,
  options: RowOptions & { timeZone: string },
): void {
  const first = rows.length;
  // Copies of one object share its shape, and have even a column named __proto__ as their own.
  const template = Object.fromEntries(fields.map(({ name }) => [name, null]));
  for (let row = 0; row < rowCount; row++) rows.push({ ...template });
  for (const [index, { name, type }] of fields.entries()) {
    const [read, convert] = [valueReader(columns[index], type), javaScriptExporter(type, options)];
    for (let row = 0; row < rowCount; row++) rows[first + row][name] = convert(read(row));
  }
}

import { MergeTreeError, notSupported, withContext } from '@mt/bytes';
import { checkTimeZonesOf, type Field } from '@mt/columns';
import type { ColumnDefinition } from '@mt/sql';
import { parseColumns } from '@mt/sql/internal';
import { declaredType } from './columns.js';

function fieldOf(column: ColumnDefinition): Field {
  const type = declaredType(column);
  if (!type) throw new MergeTreeError('SYNTAX_ERROR', 'Each column needs a name and a type');
  if (column.default) throw notSupported(`${column.default.kind.toUpperCase()} on the column ${column.name}`);
  return { name: column.name, type: checkTimeZonesOf(type) };
}

/** The columns that text such as `a UInt8, b String NULL` lists. For `auto` there are none. */
export function parseStructure(text = 'auto'): Field[] | undefined {
  if (text === 'auto') return undefined;
  try {
    const fields = parseColumns(text).map(fieldOf);
    const names = new Set<string>();
    const repeated = fields.find(({ name }) => names.size === names.add(name).size);
    if (repeated) throw new MergeTreeError('ILLEGAL_COLUMN', `The column ${repeated.name} is listed twice`);
    return fields;
  } catch (error) {
    throw withContext(error, `The structure '${text}'`);
  }
}

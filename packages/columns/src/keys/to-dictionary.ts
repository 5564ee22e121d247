import type { Arena } from '@mt/kernels';
import { type Column, type DictionaryColumn, dictionaryColumn } from '../column.js';
import type { DataType } from '../types/data-type.js';
import { KeyTable } from './key-table.js';

/** The column as a dictionary whose keys are distinct, all used, and in order of first use. */
export function toDictionary(column: Column, type: DataType, arena: Arena): DictionaryColumn {
  const table = new KeyTable([type], arena);
  const indexes = table.insert([column], column.length, arena);
  return dictionaryColumn(table.keyColumns(arena)[0], indexes);
}

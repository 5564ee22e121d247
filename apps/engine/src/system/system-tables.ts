import { MergeTreeError, spellingHint } from '@mt/bytes';
import { numbersRelation, oneRow, type Relation } from '@mt/query';
import type { StatementContext } from '../statement-context.js';
import { columns, skippingIndexes } from './columns.js';
import { functions } from './functions.js';
import { parts } from './parts.js';
import { mergeTreeSettings, settings } from './settings.js';
import type { SystemTable } from './system-table.js';
import { databases, tables } from './tables.js';
import { zerosRelation } from './zeros.js';

const numbers: SystemTable = () => numbersRelation(0n, Infinity);
const zeros: SystemTable = ({ environment }) => zerosRelation(Infinity, environment);

const SYSTEM_TABLES = new Map<string, SystemTable>(
  Object.entries({
    one: () => oneRow,
    numbers,
    numbers_mt: numbers,
    zeros,
    zeros_mt: zeros,
    databases,
    tables,
    columns,
    data_skipping_indices: skippingIndexes,
    settings,
    merge_tree_settings: mergeTreeSettings,
    functions,
    parts,
  }),
);

export const isSystemTable = (name: string): boolean => SYSTEM_TABLES.has(name);

export function systemTable(name: string, context: StatementContext): Relation {
  const table = SYSTEM_TABLES.get(name);
  if (!table)
    throw new MergeTreeError(
      'UNKNOWN_TABLE',
      `The table system.${name} does not exist${spellingHint(name, SYSTEM_TABLES.keys())}`,
    );
  return table(context);
}

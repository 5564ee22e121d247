import { MergeTreeError } from '@mt/bytes';
import { numbersRelation, oneRow, type Relation } from '@mt/query';
import type { StatementContext } from '../statement-context.js';
import { parts } from './parts.js';
import type { SystemTable } from './system-table.js';

const numbers: SystemTable = () => numbersRelation(0n, Infinity);

const SYSTEM_TABLES = new Map<string, SystemTable>(
  Object.entries({ one: () => oneRow, numbers, numbers_mt: numbers, parts }),
);

export function systemTable(name: string, context: StatementContext): Relation {
  const table = SYSTEM_TABLES.get(name);
  if (!table) throw new MergeTreeError('UNKNOWN_TABLE', `The table system.${name} does not exist`);
  return table(context);
}

import type { MoveDestination, PartitionCommand, PartitionSelector, RowFilter } from '../tree/alter.js';
import type { Cursor } from './cursor.js';
import { parseExpression } from './expression.js';
import { parseTableName } from './from.js';

export function acceptPartition(cursor: Cursor): PartitionSelector | undefined {
  if (cursor.accept('PARTITION ALL')) return { kind: 'all' };
  if (cursor.accept('PARTITION ID')) return { kind: 'id', expression: parseExpression(cursor) };
  if (cursor.accept('PARTITION')) return { kind: 'value', expression: parseExpression(cursor) };
  if (cursor.accept('PART')) return { kind: 'part', expression: parseExpression(cursor) };
  return undefined;
}

function parsePartition(cursor: Cursor): PartitionSelector {
  const partition = acceptPartition(cursor);
  if (!partition) throw cursor.error('PARTITION or PART');
  return partition;
}

export function acceptInPartition(cursor: Cursor): PartitionSelector | undefined {
  return cursor.after('IN', parsePartition);
}

export function parseRowFilter(cursor: Cursor): RowFilter {
  const partition = acceptInPartition(cursor);
  cursor.expect('WHERE');
  return { partition, where: parseExpression(cursor) };
}

function parseDestination(cursor: Cursor): MoveDestination {
  cursor.expect('TO');
  const kind = cursor.expectOne('disk', 'volume', 'table');
  return kind === 'table' ? { kind, table: parseTableName(cursor) } : { kind, name: cursor.string() };
}

export function acceptPartitionCommand(cursor: Cursor): PartitionCommand | undefined {
  const freezing = cursor.acceptOne('freeze', 'unfreeze');
  if (freezing) {
    return {
      kind: freezing,
      partition: acceptPartition(cursor),
      backupName: cursor.after('WITH NAME', () => cursor.string()),
    };
  }
  if (cursor.accept('DROP DETACHED')) return { kind: 'dropDetached', partition: parsePartition(cursor) };
  if (!['PARTITION', 'PART'].includes(cursor.peek(1).key)) return undefined;
  if (cursor.at('FETCH') || cursor.at('FORGET')) throw cursor.unsupported(`${cursor.peek().key} PARTITION`);
  const verb = cursor.expectOne('drop', 'detach', 'attach', 'replace', 'move');
  const partition = parsePartition(cursor);
  switch (verb) {
    case 'attach':
      return { kind: 'attachPartition', partition, from: cursor.after('FROM', parseTableName) };
    case 'replace':
      cursor.expect('FROM');
      return { kind: 'replacePartition', partition, from: parseTableName(cursor) };
    case 'move':
      return { kind: 'movePartition', partition, to: parseDestination(cursor) };
    default:
      return { kind: `${verb}Partition`, partition };
  }
}

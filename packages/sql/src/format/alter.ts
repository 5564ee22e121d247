import type { AlterCommand, PartitionCommand, PartitionSelector, Placement, RowFilter } from '../tree/alter.js';
import {
  writeAssignments,
  writeColumn,
  writeConstraint,
  writeIndex,
  writeProjection,
  writeSortingKey,
  writeTtlRules,
} from './definition.js';
import { writeClause, writeNameWithArguments, writeSettings } from './expression.js';
import { type Layout, words } from './layout.js';
import { writeQuery, writeTableName } from './query.js';
import { backquote, quoteName, quoteString } from './quote.js';
import { writeRefresh } from './refresh.js';

const SELECTOR_KEYWORDS = { value: 'PARTITION', id: 'PARTITION ID', part: 'PART' };

/** A command's kind is its keywords: `applyDeletedMask` is APPLY DELETED MASK. */
function keywordsOf(kind: string): string {
  return kind.replace(/[A-Z]/g, ' $&').toUpperCase();
}

export function writePartition(partition: PartitionSelector | undefined, layout: Layout): string {
  if (!partition) return '';
  if (partition.kind === 'all') return 'PARTITION ALL';
  return writeClause(SELECTOR_KEYWORDS[partition.kind], partition.expression, layout);
}

function writeInPartition(partition: PartitionSelector | undefined, layout: Layout): string {
  return partition ? `IN ${writePartition(partition, layout)}` : '';
}

export function writeRowFilter({ partition, where }: RowFilter, layout: Layout): string {
  return words(writeInPartition(partition, layout), writeClause('WHERE', where, layout));
}

function writePlacement(placement: Placement | undefined): string {
  if (!placement) return '';
  return placement.kind === 'first' ? 'FIRST' : `AFTER ${quoteName(placement.name)}`;
}

function writePartitionCommand(command: PartitionCommand, layout: Layout): string {
  const head = words(keywordsOf(command.kind.replace('Partition', '')), writePartition(command.partition, layout));
  if (command.kind === 'movePartition') {
    const { to } = command;
    return words(
      head,
      'TO',
      to.kind.toUpperCase(),
      to.kind === 'table' ? writeTableName(to.table) : quoteString(to.name),
    );
  }
  return words(
    head,
    'from' in command && command.from && `FROM ${writeTableName(command.from)}`,
    'backupName' in command && command.backupName !== undefined && `WITH NAME ${quoteString(command.backupName)}`,
  );
}

export function writeAlterCommand(command: AlterCommand, layout: Layout): string {
  const condition = words(
    'ifExists' in command && command.ifExists && 'IF EXISTS',
    'ifNotExists' in command && command.ifNotExists && 'IF NOT EXISTS',
  );
  const head = words(keywordsOf(command.kind), condition);
  const modifyColumn = (name: string): string => words('MODIFY COLUMN', condition, backquote(name));
  switch (command.kind) {
    case 'addColumn':
    case 'modifyColumn':
      return words(head, writeColumn(command.column, layout), writePlacement(command.placement));
    case 'renameColumn':
      return words(head, quoteName(command.name), 'TO', quoteName(command.newName));
    case 'commentColumn':
      return words(head, quoteName(command.name), quoteString(command.comment));
    case 'removeColumnProperty':
      return words(modifyColumn(command.name), 'REMOVE', command.property.toUpperCase());
    case 'modifyColumnSettings':
      return words(modifyColumn(command.name), 'MODIFY SETTING', writeSettings(command.settings, layout));
    case 'resetColumnSettings':
      return words(modifyColumn(command.name), 'RESET SETTING', command.names.map(quoteName).join(', '));
    case 'addIndex':
      return words(head, writeIndex(command.index, layout), writePlacement(command.placement));
    case 'addProjection':
      return words(head, writeProjection(command.projection, layout), writePlacement(command.placement));
    case 'addConstraint':
      return words(head, writeConstraint(command.constraint, layout));
    case 'drop':
    case 'clear':
    case 'materialize':
      return words(
        `${command.kind} ${command.element}`.toUpperCase(),
        condition,
        quoteName(command.name),
        writeInPartition(command.partition, layout),
      );
    case 'addStatistics':
    case 'modifyStatistics': {
      const types = command.types.map((type) => writeNameWithArguments(type, layout));
      return words(head, command.columns.map(quoteName).join(', '), 'TYPE', types.join(', '));
    }
    case 'dropStatistics':
    case 'clearStatistics':
    case 'materializeStatistics':
      return words(
        head,
        command.columns?.map(quoteName).join(', ') ?? 'ALL',
        writeInPartition(command.partition, layout),
      );
    case 'modifyOrderBy':
      return words(head, writeSortingKey(command.orderBy, layout));
    case 'modifySampleBy':
      return writeClause(head, command.sampleBy, layout);
    case 'modifyTtl':
      return words(head, writeTtlRules(command.ttl, layout));
    case 'removeSampleBy':
    case 'removeTtl':
      return head;
    case 'modifySettings':
      return `MODIFY SETTING ${writeSettings(command.settings, layout)}`;
    case 'resetSettings':
      return `RESET SETTING ${command.names.map(quoteName).join(', ')}`;
    case 'modifyComment':
      return words(head, quoteString(command.comment));
    case 'modifyRefresh':
      return layout.lines('MODIFY', writeRefresh(command.refresh, layout));
    case 'modifyQuery':
      return layout.lines(head, writeQuery(command.query, layout));
    case 'update':
      return words(head, writeAssignments(command.assignments, layout), writeRowFilter(command, layout));
    case 'delete':
      return words(head, writeRowFilter(command, layout));
    case 'materializeTtl':
    case 'applyDeletedMask':
    case 'applyPatches':
      return words(head, writeInPartition(command.partition, layout));
    default:
      return writePartitionCommand(command, layout);
  }
}

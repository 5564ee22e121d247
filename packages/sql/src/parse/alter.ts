import type {
  AlterCommand,
  ColumnCommand,
  MutationCommand,
  Placement,
  StatisticsCommand,
  TableCommand,
} from '../tree/alter.js';
import type { Alter } from '../tree/statement.js';
import { parseNameWithArguments } from './call.js';
import { acceptCluster } from './cluster.js';
import type { Cursor } from './cursor.js';
import { parseExpression } from './expression.js';
import { parseTableName } from './from.js';
import { acceptInPartition, acceptPartitionCommand, parseRowFilter } from './partition.js';
import { parseQuery } from './query.js';
import { parseRefresh } from './refresh.js';
import { parseSettings } from './settings.js';
import { parseAssignments, parseSortingKey, parseTtlRules } from './storage.js';
import { parseColumn, parseColumnBody, parseConstraint, parseIndex, parseProjection } from './table-elements.js';

const ELEMENTS = ['column', 'index', 'projection', 'constraint'] as const;
const COLUMN_PROPERTIES = [
  'default',
  'materialized',
  'alias',
  'ephemeral',
  'comment',
  'codec',
  'ttl',
  'settings',
] as const;

export function parseAlter(cursor: Cursor): Alter {
  cursor.expect('ALTER');
  if (!cursor.acceptOne('table', 'temporary table')) {
    throw cursor.atName() && cursor.atName(1)
      ? cursor.unsupported(`ALTER ${cursor.peek().key}`)
      : cursor.error('TABLE');
  }
  const table = parseTableName(cursor);
  acceptCluster(cursor);
  const commands = cursor.list(() => (cursor.at('(') ? cursor.inParentheses(parseCommand) : parseCommand(cursor)));
  return { kind: 'alter', table, commands };
}

function parseCommand(cursor: Cursor): AlterCommand {
  if (/^(?:DEFINER|SQL)$/.test(cursor.peek(1).key) && !cursor.at('UPDATE')) {
    throw cursor.unsupported(`ALTER … ${cursor.peek().key} ${cursor.peek(1).key}`);
  }
  const command =
    acceptMutation(cursor) ??
    acceptStatisticsCommand(cursor) ??
    acceptPartitionCommand(cursor) ??
    acceptTableCommand(cursor) ??
    acceptColumnCommand(cursor) ??
    acceptElementCommand(cursor);
  if (!command) throw cursor.error('a command such as ADD COLUMN, DROP PARTITION or UPDATE');
  return command;
}

function acceptMutation(cursor: Cursor): MutationCommand | undefined {
  if (cursor.accept('UPDATE'))
    return { kind: 'update', assignments: parseAssignments(cursor), ...parseRowFilter(cursor) };
  if (cursor.accept('DELETE')) return { kind: 'delete', ...parseRowFilter(cursor) };
  if (cursor.accept('MATERIALIZE TTL')) return { kind: 'materializeTtl', partition: acceptInPartition(cursor) };
  if (cursor.accept('APPLY DELETED MASK')) return { kind: 'applyDeletedMask', partition: acceptInPartition(cursor) };
  if (cursor.accept('APPLY PATCHES')) return { kind: 'applyPatches', partition: acceptInPartition(cursor) };
  return undefined;
}

function parseSettingNames(cursor: Cursor): string[] {
  const names = [cursor.name('the name of a setting')];
  const atAnother = (): boolean =>
    cursor.at(',') && cursor.atName(1) && (!cursor.atName(2) || cursor.peek(2).key === 'SETTINGS');
  while (atAnother() && cursor.accept(',')) names.push(cursor.name());
  return names;
}

/** A comma may also come before the next command, which starts with two words. */
function parseListInCommand<Item>(cursor: Cursor, parseItem: (cursor: Cursor) => Item): Item[] {
  const items = [parseItem(cursor)];
  const atAnother = (): boolean =>
    cursor.at(',') &&
    cursor.atName(1) &&
    (!cursor.atName(2) || ['TYPE', 'IN', 'SETTINGS', 'FORMAT'].includes(cursor.peek(2).key));
  while (atAnother() && cursor.accept(',')) items.push(parseItem(cursor));
  return items;
}

function acceptStatisticsCommand(cursor: Cursor): StatisticsCommand | undefined {
  const verb = cursor.peek(1).key === 'STATISTICS' && cursor.acceptOne('add', 'modify', 'drop', 'clear', 'materialize');
  if (!verb) return undefined;
  cursor.next();
  const parseColumns = (): string[] => parseListInCommand(cursor, () => cursor.dottedName());
  if (verb === 'add' || verb === 'modify') {
    const ifNotExists = verb === 'add' && cursor.accept('IF NOT EXISTS');
    const columns = parseColumns();
    cursor.expect('TYPE');
    return {
      kind: `${verb}Statistics`,
      ifNotExists,
      columns,
      types: parseListInCommand(cursor, parseNameWithArguments),
    };
  }
  const ifExists = cursor.accept('IF EXISTS');
  const columns = verb !== 'drop' && cursor.accept('ALL') ? undefined : parseColumns();
  return {
    kind: `${verb}Statistics`,
    ifExists,
    columns,
    partition: verb === 'drop' ? undefined : acceptInPartition(cursor),
  };
}

function acceptTableCommand(cursor: Cursor): TableCommand | undefined {
  if (cursor.accept('MODIFY ORDER BY')) return { kind: 'modifyOrderBy', orderBy: parseSortingKey(cursor) };
  if (cursor.accept('MODIFY SAMPLE BY')) return { kind: 'modifySampleBy', sampleBy: parseExpression(cursor) };
  if (cursor.accept('REMOVE SAMPLE BY')) return { kind: 'removeSampleBy' };
  if (cursor.accept('MODIFY TTL')) return { kind: 'modifyTtl', ttl: parseTtlRules(cursor) };
  if (cursor.accept('REMOVE TTL')) return { kind: 'removeTtl' };
  if (cursor.accept('MODIFY SETTING')) return { kind: 'modifySettings', settings: parseSettings(cursor) };
  if (cursor.accept('RESET SETTING')) return { kind: 'resetSettings', names: parseSettingNames(cursor) };
  if (cursor.accept('MODIFY COMMENT')) return { kind: 'modifyComment', comment: cursor.string() };
  if (cursor.accept('MODIFY REFRESH')) return { kind: 'modifyRefresh', refresh: parseRefresh(cursor) };
  if (cursor.accept('MODIFY QUERY')) return { kind: 'modifyQuery', query: parseQuery(cursor) };
  return undefined;
}

function acceptPlacement(cursor: Cursor): Placement | undefined {
  if (cursor.accept('FIRST')) return { kind: 'first' };
  return cursor.after('AFTER', () => ({ kind: 'after', name: cursor.dottedName() }));
}

function acceptColumnCommand(cursor: Cursor): ColumnCommand | undefined {
  const verb = cursor.acceptOne('rename column', 'comment column', 'modify column', 'alter column');
  if (!verb) return undefined;
  const ifExists = cursor.accept('IF EXISTS');
  if (verb === 'modify column') return parseModifyColumn(cursor, ifExists);
  const { position } = cursor;
  const name = cursor.dottedName();
  if (verb === 'comment column') return { kind: 'commentColumn', name, ifExists, comment: cursor.string() };
  if (verb === 'alter column') {
    cursor.expect('TYPE');
    const column = parseColumnBody(cursor, name, position);
    return { kind: 'modifyColumn', column, ifExists, placement: acceptPlacement(cursor) };
  }
  cursor.expect('TO');
  return { kind: 'renameColumn', name, ifExists, newName: cursor.dottedName() };
}

function parseModifyColumn(cursor: Cursor, ifExists: boolean): ColumnCommand {
  const { position } = cursor;
  const name = cursor.dottedName();
  if (cursor.accept('REMOVE')) {
    return { kind: 'removeColumnProperty', name, ifExists, property: cursor.expectOne(...COLUMN_PROPERTIES) };
  }
  if (cursor.accept('MODIFY SETTING'))
    return { kind: 'modifyColumnSettings', name, ifExists, settings: parseSettings(cursor) };
  if (cursor.accept('RESET SETTING'))
    return { kind: 'resetColumnSettings', name, ifExists, names: parseSettingNames(cursor) };
  const column = parseColumnBody(cursor, name, position);
  return { kind: 'modifyColumn', column, ifExists, placement: acceptPlacement(cursor) };
}

function parseAddition(cursor: Cursor): AlterCommand {
  const element = cursor.expectOne(...ELEMENTS);
  const ifNotExists = cursor.accept('IF NOT EXISTS');
  switch (element) {
    case 'column':
      return { kind: 'addColumn', ifNotExists, column: parseColumn(cursor), placement: acceptPlacement(cursor) };
    case 'index':
      return { kind: 'addIndex', ifNotExists, index: parseIndex(cursor), placement: acceptPlacement(cursor) };
    case 'projection':
      return {
        kind: 'addProjection',
        ifNotExists,
        projection: parseProjection(cursor),
        placement: acceptPlacement(cursor),
      };
    case 'constraint':
      return { kind: 'addConstraint', ifNotExists, constraint: parseConstraint(cursor) };
  }
}

function acceptElementCommand(cursor: Cursor): AlterCommand | undefined {
  if (cursor.accept('ADD')) return parseAddition(cursor);
  const kind = cursor.acceptOne('drop', 'clear', 'materialize');
  if (!kind) return undefined;
  return {
    kind,
    element: cursor.expectOne(...ELEMENTS),
    ifExists: cursor.accept('IF EXISTS'),
    name: cursor.dottedName('a name'),
    partition: kind === 'drop' ? undefined : acceptInPartition(cursor),
  };
}

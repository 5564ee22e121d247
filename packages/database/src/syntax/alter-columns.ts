// What ALTER's commands on columns make of a definition.

import { MergeTreeError, notSupported, spellingHint } from '@mt/bytes';
import type { ColumnCommand, ColumnDefinition, ColumnProperty, Placement, Setting } from '@mt/sql';
import { type Definition, hasWrittenType } from './definition.js';
import { findSyntax, withColumnRenamed } from './walk.js';

type Columns = readonly ColumnDefinition[];

const groupOf = (name: string): string | undefined => /^([^.]+)\./.exec(name)?.[1];

/** The column, or else the members of the Nested of that name. */
export function columnsNamed(columns: Columns, name: string): ColumnDefinition[] {
  const exact = columns.filter((column) => column.name === name);
  return exact.length > 0 ? exact : columns.filter((column) => groupOf(column.name) === name);
}

export function noSuchColumn(columns: Columns, name: string): MergeTreeError {
  const hint = spellingHint(
    name,
    columns.map((column) => column.name),
  );
  return new MergeTreeError('NOT_FOUND_COLUMN_IN_BLOCK', `The table has no column ${name}${hint}`);
}

/** At the end, unless the placement says otherwise. `find` gives the items that a name stands for. */
export function placed<Item>(
  items: readonly Item[],
  added: Item,
  placement: Placement | undefined,
  find: (name: string) => Item,
): Item[] {
  const place = !placement ? items.length : placement.kind === 'first' ? 0 : items.indexOf(find(placement.name)) + 1;
  return [...items.slice(0, place), added, ...items.slice(place)];
}

function placeColumn(columns: Columns, column: ColumnDefinition, placement: Placement | undefined): Columns {
  return placed(columns, column, placement, (name) => {
    const last = columnsNamed(columns, name).at(-1);
    if (!last) throw new MergeTreeError('NO_SUCH_COLUMN_IN_TABLE', `The table has no column ${name} to go after`);
    return last;
  });
}

export function withSettingsChanged(settings: readonly Setting[], changes: readonly Setting[]): Setting[] {
  const latest = new Map([...settings, ...changes].map((setting) => [setting.name, setting]));
  return [...latest.values()].filter(({ value }) => value !== undefined);
}

function withoutProperty(column: ColumnDefinition, property: ColumnProperty): ColumnDefinition {
  const key =
    ({ comment: 'comment', codec: 'codecs', ttl: 'ttl', settings: 'settings' } as const)[property as string] ??
    'default';
  if (key === 'default' ? column.default?.kind !== property : !column[key])
    throw new MergeTreeError('BAD_ARGUMENTS', `The column ${column.name} has no ${property.toUpperCase()} to remove`);
  return { ...column, [key]: undefined };
}

function changed(
  column: ColumnDefinition,
  command: Exclude<ColumnCommand, { kind: 'addColumn' | 'renameColumn' }>,
): ColumnDefinition {
  const withSettings = (changes: readonly Setting[]): ColumnDefinition => {
    const settings = withSettingsChanged(column.settings ?? [], changes);
    return { ...column, settings: settings.length > 0 ? settings : undefined };
  };
  switch (command.kind) {
    case 'modifyColumn': {
      const given = Object.entries(command.column).filter(([, value]) => value !== undefined);
      const isAlias = command.column.default?.kind === 'alias';
      return { ...column, ...Object.fromEntries(given), ...(isAlias && { codecs: undefined }) };
    }
    case 'commentColumn':
      return { ...column, comment: command.comment || undefined };
    case 'removeColumnProperty':
      return withoutProperty(column, command.property);
    case 'modifyColumnSettings':
      return withSettings(command.settings);
    case 'resetColumnSettings':
      return withSettings(command.names.map((name) => ({ name })));
  }
}

function renamed<Table extends Definition>(definition: Table, from: string, to: string): Table {
  if (columnsNamed(definition.columns, to).length > 0)
    throw new MergeTreeError('DUPLICATE_COLUMN', `The table already has a column ${to}`);
  const isArray = definition.columns.some(
    (column) => column.name === from && hasWrittenType(column, (type) => type.kind === 'Array' && !type.alias),
  );
  if (isArray && groupOf(from) !== groupOf(to))
    throw new MergeTreeError('BAD_ARGUMENTS', `${from} cannot become ${to}: a column cannot enter or leave a Nested`);
  if (findSyntax({ ...definition, projections: [] }, ({ alias }) => alias === to || alias === from).length > 0)
    throw new MergeTreeError(
      'BAD_ARGUMENTS',
      `${from} cannot become ${to}, as an expression in the table's definition has one of these names as its alias`,
    );
  const { columns, indexes, projections, constraints, storage } = withColumnRenamed(definition, from, to);
  const ttl = storage.ttl.map(({ action, ...rule }) => {
    if (action.kind !== 'groupBy') return { ...rule, action };
    const assignments = action.assignments.map((each) => (each.column === from ? { ...each, column: to } : each));
    return { ...rule, action: { ...action, assignments } };
  });
  return {
    ...definition,
    columns: columns.map((column) => (column.name === from ? { ...column, name: to } : column)),
    indexes,
    projections,
    constraints,
    storage: { ...storage, ttl },
  };
}

/** Gives the same definition if IF EXISTS or IF NOT EXISTS leaves nothing to do. */
export function alterColumn<Table extends Definition>(definition: Table, command: ColumnCommand): Table {
  const { columns } = definition;
  const name = 'column' in command ? command.column.name : command.name;
  const [column] = columnsNamed(columns, name);
  if (command.kind === 'addColumn') {
    if (column && command.ifNotExists) return definition;
    if (column) throw new MergeTreeError('DUPLICATE_COLUMN', `The table already has a column ${name}`);
    if (!command.column.type) throw new MergeTreeError('BAD_ARGUMENTS', `The new column ${name} needs a type`);
    return { ...definition, columns: placeColumn(columns, command.column, command.placement) };
  }
  if (column && column.name !== name && command.kind === 'renameColumn') throw notSupported('Renaming a whole Nested');
  if (column?.name !== name) {
    if (command.ifExists) return definition;
    throw noSuchColumn(columns, name);
  }
  if (command.kind === 'renameColumn') return renamed(definition, name, command.newName);
  const altered = changed(column, command);
  if (command.kind !== 'modifyColumn' || !command.placement)
    return { ...definition, columns: columns.map((each) => (each === column ? altered : each)) };
  return {
    ...definition,
    columns: placeColumn(
      columns.filter((each) => each !== column),
      altered,
      command.placement,
    ),
  };
}

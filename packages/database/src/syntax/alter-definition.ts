// What ALTER's commands make of a definition, before anything is analysed.

import { type ErrorName, MergeTreeError, notSupported } from '@mt/bytes';
import type { AlterCommand, ElementCommand, Storage, TableCommand, TableElements } from '@mt/sql';
import { alterColumn, columnsNamed, noSuchColumn, placed, withSettingsChanged } from './alter-columns.js';
import type { Definition } from './definition.js';
import { alterStatistics } from './statistics.js';
import { namesIn } from './walk.js';

const LISTS = {
  index: { list: 'indexes', missing: 'BAD_ARGUMENTS', repeated: 'ILLEGAL_COLUMN' },
  projection: { list: 'projections', missing: 'NO_SUCH_PROJECTION_IN_TABLE', repeated: 'ILLEGAL_PROJECTION' },
  constraint: { list: 'constraints', missing: 'BAD_ARGUMENTS', repeated: 'ILLEGAL_COLUMN' },
} as const satisfies Record<string, { list: keyof TableElements; missing: ErrorName; repeated: ErrorName }>;

type NamedElement = { readonly name: string };

function findElement(definition: Definition, element: keyof typeof LISTS, name: string): NamedElement {
  const found = (definition[LISTS[element].list] as readonly NamedElement[]).find((each) => each.name === name);
  if (!found) throw new MergeTreeError(LISTS[element].missing, `The table has no ${element} ${name}`);
  return found;
}

type AddCommand = Extract<ElementCommand, { ifNotExists: boolean }>;

function addedBy(command: AddCommand): [keyof typeof LISTS, NamedElement] {
  if ('index' in command) return ['index', command.index];
  return 'projection' in command ? ['projection', command.projection] : ['constraint', command.constraint];
}

function addElement<Table extends Definition>(definition: Table, command: AddCommand): Table {
  const [element, added] = addedBy(command);
  const { list, repeated } = LISTS[element];
  const items: readonly NamedElement[] = definition[list];
  if (items.some(({ name }) => name === added.name)) {
    if (command.ifNotExists) return definition;
    throw new MergeTreeError(repeated, `The table already has the ${element} ${added.name}`);
  }
  return {
    ...definition,
    [list]: placed(items, added, command.placement, (name) => findElement(definition, element, name)),
  };
}

function dropColumn<Table extends Definition>(definition: Table, name: string): Table {
  const gone = columnsNamed(definition.columns, name);
  const columns = definition.columns.filter((column) => !gone.includes(column));
  const dependent = columns.find((column) =>
    namesIn(column.default?.expression).some((used) => gone.some((each) => each.name === used)),
  );
  if (dependent)
    throw new MergeTreeError(
      'ILLEGAL_COLUMN',
      `The column ${name} cannot be dropped, as the default of ${dependent.name} uses it`,
    );
  if (columns.length === 0) throw new MergeTreeError('BAD_ARGUMENTS', 'The last column of a table cannot be dropped');
  return { ...definition, columns };
}

/** Gives nothing if IF EXISTS leaves nothing to do. CLEAR and MATERIALIZE only need their element to be there. */
function onElement<Table extends Definition>(
  definition: Table,
  command: Extract<ElementCommand, { element: string }>,
): Table | undefined {
  const { kind, element, name, ifExists } = command;
  if (element === 'column') {
    if (columnsNamed(definition.columns, name).length > 0)
      return kind === 'drop' ? dropColumn(definition, name) : definition;
    if (ifExists) return undefined;
    throw noSuchColumn(definition.columns, name);
  }
  const items: readonly NamedElement[] = definition[LISTS[element].list];
  if (ifExists && !items.some((each) => each.name === name)) return undefined;
  const found = findElement(definition, element, name);
  return kind === 'drop'
    ? { ...definition, [LISTS[element].list]: items.filter((each) => each !== found) }
    : definition;
}

function alterSettings(
  { settings }: Storage,
  command: TableCommand & { kind: 'modifySettings' | 'resetSettings' },
): Storage['settings'] {
  const changes =
    command.kind === 'modifySettings' ? command.settings : command.names.map((name) => ({ name, value: undefined }));

  return withSettingsChanged(settings, changes);
}

function alterStorage(
  storage: Storage,
  command: Exclude<TableCommand, { kind: 'modifyComment' | 'modifyQuery' | 'modifyRefresh' }>,
): Storage {
  switch (command.kind) {
    case 'modifyOrderBy':
      // The primary key stays what it was.
      return { ...storage, primaryKey: storage.primaryKey ?? storage.orderBy?.expression, orderBy: command.orderBy };
    case 'modifySampleBy':
      return { ...storage, sampleBy: command.sampleBy };
    case 'modifyTtl':
      return { ...storage, ttl: command.ttl };
    case 'removeSampleBy':
      if (!storage.sampleBy) throw new MergeTreeError('BAD_ARGUMENTS', 'The table has no SAMPLE BY to remove');
      return { ...storage, sampleBy: undefined };
    case 'removeTtl':
      if (storage.ttl.length === 0) throw new MergeTreeError('BAD_ARGUMENTS', 'The table has no TTL to remove');
      return { ...storage, ttl: [] };
    default:
      return { ...storage, settings: alterSettings(storage, command) };
  }
}

/** Gives nothing if the command is to be passed over. */
function alterOnce<Table extends Definition>(definition: Table, command: AlterCommand): Table | undefined {
  const ifChanged = (altered: Table): Table | undefined => (altered === definition ? undefined : altered);
  switch (command.kind) {
    case 'addColumn':
    case 'modifyColumn':
    case 'renameColumn':
    case 'commentColumn':
    case 'removeColumnProperty':
    case 'modifyColumnSettings':
    case 'resetColumnSettings':
      return ifChanged(alterColumn(definition, command));
    case 'addIndex':
    case 'addProjection':
    case 'addConstraint':
      return ifChanged(addElement(definition, command));
    case 'drop':
    case 'clear':
    case 'materialize':
      return onElement(definition, command);
    case 'addStatistics':
    case 'modifyStatistics':
    case 'dropStatistics':
    case 'clearStatistics':
    case 'materializeStatistics':
      return alterStatistics(definition, command);
    case 'modifyComment':
      return { ...definition, comment: command.comment || undefined };
    case 'modifyRefresh':
      return { ...definition, refresh: command.refresh };
    case 'modifyQuery':
      return { ...definition, query: command.query };
    case 'modifyOrderBy':
    case 'modifySampleBy':
    case 'modifyTtl':
    case 'removeSampleBy':
    case 'removeTtl':
    case 'modifySettings':
    case 'resetSettings':
      return { ...definition, storage: alterStorage(definition.storage, command) };
    default:
      return definition;
  }
}

/** The parts are rewritten once for the whole ALTER, so a column cannot pass through a name or a type on its way. */
function checkRenames(commands: readonly AlterCommand[]): void {
  const renames = commands.filter((command) => command.kind === 'renameColumn');
  const chained = renames.find(({ newName }, place) => renames.slice(place + 1).some(({ name }) => name === newName));
  if (chained) throw notSupported(`Renaming ${chained.name} twice in one ALTER`);
  const modified = renames.find(({ name }) =>
    commands.some((other) => other.kind === 'modifyColumn' && other.column.name === name),
  );
  if (modified) throw notSupported(`Modifying and renaming ${modified.name} in one ALTER`);
}

export interface Alteration<Table> {
  readonly definition: Table;
  /** Those that were not passed over. */
  readonly commands: readonly AlterCommand[];
}

export function alterDefinition<Table extends Definition>(
  original: Table,
  given: readonly AlterCommand[],
): Alteration<Table> {
  checkRenames(given);
  let definition = original;
  const commands = given.filter((command) => {
    const altered = alterOnce(definition, command);
    definition = altered ?? definition;
    return altered !== undefined;
  });
  return { definition, commands };
}

/** The name that a column has after the commands, or nothing if they drop it. */
export function fateOf(
  original: string,
  commands: readonly AlterCommand[],
  columns: Definition['columns'],
): string | undefined {
  let name = original;
  for (const command of commands) {
    if (command.kind === 'renameColumn' && command.name === name) name = command.newName;
    if (command.kind !== 'drop' || command.element !== 'column') continue;
    if (
      command.name === name ||
      columnsNamed(columns, command.name).some((column) => column.name === name && name === original)
    )
      return undefined;
  }
  return name;
}

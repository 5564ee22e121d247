// Which changes of a MergeTree table's columns are allowed, and which of them need its parts rewritten.

import { MergeTreeError } from '@mt/bytes';
import {
  type DataType,
  type FixedType,
  isInteger,
  isNullable,
  isSigned,
  makeCast,
  parseType,
  types,
  unwrapType,
} from '@mt/columns';
import { columnsUsed, fateOf, isStored, namesIn, otherMembers, type TableColumn } from '@mt/database';
import { inputsOf } from '@mt/query';
import type { AlterCommand } from '@mt/sql';
import type { Design } from '../definition/design.js';
import { withModernSyntax } from '../definition/engine-clause.js';
import { keyColumnsOf } from '../definition/validate.js';

/** The integer type that has the same bytes, and the same order, as a type of these kinds. */
function storedAs(type: DataType): DataType | undefined {
  if (type.kind === 'Enum') return type.width === 1 ? types.Int8 : types.Int16;
  if (type.kind === 'Date') return types.UInt16;
  return type.kind === 'DateTime' ? types.UInt32 : undefined;
}

/** Whether every stored value means the same in the new type, so that no part need be rewritten. */
function isRelabelling(from: DataType, to: DataType): boolean {
  if (from.name === to.name) return true;
  if (from.kind === 'Array' && to.kind === 'Array') return isRelabelling(from.item, to.item);
  if (from.kind === 'Nullable' && to.kind === 'Nullable') return isRelabelling(from.inner, to.inner);
  if (from.kind === 'Enum' && to.kind === 'Enum') {
    const numbers = new Map(to.members);
    const isKept = ([name, number]: readonly [string, number]): boolean =>
      numbers.has(name) ? numbers.get(name) === number : [...numbers.values()].includes(number);
    return from.width === to.width && from.members.every(isKept);
  }
  if (from.simpleAggregate || to.simpleAggregate) return false;
  if (from.kind === 'DateTime' && to.kind === 'DateTime') return true;
  // Not every number is a member of an Enum.
  return storedAs(from)?.name === to.name || (to.kind !== 'Enum' && storedAs(to)?.name === from.name);
}

function forbidden(name: string, reason: string): MergeTreeError {
  return new MergeTreeError(
    'ALTER_OF_COLUMN_IS_FORBIDDEN',
    `The column ${name} cannot be altered that way, as ${reason}`,
  );
}

/** Versions keep their order in a wider integer of the same signedness. */
function isWidening(from: DataType, to: DataType): boolean {
  return (
    isInteger(from) &&
    isInteger(to) &&
    isSigned(from) === isSigned(to) &&
    (from as FixedType).width <= (to as FixedType).width
  );
}

/** The engine finds its columns by the names in its arguments, which ALTER cannot change. */
export function checkEngineColumns(
  { spec, schema, definition }: Design,
  altered: Design['definition'],
  commands: readonly AlterCommand[],
): void {
  const { engine } = schema;
  for (const { name, type } of spec.columns.filter(
    (column) =>
      spec.engineArguments.includes(column.name) || (spec.graphiteRules && engine?.inputs?.includes(column.name)),
  )) {
    const next =
      fateOf(name, commands, definition.columns) === name
        ? altered.columns.find((column) => column.name === name)
        : undefined;
    if (!next?.type) throw forbidden(name, 'the engine uses it');
    const isVersion =
      spec.engine === 'ReplacingMergeTree' ? name === spec.engineArguments[0] : name === engine?.sortsBy;
    const fits = isVersion
      ? next.type === type.name ||
        (!engine?.sortsBy && isRelabelling(type, parseType(next.type))) ||
        isWidening(type, parseType(next.type))
      : !commands.some((command) => command.kind === 'modifyColumnSettings' && command.name === name) &&
        next.type === type.name;
    if (!fits && (engine?.picksRows || spec.graphiteRules)) throw forbidden(name, 'the engine uses it');
  }
}

/** The order of rows, the primary index and the partitions' names must all stay right. */
function checkKeyColumn(
  { name, type }: TableColumn,
  next: TableColumn | undefined,
  { spec, definition }: Design,
): void {
  // The column that an engine adds to the sorting key is in no index.
  const written = namesIn(withModernSyntax(definition.storage).orderBy?.expression);
  const isAdded =
    spec.engineArguments.includes(name) &&
    !written.includes(name) &&
    !inputsOf(spec.partitionKey).some((used) => used.name === name);
  if (!keyColumnsOf(spec).includes(name) || isAdded) return;
  if (next?.name !== name || !isStored(next) || !isRelabelling(type, next.type)) throw forbidden(name, 'a key uses it');
  if (type.name === next.type.name) return;
  const computed = [...spec.sortingKey, ...spec.partitionKey].filter(({ kind }) => kind !== 'input');
  const namesPartition =
    inputsOf(spec.partitionKey).some((used) => used.name === name) &&
    [type, next.type].some(({ kind }) => kind === 'Date');
  if (namesPartition || inputsOf(computed).some((used) => used.name === name)) throw forbidden(name, 'a key uses it');
}

/** The indexes over a converted column are rebuilt, unless the table's settings say otherwise. */
export function indexesToDrop({ spec }: Design, converted: readonly string[]): string[] {
  const mode = spec.settings.alter_column_secondary_index_mode;
  const [first, ...rest] = spec.indexes.filter(({ expressions }) =>
    inputsOf(expressions).some(({ name }) => converted.includes(name)),
  );
  if (first && (mode === 'throw' || mode === 'compatibility'))
    throw forbidden(
      converted.join(', '),
      `the index ${first.name} uses it and alter_column_secondary_index_mode is ${mode}`,
    );
  return first && mode === 'drop' ? [first, ...rest].map(({ name }) => name) : [];
}

/** Tuples that share a name are converted by name, so an element cannot take a new one. */
function renamedElement(from: DataType, to: DataType): string | undefined {
  if ('item' in from && 'item' in to) return renamedElement(from.item, to.item);
  if (from.kind !== 'Tuple' || to.kind !== 'Tuple') return undefined;
  const before = from.names ?? [];
  const after = to.names ?? [];
  const byName = after.some((name) => before.includes(name));
  const lost = before.find((name) => !after.includes(name));
  if (byName && lost && after.some((name) => !before.includes(name))) return lost;
  return from.elements
    .map((element, place) => {
      const successor = to.elements[byName ? after.indexOf(before[place]) : place];
      return successor && renamedElement(element, successor);
    })
    .find(Boolean);
}

function checkConversion(old: TableColumn, next: TableColumn, timeZone: string): void {
  if (isNullable(old.type) && !isNullable(next.type) && !next.definition.default)
    throw new MergeTreeError(
      'BAD_ARGUMENTS',
      `The column ${old.name} may hold NULL, so it needs a DEFAULT to become ${next.type.name}`,
    );
  const from = unwrapType(old.type);
  const to = unwrapType(next.type);
  const renumbered =
    from.kind === 'Enum' &&
    to.kind === 'Enum' &&
    from.members.find(([name, number]) => (new Map(to.members).get(name) ?? number) !== number);
  if (renumbered)
    throw new MergeTreeError(
      'CANNOT_CONVERT_TYPE',
      `The member ${renumbered[0]} of the column ${old.name} cannot change its number`,
    );
  const lost = renamedElement(from, to);
  if (lost)
    throw new MergeTreeError(
      'CANNOT_CONVERT_TYPE',
      `The element ${lost} of the column ${old.name} would lose its values. To drop it and add another, use two ALTERs`,
    );
  makeCast(old.type, next.type, { timeZone });
}

/** The parts are sorted by the new key only if what it adds is the same in all their rows. */
function checkSortingKey(old: Design, next: Design, commands: readonly AlterCommand[]): void {
  const refusal = (reason: string): MergeTreeError => new MergeTreeError('BAD_ARGUMENTS', `MODIFY ORDER BY ${reason}`);
  const survivors = old.columns.map(({ name }) => fateOf(name, commands, old.definition.columns));
  let kept = 0;
  for (const [place, expression] of next.spec.sortingKey.entries()) {
    if (expression.key === old.spec.sortingKey[kept]?.key) {
      if (Boolean(old.spec.descending?.[kept]) !== Boolean(next.spec.descending?.[place]))
        throw refusal('cannot change a direction');
      kept++;
      continue;
    }
    for (const column of columnsUsed([expression], next.columns)) {
      const { name } = column;
      if (survivors.includes(name))
        throw refusal(`can add only columns that the same ALTER adds, and ${name} is not one`);
      if (column.definition.default) throw refusal(`cannot add ${name}, which has a default`);
      if (
        otherMembers(column, next.columns).some((other) => survivors.includes(other.name) || other.definition.default)
      )
        throw refusal(`cannot add ${name}, whose arrays have the lengths of the rest of its Nested`);
    }
  }
}

/** Gives the columns, by their new names, whose stored values must be converted. */
export function checkColumnChanges(old: Design, next: Design, commands: readonly AlterCommand[]): string[] {
  if (commands.some(({ kind }) => kind === 'modifyOrderBy')) checkSortingKey(old, next, commands);
  return old.columns.filter(isStored).flatMap((column) => {
    const name = fateOf(column.name, commands, old.definition.columns);
    const successor = next.columns.find((each) => each.name === name);
    checkKeyColumn(column, successor, old);
    if (!successor || !isStored(successor) || isRelabelling(column.type, successor.type)) return [];
    checkConversion(column, successor, old.spec.timeZone);
    return successor.name;
  });
}

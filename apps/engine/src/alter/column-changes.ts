// Which changes of a MergeTree table's columns are allowed, and which of them need its parts rewritten.
import { MergeTreeError } from '@mt/bytes';
import { type DataType, isNullable, makeCast } from '@mt/columns';
import { inputsOf } from '@mt/query';
import type { AlterCommand } from '@mt/sql';
import { isStored, type TableColumn } from '../tables/columns.js';
import type { Design } from '../tables/merge-tree/design.js';
import { keyColumnsOf } from '../tables/merge-tree/validate.js';
import { fateOf } from './definition.js';

const SAME_BYTES = [
  'Date UInt16',
  'UInt16 Date',
  'DateTime UInt32',
  'UInt32 DateTime',
  'DateTime DateTime',
  'Enum8 Int8',
  'Enum16 Int16',
];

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
  return SAME_BYTES.includes([from, to].map(({ name }) => name.replace(/\(.*/s, '')).join(' '));
}

function forbidden(name: string, reason: string): MergeTreeError {
  return new MergeTreeError(
    'ALTER_OF_COLUMN_IS_FORBIDDEN',
    `The column ${name} cannot be altered that way, as ${reason}`,
  );
}

/** The order of rows, the primary index and the partitions' names must all stay right. */
function checkKeyColumn(old: TableColumn, next: TableColumn | undefined, { spec, schema }: Design): void {
  const { name, type } = old;
  const isOfEngine = schema.engine?.inputs?.includes(name) && (schema.engine.picksRows || spec.graphiteRules);
  if (!keyColumnsOf(spec).includes(name) && !isOfEngine) return;
  const reason = keyColumnsOf(spec).includes(name) ? 'a key uses it' : 'the engine uses it';
  if (next?.name !== name || !isStored(next) || !isRelabelling(type, next.type)) throw forbidden(name, reason);
  if (type.name === next.type.name) return;
  const computed = [...spec.sortingKey, ...spec.partitionKey].filter(({ kind }) => kind !== 'input');
  const namesPartition =
    inputsOf(spec.partitionKey).some((used) => used.name === name) &&
    [type, next.type].some(({ kind }) => kind === 'Date');
  if (namesPartition || inputsOf(computed).some((used) => used.name === name)) throw forbidden(name, reason);
}

function checkConversion(old: TableColumn, next: TableColumn, timeZone: string): void {
  if (isNullable(old.type) && !isNullable(next.type) && !next.definition.default)
    throw new MergeTreeError(
      'BAD_ARGUMENTS',
      `The column ${old.name} may hold NULL, so it needs a DEFAULT to become ${next.type.name}`,
    );
  makeCast(old.type, next.type, { timeZone });
}

/** The parts are sorted by the new key only if what it adds is the same in all their rows. */
function checkSortingKey(old: Design, next: Design): void {
  const refusal = (reason: string): MergeTreeError => new MergeTreeError('BAD_ARGUMENTS', `MODIFY ORDER BY ${reason}`);
  let kept = 0;
  for (const [place, expression] of next.spec.sortingKey.entries()) {
    if (expression.key === old.spec.sortingKey[kept]?.key) {
      if (Boolean(old.spec.descending?.[kept++]) !== Boolean(next.spec.descending?.[place]))
        throw refusal('cannot change a direction');
      continue;
    }
    for (const { name } of inputsOf([expression])) {
      if (old.columns.some((column) => column.name === name))
        throw refusal(`can add only columns that the same ALTER adds, and ${name} is not one`);
      if (next.columns.some((column) => column.name === name && column.definition.default))
        throw refusal(`cannot add ${name}, which has a default`);
    }
  }
}

/** Gives the columns, by their new names, whose stored values must be converted. */
export function checkColumnChanges(old: Design, next: Design, commands: readonly AlterCommand[]): string[] {
  if (commands.some(({ kind }) => kind === 'modifyOrderBy')) checkSortingKey(old, next);
  return old.columns.filter(isStored).flatMap((column) => {
    const name = fateOf(column.name, commands, old.definition.columns);
    const successor = next.columns.find((each) => each.name === name);
    checkKeyColumn(column, successor, old);
    if (!successor || !isStored(successor) || isRelabelling(column.type, successor.type)) return [];
    checkConversion(column, successor, old.spec.timeZone);
    return successor.name;
  });
}

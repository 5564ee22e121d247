// A table as a plain list of rows. Every value is held as its text, but an Enum's as its number, and NULL as null.
// A row keeps its values by the column's object, so a rename or a drop needs to touch no row.

export const NAMES = ['a', 'b', 'c', 'd', 'e', 'f'];
export const PLAIN_TYPES = ['UInt8', 'UInt16', 'Int64', 'Nullable(UInt16)', 'String', 'LowCardinality(String)'];
const LIMITS = { UInt8: 255, UInt16: 65535, Int64: Infinity, 'Nullable(UInt16)': 65535 };

export const quoted = ({ name }) => `\`${name}\``;
export const isNumeric = ({ type }) => type in LIMITS;
export const isMember = ({ name }) => name.startsWith('n.');

export function typeText({ type, members }) {
  return members ? `Enum8(${members.map((name, index) => `'${name}' = ${index + 1}`).join(', ')})` : type;
}

/** A number that any change to the value's text is likely to change, and the SQL for the same. */
export const digest = (text) => ((text.charCodeAt(text.length - 1) || 0) + text.length) % 200;
export const textSql = (column) => `ifNull(toString(${quoted(column)}), '~')`;
export const digestSql = (column) => `(ascii(reverse(${textSql(column)})) + length(${textSql(column)})) % 200`;

export function defaultText({ kind, input, added, parameter, isVolatile }) {
  if (isVolatile) return `${kind} rand() % 200`;
  // Nothing can be indexed by a constant.
  if (!input) return `${kind} ${kind === 'ALIAS' ? 'id % 3 + ' : ''}${added}`;
  // The parameter has one of the names that columns take, so that a rename can collide with it.
  if (parameter) return `${kind} arraySum(arrayMap(${parameter} -> ${parameter} + ${digestSql(input)}, [${added}]))`;
  return `${kind} ${digestSql(input)} + ${added}`;
}

export function columnText(column) {
  if (isMember(column)) return `${quoted(column)} Array(UInt8) ${column.items ? `DEFAULT [${column.items}]` : ''}`;
  return `${quoted(column)} ${typeText(column)} ${column.default ? defaultText(column.default) : ''}`;
}

/** Stands for a value that a volatile default gave. The model learns it when it is first read. */
export const UNKNOWN = Symbol('unknown');

export class Model {
  columns = [];
  rows = [];
  detachedRows = [];
  /** Each index and projection, by its name: its kind, and the column that it is over. */
  derived = new Map();
  /** Columns that the sorting key has gained. They hold zeros, and can no longer be changed. */
  keyColumns = [];
  viewed = undefined;
  /** How many rows have ever been inserted with each `k`, which a materialized view counts. */
  insertedByKey = new Map();
  nextId = 1;

  get stored() {
    return this.columns.filter((column) => column.default?.kind !== 'ALIAS');
  }

  get members() {
    return this.columns.filter(isMember);
  }

  get freeNames() {
    return NAMES.filter((name) => !this.columns.some((column) => column.name === name));
  }

  text(row, column) {
    const value = column.default?.kind === 'ALIAS' ? this.defaultOf(row, column) : row.values.get(column);
    if (value === null) return '~';
    if (value === UNKNOWN) return value;
    return column.members ? column.members[value - 1] : Array.isArray(value) ? `[${value}]` : value;
  }

  defaultOf(row, column) {
    if (isMember(column)) {
      const sibling = this.members.find((other) => other !== column && row.values.has(other));
      const items = column.items ?? [];
      return sibling ? row.values.get(sibling).map((_, index) => items[index] ?? 0) : items;
    }
    if (!column.default)
      return column.members ? 1 : column.type.startsWith('Nullable') ? null : isNumeric(column) ? '0' : '';
    const { kind, input, added, isVolatile } = column.default;
    if (isVolatile) return UNKNOWN;
    if (input) this.complete(row, input);
    return String((input ? digest(this.text(row, input)) : kind === 'ALIAS' ? row.id % 3 : 0) + added);
  }

  /** Gives a row its default for a column that it has no value for. */
  complete(row, column) {
    if (this.stored.includes(column) && !row.values.has(column)) row.values.set(column, this.defaultOf(row, column));
  }

  completeAll(rows = this.rows) {
    for (const row of rows) for (const column of this.columns) this.complete(row, column);
  }

  /** Whether a column's default needs another, at any depth. */
  needs(column, other) {
    const input = column.default?.input;
    return input !== undefined && (input === other || this.needs(input, other));
  }

  isNeeded(column) {
    return this.columns.some((other) => other.default?.input === column);
  }

  /** After a change of values, the MATERIALIZED columns that follow from them are computed again. */
  recompute(row, changed) {
    for (const column of this.columns) {
      if (column.default?.input !== changed) continue;
      if (column.default.kind === 'DEFAULT') continue;
      if (column.default.kind === 'MATERIALIZED') row.values.set(column, this.defaultOf(row, column));
      this.recompute(row, column);
    }
  }

  /** The value as another type, or `undefined` if it has none. */
  converted(row, column, type) {
    const value = column.members && type in LIMITS ? String(row.values.get(column)) : row.values.get(column);
    if (value === null) return type.startsWith('Nullable') ? null : undefined;
    if (!(type in LIMITS)) return this.text(row, column);
    if (value === '' && type.startsWith('Nullable')) return null;
    return /^\d+$/.test(value) && Number(value) <= LIMITS[type] ? value : undefined;
  }
}

// The list in parentheses of a CREATE TABLE: columns, indexes, projections and constraints.

import { call, EMPTY_SELECT, identifier, operator } from '../tree/build.js';
import type {
  ColumnDefinition,
  ConstraintDefinition,
  IndexDefinition,
  ProjectionDefinition,
  TableElements,
} from '../tree/definition.js';
import type { Call, Expression } from '../tree/expression.js';
import type { Select } from '../tree/query.js';
import { parseNameWithArguments } from './call.js';
import type { Cursor } from './cursor.js';
import { parseDataType } from './data-type.js';
import { parseExpression } from './expression.js';
import { parseNumber } from './operand.js';
import { parseSelect } from './select.js';
import { parseSettings } from './settings.js';

type ElementList = TableElements & { readonly primaryKey?: Expression };

export const NO_ELEMENTS: ElementList = { columns: [], indexes: [], projections: [], constraints: [] };

/** Words that may follow a column's name where its type is left out. */
const NOT_A_TYPE = new Set(
  `DEFAULT MATERIALIZED ALIAS EPHEMERAL COMMENT CODEC STATISTICS TTL SETTINGS NULL NOT PRIMARY FIRST AFTER`.split(' '),
);
const AFTER_BARE_EPHEMERAL = [',', ')', ';', 'COMMENT', 'CODEC', 'TTL', 'FIRST', 'AFTER'];

export function parseCallList(cursor: Cursor): Call[] {
  return cursor.inParentheses(() => cursor.list(parseNameWithArguments));
}

function parseColumnProperty(cursor: Cursor): Partial<ColumnDefinition> | undefined {
  const kind = cursor.acceptOne('default', 'materialized', 'alias', 'ephemeral');
  if (kind) {
    const isBare =
      kind === 'ephemeral' && (cursor.peek().kind === 'end' || AFTER_BARE_EPHEMERAL.includes(cursor.peek().key));
    return { default: { kind, expression: isBare ? undefined : parseExpression(cursor) } };
  }
  if (cursor.accept('NULL')) return { nullable: true };
  if (cursor.accept('NOT NULL')) return { nullable: false };
  if (cursor.accept('COMMENT')) return { comment: cursor.string() };
  if (cursor.accept('CODEC')) return { codecs: parseCallList(cursor) };
  if (cursor.accept('STATISTICS')) return { statistics: parseCallList(cursor) };
  if (cursor.accept('TTL')) return { ttl: parseExpression(cursor) };
  if (cursor.at('COLLATE') || cursor.at('AUTO_INCREMENT')) throw cursor.unsupported(`${cursor.peek().key} on a column`);
  if (!cursor.at('SETTINGS (')) return undefined;
  cursor.next();
  return { settings: cursor.inParentheses(parseSettings) };
}

/** A column that says PRIMARY KEY is added to `keyColumns`; without that list it may not. */
export function parseColumn(cursor: Cursor, keyColumns?: Expression[]): ColumnDefinition {
  const { position } = cursor;
  return parseColumnBody(cursor, cursor.dottedName(), position, keyColumns);
}

export function parseColumnBody(
  cursor: Cursor,
  name: string,
  position: number,
  keyColumns?: Expression[],
): ColumnDefinition {
  const type = cursor.atName() && !NOT_A_TYPE.has(cursor.peek().key) ? parseDataType(cursor) : undefined;
  const column: ColumnDefinition = { name, type, position };
  for (;;) {
    if (keyColumns && cursor.accept('PRIMARY KEY')) keyColumns.push(identifier(name));
    const property = parseColumnProperty(cursor);
    if (!property) return column;
    const repeated = Object.keys(property).find((key) => key in column);
    if (repeated) throw cursor.error(`the column ${name} to have only one "${repeated}" clause`);
    Object.assign(column, property);
  }
}

const WHOLE_PART = 100_000_000n;

/** What follows the index's name. */
export function parseIndexBody(cursor: Cursor, name: string): IndexDefinition {
  const { position } = cursor;
  const expression = parseExpression(cursor);
  cursor.expect('TYPE');
  const type = parseNameWithArguments(cursor);
  const given = cursor.after('GRANULARITY', parseNumber)?.value;
  const typeName = type.name.toLowerCase();
  // A text index always covers its whole part, whatever is written.
  const granularity =
    typeName === 'text' ? WHOLE_PART : (given ?? (typeName === 'vector_similarity' ? WHOLE_PART : 1n));
  if (typeof granularity !== 'bigint' || granularity < 0n) throw cursor.error('a whole number after GRANULARITY');
  return { name, expression, type, granularity: Number(granularity), position };
}

export function parseIndex(cursor: Cursor): IndexDefinition {
  return parseIndexBody(cursor, cursor.name('an index name'));
}

export function parseProjection(cursor: Cursor): ProjectionDefinition {
  const { position } = cursor;
  const name = cursor.name('a projection name');
  const isIndex = cursor.accept('INDEX');
  const query = isIndex ? parseProjectionIndex(cursor) : cursor.inParentheses(parseProjectionQuery);
  if (cursor.at('WITH SETTINGS')) throw cursor.unsupported('PROJECTION … WITH SETTINGS');
  return { name, query, position, ...(isIndex && { isIndex }) };
}

function parseProjectionIndex(cursor: Cursor): Select {
  const orderBy = cursor.list(parseExpression).map((expression) => ({ expression, descending: false }));
  cursor.expect('TYPE');
  const type = cursor.name('a type of projection');
  if (type.toLowerCase() !== 'basic') throw cursor.unsupported(`A projection of the type ${type}`);
  return { ...EMPTY_SELECT, columns: [identifier('_part_offset')], orderBy };
}

function parseProjectionQuery(cursor: Cursor): Select {
  const query = parseSelect(cursor);
  const { distinct, from, prewhere, withTotals, having, qualify, limit, offset, limitBy, groupBy, orderBy } = query;
  const hasOtherClause =
    [distinct, from, prewhere, withTotals, having, qualify, limit, offset, limitBy].some(Boolean) ||
    query.windows.length + query.settings.length > 0;
  const hasModifier =
    (groupBy && (groupBy.kind !== 'keys' || groupBy.modifier)) ||
    orderBy.some(({ descending, nulls, collation, fill }) => descending || nulls || collation || fill);
  if (hasOtherClause || hasModifier) throw cursor.error('a projection to have only a plain GROUP BY or ORDER BY');
  return query;
}

export function parseConstraint(cursor: Cursor): ConstraintDefinition {
  return {
    position: cursor.position,
    name: cursor.name('a constraint name'),
    kind: cursor.expectOne('check', 'assume'),
    expression: parseExpression(cursor),
  };
}

/** `index UInt8` is a column, where `INDEX i x TYPE minmax` is not. */
function atIndex(cursor: Cursor): boolean {
  if (!cursor.at('INDEX')) return false;
  for (let ahead = 2, depth = 0; depth >= 0; ahead++) {
    const { kind, key } = cursor.peek(ahead);
    if (kind === 'end' || (depth === 0 && key === ',')) break;
    if (depth === 0 && key === 'TYPE') return true;
    if (key === '(' || key === '[') depth++;
    if (key === ')' || key === ']') depth--;
  }
  return false;
}

export function parseTableElements(cursor: Cursor): ElementList {
  const columns: ColumnDefinition[] = [];
  const indexes: IndexDefinition[] = [];
  const projections: ProjectionDefinition[] = [];
  const constraints: ConstraintDefinition[] = [];
  const keyColumns: Expression[] = [];
  const primaryKeys: Expression[] = [];
  cursor.expect('(');
  cursor.listUntil(')', () => {
    if (atIndex(cursor) && cursor.accept('INDEX')) indexes.push(parseIndex(cursor));
    else if (cursor.accept('PROJECTION')) projections.push(parseProjection(cursor));
    else if (cursor.accept('CONSTRAINT')) constraints.push(parseConstraint(cursor));
    else if (cursor.accept('PRIMARY KEY')) primaryKeys.push(parseExpression(cursor));
    else if (cursor.at('FOREIGN KEY')) throw cursor.unsupported('FOREIGN KEY');
    else columns.push(parseColumn(cursor, keyColumns));
  });
  if (keyColumns.length > 0) primaryKeys.push((keyColumns.length === 1 ? call : operator)('tuple', ...keyColumns));
  if (primaryKeys.length > 1) throw cursor.invalid('A table has more than one primary key');
  return { columns, indexes, projections, constraints, primaryKey: primaryKeys[0] };
}

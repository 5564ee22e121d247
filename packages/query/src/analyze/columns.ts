// Finds the column, or the part of one, that a dotted name means.
import { MergeTreeError } from '@mt/bytes';
import { containsType, type DataType, findSubcolumn, isNullable, isSemiStructured, unwrapType } from '@mt/columns';
import type { Identifier } from '@mt/sql';
import type { Environment } from '../environment.js';
import { makeCall } from '../expression/build.js';
import { type Expression, input } from '../expression/expression.js';
import { literalConstant } from './literals.js';
import { expressionOf, type Scope, type ScopeTable } from './scope.js';

function memberOf(container: Expression, name: string, environment: Environment): Expression | undefined {
  const call = (functionName: string, ...more: Expression[]): Expression =>
    makeCall(functionName, [container, ...more], environment);
  const { type } = container;
  if (name === 'null' && isNullable(type)) return call('isNull');
  if (name === 'size0' && 'item' in type) return call('length');
  if (name === 'size' && unwrapType(type).kind === 'String') return call('length');
  if (type.kind === 'Map' && (name === 'keys' || name === 'values'))
    return call(name === 'keys' ? 'mapKeys' : 'mapValues');
  let inner: DataType = unwrapType(type);
  while (inner.kind === 'Array') inner = inner.item;
  if (inner.kind !== 'Tuple') return undefined;
  const place = inner.names ? inner.names.indexOf(name) + 1 : Number(name);
  return place >= 1 && place <= inner.elements.length
    ? call('tupleElement', literalConstant(BigInt(place)))
    : undefined;
}

/** Follows a path such as `size0` or `a.b` into a value. */
export function followPath(
  start: Expression,
  path: readonly string[],
  environment: Environment,
): Expression | undefined {
  if (path.length === 0) return start;
  // The path of a JSON is one name, however many dots it has.
  if (containsType(start.type, isSemiStructured))
    return (
      findSubcolumn(start.type, path.join('.')) &&
      makeCall('getSubcolumn', [start, literalConstant(path.join('.'))], environment)
    );
  const member = memberOf(start, path[0], environment);
  return member && followPath(member, path.slice(1), environment);
}

/** The longest leading run of parts that `find` knows as one name, and then the rest as a path. */
function byPrefix(
  parts: readonly string[],
  find: (name: string) => Expression | undefined,
  environment: Environment,
): Expression | undefined {
  for (let count = parts.length; count > 0; count--) {
    const start = find(parts.slice(0, count).join('.'));
    const found = start && followPath(start, parts.slice(count), environment);
    if (found) return found;
  }
  return undefined;
}

function columnOfTable(table: ScopeTable, parts: readonly string[], environment: Environment): Expression | undefined {
  const find = (name: string): Expression | undefined => {
    const column = table.columns.find((each) => each.name === name);
    const type = column ? undefined : table.subcolumnType?.(name);
    return type ? input({ name, type }) : column && expressionOf(column);
  };
  return byPrefix(parts, find, environment);
}

export function startsWithQualifier(parts: readonly string[], qualifier: readonly string[]): boolean {
  return qualifier.every((part, index) => parts[index] === part);
}

/** The arrays `n.x` and `n.y` of a flattened Nested, put together again as `n`. */
function wholeNested(scope: Scope, parts: readonly string[]): Expression | undefined {
  const { environment } = scope.context;
  const prefix = `${parts.join('.')}.`;
  for (const { columns } of scope.tables) {
    const members = columns.filter(({ name }) => name.startsWith(prefix));
    if (members.length === 0 || members.some(({ expression }) => expression.type.kind !== 'Array')) continue;
    const names = makeCall(
      'array',
      members.map(({ name }) => literalConstant(name.slice(prefix.length))),
      environment,
    );
    return makeCall('nested', [names, ...members.map(expressionOf)], environment);
  }
  return undefined;
}

export function findColumn(scope: Scope, parts: readonly string[]): Expression | undefined {
  return findDeclared(scope, parts) ?? wholeNested(scope, parts);
}

/** Whether a name is qualified only by what a table was called before it got its alias, as `t.a` is with `FROM t AS u`. */
function usesHiddenName({ tables }: Scope, parts: readonly string[]): boolean {
  const places = tables.flatMap(({ qualifiers, hasAlias }) =>
    qualifiers.flatMap((qualifier, place) =>
      qualifier.length < parts.length && startsWithQualifier(parts, qualifier) ? [hasAlias === true && place > 0] : [],
    ),
  );
  return places.length > 0 && places.every(Boolean);
}

/** `findColumn`, but a name that an alias hides here is first looked for in the queries around. */
export function findNearestColumn(scope: Scope, node: Identifier, inner: Scope = scope): Expression | undefined {
  const outer = scope.findOuter && usesHiddenName(scope, node.parts) ? scope.findOuter(node, inner) : undefined;
  return outer ?? findColumn(scope, node.parts);
}

/** Of several tables with a column of the name, the first has it. */
export function findDeclared(scope: Scope, writtenParts: readonly string[]): Expression | undefined {
  const { environment } = scope.context;
  const parts = writtenParts.flatMap((part) => part.split('.'));
  const joined = byPrefix(parts, (name) => scope.joinedColumns.get(name), environment);
  if (joined) return joined;
  const candidates = [
    ...scope.tables.map((table) => ({ table, rest: parts })),
    ...scope.tables.flatMap((table) =>
      table.qualifiers
        .filter((qualifier) => startsWithQualifier(writtenParts, qualifier))
        .map((qualifier) => ({ table, rest: writtenParts.slice(qualifier.length) })),
    ),
  ];
  for (const { table, rest } of candidates) {
    const found = columnOfTable(table, rest, environment);
    if (found) return found;
  }
  return undefined;
}

const MAX_LISTED_COLUMNS = 30;

/** The error for a name that nothing in the scope has. */
export function unknownColumn(node: Identifier, scope: Scope): Error {
  const name = node.parts.join('.');
  for (let outer = scope.parent; outer; outer = outer.parent) {
    if (!findColumn(outer, node.parts)) continue;
    const message = `A lateral subquery is not supported: ${name} is a column of a table beside it in FROM`;
    return scope.error('NOT_IMPLEMENTED', message, node);
  }
  const known = scope.tables.flatMap(({ columns }) =>
    columns.flatMap((each) => (each.isHidden || each.denial ? [] : each.name)),
  );
  const shown = known.length > MAX_LISTED_COLUMNS ? [...known.slice(0, MAX_LISTED_COLUMNS), '…'] : known;
  const listed = known.length > 0 ? `; the columns are ${shown.join(', ')}` : '';
  return new MergeTreeError('UNKNOWN_IDENTIFIER', `Unknown column ${name}${scope.placeOf(node)}${listed}`);
}

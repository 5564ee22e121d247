// Expands `*`, `t.*` and `COLUMNS(…)`.
import { unwrapType } from '@mt/columns';
import {
  type Call,
  columnName,
  formatExpression,
  identifier,
  type Lambda,
  type Matcher,
  type Expression as Syntax,
  type Transformer,
} from '@mt/sql';
import { makeCall } from '../expression/build.js';
import type { Expression } from '../expression/expression.js';
import { findColumn, startsWithQualifier } from './columns.js';
import { literalConstant } from './literals.js';
import type { Scope, ScopeTable } from './scope.js';

/** A matched column: the name that its result has, and either what it is or the syntax that says so. */
export type Match = {
  readonly name: string;
  /** The functions of APPLY, in turn. */
  readonly applied?: readonly Lambda[];
  readonly denial?: Error;
} & ({ readonly expression: Expression } | { readonly syntax: Syntax });

function matchesPattern(name: string, pattern: string, scope: Scope): boolean {
  const found = makeCall('match', [literalConstant(name), literalConstant(pattern)], scope.context.environment);
  if (found.kind !== 'constant') throw scope.error('CANNOT_COMPILE_REGEXP', `Cannot compile the pattern ${pattern}`);
  return found.value === 1;
}

/** The name of a column in a result: qualified if an earlier table has one of the same name, or any other of three or more. */
export function visibleName(scope: Scope, table: ScopeTable, name: string): string {
  const { tables } = scope;
  const rivals = tables.length > 2 ? tables.filter((other) => other !== table) : tables.slice(0, tables.indexOf(table));
  const isTaken = rivals.some(({ columns }) => columns.some((column) => column.name === name));
  return isTaken && table.qualifiers.length > 0 ? `${table.qualifiers[0].join('.')}.${name}` : name;
}

function everyColumn(scope: Scope): Match[] {
  const isShared = (name: string): boolean => scope.usingNames.includes(name);
  const shared = scope.usingNames.map((name) => ({ name, expression: findColumn(scope, [name]) as Expression }));
  const others = scope.tables.flatMap((table) =>
    table.columns
      .filter(({ name, isHidden }) => !isHidden && !isShared(name))
      .map(({ name, expression, denial }) => ({ name: visibleName(scope, table, name), expression, denial })),
  );
  return [...shared, ...others];
}

function qualifiedColumns(matcher: Matcher, scope: Scope): Match[] {
  const { qualifier } = matcher;
  const table = scope.tables.find(({ qualifiers }) =>
    qualifiers.some((each) => each.length === qualifier.length && startsWithQualifier(qualifier, each)),
  );
  if (table)
    return table.columns
      .filter(({ isHidden }) => !isHidden)
      .map(({ name, expression, denial }) => ({ name: visibleName(scope, table, name), expression, denial }));
  const tuple = findColumn(scope, qualifier) ?? scope.analyzeAlias?.(qualifier.join('.'));
  const type = tuple && unwrapType(tuple.type);
  if (type?.kind !== 'Tuple')
    throw scope.error('UNKNOWN_IDENTIFIER', `No table or tuple is named ${qualifier.join('.')}`, matcher);
  const members = type.names ?? type.elements.map((_, index) => String(index + 1));
  return members.map((member) => ({
    name: [...qualifier, member].join('.'),
    syntax: identifier(...qualifier, member),
  }));
}

const APPLIED = '\0applied';

function renamed(node: Syntax, parameter: string, name: string): Syntax {
  if (node.kind === 'call') return { ...node, args: node.args.map((argument) => renamed(argument, parameter, name)) };
  return node.kind === 'identifier' && node.parts.join('.') === parameter ? identifier(name) : node;
}

function applyTo(match: Match, applied: Call | Lambda): Match {
  const lambda: Lambda =
    applied.kind === 'lambda'
      ? applied
      : { kind: 'lambda', parameters: [APPLIED], body: { ...applied, args: [identifier(APPLIED)] } };
  const name = columnName(renamed(lambda.body, lambda.parameters[0], 'applied__')).replaceAll(
    'applied__',
    () => match.name,
  );
  return { ...match, name, applied: [...(match.applied ?? []), lambda] };
}

export function isUntuple(node: Syntax): node is Call {
  return node.kind === 'call' && node.name === 'untuple' && node.args.length === 1;
}

/** The elements of the tuple that `untuple` was given. */
export function untuple(node: Call, tuple: Expression, scope: Scope): Match[] {
  const type = unwrapType(tuple.type);
  if (type.kind !== 'Tuple') throw scope.error('UNSUPPORTED_METHOD', `untuple takes a tuple, not ${type.name}`, node);
  return type.elements.map((_, index) => {
    const member = type.names?.[index] ?? String(index + 1);
    return {
      name: node.alias ? `${node.alias}.${member}` : `tupleElement(${columnName(node.args[0])}, '${member}')`,
      expression: makeCall('tupleElement', [tuple, literalConstant(BigInt(index + 1))], scope.context.environment),
    };
  });
}

function transform(matches: Match[], transformer: Transformer, scope: Scope): Match[] {
  if (transformer.kind === 'apply') return matches.map((match) => applyTo(match, transformer.function));
  const names = transformer.kind === 'except' ? transformer.names : transformer.replacements.map(({ alias }) => alias);
  const missing = names.find((name) => !matches.some((match) => match.name === name));
  if (transformer.strict && missing !== undefined)
    throw scope.error('BAD_ARGUMENTS', `No matched column is named ${missing}`);
  if (transformer.kind === 'except') {
    const { pattern } = transformer;
    return matches.filter(
      ({ name }) => !names.includes(name) && (pattern === undefined || !matchesPattern(name, pattern, scope)),
    );
  }
  return matches.map((match) => {
    const replacement = transformer.replacements.find(({ alias }) => alias === match.name);
    return replacement ? { name: match.name, syntax: { ...replacement, alias: undefined } } : match;
  });
}

export function expandMatcher(matcher: Matcher, scope: Scope): Match[] {
  const { columns, pattern, qualifier, transformers } = matcher;
  let matches: Match[] | undefined = columns?.map((syntax) => ({ name: formatExpression(syntax), syntax }));
  matches ??= qualifier.length > 0 ? qualifiedColumns(matcher, scope) : everyColumn(scope);
  if (pattern !== undefined) matches = matches.filter(({ name }) => matchesPattern(name, pattern, scope));
  const transformed = transformers.reduce((result, transformer) => transform(result, transformer, scope), matches);
  for (const { denial } of transformed) if (denial) throw denial;
  return transformed;
}

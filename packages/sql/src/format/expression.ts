import { BINARY_OPERATORS } from '../operators.js';
import type { Call, Expression, Lambda, Matcher, Setting, Transformer } from '../tree/expression.js';
import { type Layout, words } from './layout.js';
import { writeQuery } from './query.js';
import { formatLiteral, quoteName, quoteString } from './quote.js';
import { writeWindow } from './window.js';

/** ClickHouse prints these as calls, however they were written. */
const PRINTED_AS_CALLS = ['concat', 'intDiv', 'match'];
const SPELLINGS = new Map(
  BINARY_OPERATORS.filter(({ functionName }) => !PRINTED_AS_CALLS.includes(functionName))
    .map(({ functionName, spelling }) => [functionName, spelling] as const)
    .reverse(),
);

export function writeExpression(expression: Expression, layout: Layout): string {
  const bare = writeBare(expression, layout);
  const text = expression.parenthesized ? `(${bare})` : bare;
  return expression.alias === undefined ? text : `${text} AS ${quoteName(expression.alias)}`;
}

export function writeExpressions(expressions: readonly Expression[], layout: Layout): string {
  return expressions.map((expression) => writeExpression(expression, layout)).join(', ');
}

/** For a place where the grammar takes an alias only inside parentheses. */
export function writeClosed(expression: Expression, layout: Layout): string {
  if (expression.alias === undefined) return writeExpression(expression, layout);
  return `(${writeExpression({ ...expression, parenthesized: false }, layout)})`;
}

/** An operator under another one is always put in parentheses, whatever their precedence. */
function writeOperand(expression: Expression, layout: Layout): string {
  const isOpen = expression.kind === 'lambda' || (expression.kind === 'call' && isOpenOperator(expression));
  return writeClosed(isOpen ? { ...expression, parenthesized: true } : expression, layout);
}

/** Whether it prints as a prefix, infix or postfix operator, and so has no brackets of its own. */
function isOpenOperator({ name, args, isOperator }: Call): boolean {
  if (!isOperator) return false;
  if (args.length === 1) return ['not', 'negate', 'isNull', 'isNotNull'].includes(name);
  return SPELLINGS.has(name) && (args.length === 2 || (args.length > 2 && (name === 'and' || name === 'or')));
}

const JSON_STEP = /^[:^@]`(?:[^`\\]|\\.)*`$/s;

function writeJsonStep(step: string): string {
  const name = step.slice(2, -1);
  return /^\w+$/.test(name) ? step[0] + quoteName(name) : step;
}

function writeBare(expression: Expression, layout: Layout): string {
  switch (expression.kind) {
    case 'literal':
      return formatLiteral(expression.value);
    case 'identifier':
      return expression.parts
        .map((part, index) => (index > 0 && JSON_STEP.test(part) ? writeJsonStep(part) : quoteName(part)))
        .join('.');
    case 'parameter':
      return `{${quoteName(expression.name)}:${expression.type}}`;
    case 'subquery':
      return layout.block((inner) => writeQuery(expression.query, inner));
    case 'lambda':
      return writeLambda(expression, layout);
    case 'matcher':
      return writeMatcher(expression, layout);
    case 'call':
      if (isOpenOperator(expression)) return writeOperator(expression, layout);
      return (expression.isOperator && writeBrackets(expression, layout)) || writeCall(expression, layout);
  }
}

function writeLambda({ parameters, body }: Lambda, layout: Layout): string {
  const names = parameters.map(quoteName).join(', ');
  return `${parameters.length === 1 ? names : `(${names})`} -> ${writeOperand(body, layout)}`;
}

/** Without parentheses, a sign or a dot would become part of a number. */
function writeBesideSign(expression: Expression, layout: Layout): string {
  const isNumber = expression.kind === 'literal' && ['bigint', 'number'].includes(typeof expression.value);
  return writeOperand(isNumber ? { ...expression, parenthesized: true } : expression, layout);
}

function writeOperator({ name, args }: Call, layout: Layout): string {
  const [first, second] = args;
  if (name === 'negate') return `-${writeBesideSign(first, layout)}`;
  if (name === 'not') return `NOT ${writeOperand(first, layout)}`;
  if (name === 'isNull') return `${writeOperand(first, layout)} IS NULL`;
  if (name === 'isNotNull') return `${writeOperand(first, layout)} IS NOT NULL`;
  const spelling = SPELLINGS.get(name);
  const isLoneItem = spelling?.endsWith('IN') && (second.kind === 'identifier' || second.kind === 'literal');
  const operands = isLoneItem ? [first, { ...second, parenthesized: true }] : args;
  return operands.map((operand) => writeOperand(operand, layout)).join(` ${spelling} `);
}

function writeBrackets({ name, args }: Call, layout: Layout): string | undefined {
  if (name === 'array') return `[${writeExpressions(args, layout)}]`;
  if (name === 'tuple') return args.length === 1 ? undefined : `(${writeExpressions(args, layout)})`;
  if (args.length !== 2) return undefined;
  const [subject, key] = args;
  if (name === 'arrayElement') return `${writeBesideSign(subject, layout)}[${writeExpression(key, layout)}]`;
  const isPosition =
    name === 'tupleElement' && key.kind === 'literal' && typeof key.value === 'bigint' && key.value >= 0n;
  return isPosition ? `${writeBesideSign(subject, layout)}.${key.value}` : undefined;
}

export function writeFunctionName(name: string): string {
  return /^(?:not|values)$/i.test(name) ? name : quoteName(name);
}

function writeCall({ name, parameters, args, nulls, over }: Call, layout: Layout): string {
  const lists = parameters ? [parameters, args] : [args];
  return words(
    writeFunctionName(name) + lists.map((list) => `(${writeExpressions(list, layout)})`).join(''),
    nulls && `${nulls.toUpperCase()} NULLS`,
    over && `OVER ${typeof over === 'string' ? quoteName(over) : writeWindow(over, layout)}`,
  );
}

/** An engine, codec or index type, which has no parentheses unless it has arguments. */
export function writeNameWithArguments({ name, args }: Call, layout: Layout): string {
  return writeFunctionName(name) + (args.length === 0 ? '' : `(${writeExpressions(args, layout)})`);
}

function writeMatcher({ qualifier, pattern, columns, transformers }: Matcher, layout: Layout): string {
  const selection = columns ? writeExpressions(columns, layout) : pattern !== undefined && quoteString(pattern);
  const head = [...qualifier.map(quoteName), selection ? `COLUMNS(${selection})` : '*'].join('.');
  return words(head, ...transformers.map((transformer) => writeTransformer(transformer, layout)));
}

function writeTransformer(transformer: Transformer, layout: Layout): string {
  if (transformer.kind === 'apply') {
    const applied = transformer.function;
    if (applied.kind === 'lambda') return `APPLY (${writeLambda(applied, layout)})`;
    return `APPLY ${writeNameWithArguments({ ...applied, args: applied.parameters ?? [] }, layout)}`;
  }
  const head = words(transformer.kind.toUpperCase(), transformer.strict && 'STRICT');
  if (transformer.kind === 'replace') return `${head} (${writeExpressions(transformer.replacements, layout)})`;
  if (transformer.pattern !== undefined) return `${head} ${quoteString(transformer.pattern)}`;
  const names = transformer.names.map(quoteName).join(', ');
  return `${head} ${transformer.names.length === 1 ? names : `(${names})`}`;
}

export function writeSettings(settings: readonly Setting[], layout: Layout): string {
  return settings
    .map(({ name, value }) => `${quoteName(name)} = ${value ? writeClosed(value, layout) : 'DEFAULT'}`)
    .join(', ');
}

export function writeSettingsClause(settings: readonly Setting[] | undefined, layout: Layout): string {
  return settings?.length ? `SETTINGS ${writeSettings(settings, layout)}` : '';
}

/** `keyword expression`, or nothing without the expression. */
export function writeClause(keyword: string, expression: Expression | undefined, layout: Layout): string {
  return expression ? `${keyword} ${writeClosed(expression, layout)}` : '';
}

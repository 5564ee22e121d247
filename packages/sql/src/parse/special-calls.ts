// Calls with keywords among their arguments. Each rule starts after the opening parenthesis.

import { call, literal } from '../tree/build.js';
import type { Call, Expression } from '../tree/expression.js';
import { parseArguments } from './call.js';
import type { Cursor } from './cursor.js';
import { parseDataType } from './data-type.js';
import { parseAliased, parseExpression, withAlias } from './expression.js';
import { timeUnit } from './special-forms.js';

type Rule = (cursor: Cursor, name: string) => Expression;

const DATE_PARTS = new Map([
  ['Day', 'toDayOfMonth'],
  ['Week', 'toISOWeek'],
  ['EPOCH', 'toUnixTimestamp'],
  ['DOW', 'toDayOfWeek'],
  ['ISODOW', 'toDayOfWeek'],
  ['DOY', 'toDayOfYear'],
  ['ISOYEAR', 'toISOYear'],
]);
const TRIM_FUNCTIONS = { both: 'trimBoth', leading: 'trimLeft', trailing: 'trimRight' } as const;

/** Ends a call whose first arguments are known. */
function finish(cursor: Cursor, name: string, ...first: Expression[]): Call {
  if (!cursor.accept(',') && !cursor.at(')')) throw cursor.error('a comma or )');
  return { kind: 'call', name, args: [...first, ...cursor.listUntil(')', parseAliased)] };
}

function parseCast(cursor: Cursor): Expression {
  let value = parseExpression(cursor);
  const aliasAt = cursor.at('AS') ? 1 : 0;
  if (cursor.atName(aliasAt) && ['AS', ','].includes(cursor.peek(aliasAt + 1).key)) value = withAlias(cursor, value);
  if (cursor.accept('AS')) return finish(cursor, 'CAST', value, literal(parseDataType(cursor)));
  if (!cursor.at(',')) throw cursor.error('AS or a comma');
  return finish(cursor, 'CAST', value);
}

function parseExtract(cursor: Cursor, name: string): Expression {
  if (cursor.peek(1).key !== 'FROM') return { kind: 'call', name, args: parseArguments(cursor) };
  const { key } = cursor.peek();
  const unit = timeUnit(key);
  const functionName = DATE_PARTS.get(unit ?? key) ?? (unit && `to${unit}`);
  if (!functionName) throw cursor.error('a part of a date, such as YEAR');
  cursor.expect(`${key} FROM`);
  return finish(cursor, functionName, parseAliased(cursor));
}

function parseSubstring(cursor: Cursor): Expression {
  const args = [parseAliased(cursor)];
  if (cursor.acceptOne('from', ',')) args.push(parseAliased(cursor));
  if (cursor.accept('FOR')) args.push(parseAliased(cursor));
  return finish(cursor, 'substring', ...args);
}

function parseOverlay(cursor: Cursor, name: string): Expression {
  if (cursor.at(')')) return finish(cursor, name);
  const text = parseExpression(cursor);
  if (!cursor.accept('PLACING')) return finish(cursor, name, withAlias(cursor, text));
  const args = [text, parseExpression(cursor)];
  cursor.expect('FROM');
  args.push(parseExpression(cursor));
  if (cursor.accept('FOR')) args.push(parseExpression(cursor));
  return finish(cursor, name, ...args);
}

function parseTrim(cursor: Cursor): Expression {
  const side = cursor.acceptOne('both', 'leading', 'trailing');
  const name = TRIM_FUNCTIONS[side ?? 'both'];
  if (side && cursor.accept('FROM')) return finish(cursor, name, parseAliased(cursor));
  const first = parseAliased(cursor);
  return cursor.accept('FROM') ? finish(cursor, name, parseAliased(cursor), first) : finish(cursor, name, first);
}

function parsePosition(cursor: Cursor): Expression {
  const first = parseAliased(cursor);
  const isStandardForm = cursor.at(')') && first.kind === 'call' && first.name === 'in';
  return isStandardForm ? finish(cursor, 'position', first.args[1], first.args[0]) : finish(cursor, 'position', first);
}

function acceptUnitArgument(cursor: Cursor): string | undefined {
  const { key } = cursor.peek();
  return timeUnit(key) && cursor.accept(`${key} ,`) ? timeUnit(key) : undefined;
}

function parseDateDiff(cursor: Cursor): Expression {
  const unit = acceptUnitArgument(cursor);
  const args = parseArguments(cursor);
  return { kind: 'call', name: 'dateDiff', args: unit ? [literal(unit.toLowerCase()), ...args] : args };
}

/** `DATE_ADD(DAY, 1, d)` and `DATE_ADD(d, INTERVAL 1 DAY)`. */
function dateShift(functionName: string): Rule {
  return (cursor) => {
    const unit = acceptUnitArgument(cursor);
    const first = parseAliased(cursor);
    cursor.expect(',');
    const second = parseAliased(cursor);
    cursor.expect(')');
    return unit ? call(functionName, second, call(`toInterval${unit}`, first)) : call(functionName, first, second);
  };
}

function spelled(spellings: string, rule: Rule): [string, Rule][] {
  return spellings.split(' ').map((spelling) => [spelling, rule]);
}

export const SPECIAL_CALLS: ReadonlyMap<string, Rule> = new Map([
  ['CAST', parseCast],
  ['EXTRACT', parseExtract],
  ['SUBSTRING', parseSubstring],
  ...spelled('OVERLAY OVERLAYUTF8', parseOverlay),
  ['TRIM', parseTrim],
  ['LTRIM', (cursor) => finish(cursor, 'trimLeft', parseAliased(cursor))],
  ['RTRIM', (cursor) => finish(cursor, 'trimRight', parseAliased(cursor))],
  ['POSITION', parsePosition],
  ['EXISTS', (cursor) => ({ kind: 'call', name: 'exists', args: parseArguments(cursor) })],
  ...spelled('DATEDIFF DATE_DIFF TIMESTAMPDIFF TIMESTAMP_DIFF', parseDateDiff),
  ...spelled('DATEADD DATE_ADD TIMESTAMPADD TIMESTAMP_ADD', dateShift('plus')),
  ...spelled('DATESUB DATE_SUB TIMESTAMPSUB TIMESTAMP_SUB', dateShift('minus')),
]);

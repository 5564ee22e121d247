// Operands that open with a keyword: CASE, INTERVAL, DATE '…' and TIMESTAMP '…'.

import { call, literal, operator } from '../tree/build.js';
import type { Call, Expression } from '../tree/expression.js';
import type { Cursor } from './cursor.js';
import { parseAliased, parseExpression } from './expression.js';
import { numberLiteral } from './literals.js';

const UNIT_ABBREVIATIONS: Readonly<Record<string, readonly string[]>> = {
  Nanosecond: ['NS'],
  Microsecond: ['MCS'],
  Millisecond: ['MS'],
  Second: ['SS', 'S'],
  Minute: ['MI', 'N'],
  Hour: ['HH', 'H'],
  Day: ['DD', 'D'],
  Week: ['WK', 'WW'],
  Month: ['MM', 'M'],
  Quarter: ['QQ', 'Q'],
  Year: ['YYYY', 'YY'],
};

const UNITS = new Map(
  Object.entries(UNIT_ABBREVIATIONS).flatMap(([unit, abbreviations]) => {
    const word = unit.toUpperCase();
    return [word, `${word}S`, `SQL_TSI_${word}`, ...abbreviations].map((spelling) => [spelling, unit] as const);
  }),
);

/** Gives `Day` for DAY, DAYS, DD and so on. */
export function timeUnit(word: string): string | undefined {
  return UNITS.get(word);
}

/** Keywords are not reserved, so these may be columns too. What comes next tells which. */
const AFTER_A_COLUMN = new Set(', ) ] ; . = == != <> < > <= >= * / % :: AS FROM IS IN AND OR ASC DESC'.split(' '));

export function parseKeywordForm(cursor: Cursor): Expression | undefined {
  const { key } = cursor.peek();
  const following = cursor.peek(1);
  if (following.kind === 'end' || AFTER_A_COLUMN.has(following.key)) return undefined;
  if (cursor.accept('CASE')) return parseCase(cursor);
  if (key === 'INTERVAL' && atInterval(cursor)) return parseInterval(cursor);
  if (following.kind !== 'string' || (key !== 'DATE' && key !== 'TIMESTAMP')) return undefined;
  cursor.next();
  return call(key === 'DATE' ? 'toDate' : 'toDateTime', literal(cursor.stringBytes()));
}

function parseCase(cursor: Cursor): Call {
  const subject = cursor.at('WHEN') ? undefined : parseAliased(cursor);
  const args = subject ? [subject] : [];
  do {
    cursor.expect('WHEN');
    args.push(parseAliased(cursor));
    cursor.expect('THEN');
    args.push(parseAliased(cursor));
  } while (cursor.at('WHEN'));
  args.push(cursor.after('ELSE', parseAliased) ?? literal(null));
  cursor.expect('END');
  return { kind: 'call', name: subject ? 'caseWithExpression' : 'multiIf', args };
}

/** An interval has a string, or a unit before the list item ends. */
function atInterval(cursor: Cursor): boolean {
  if (['string', 'number'].includes(cursor.peek(1).kind)) return true;
  for (let ahead = 1, depth = 0; depth >= 0; ahead++) {
    const { kind, key } = cursor.peek(ahead);
    if (kind === 'end' || (depth === 0 && (key === ',' || key === 'FROM'))) break;
    if (depth === 0 && ahead > 1 && timeUnit(key)) return true;
    if (key === '(') depth++;
    if (key === ')') depth--;
  }
  return false;
}

function parseInterval(cursor: Cursor): Expression {
  cursor.expect('INTERVAL');
  if (cursor.peek().kind === 'string' && !timeUnit(cursor.peek(1).key)) return parseIntervalText(cursor);
  let amount = parseExpression(cursor);
  if (cursor.accept('AS')) amount = { ...amount, alias: cursor.name() };
  const unit = timeUnit(cursor.peek().key);
  if (!unit) throw cursor.error('a unit of time, such as DAY');
  cursor.next();
  return call(`toInterval${unit}`, amount);
}

/** `'2 day'`, or `'1 year 2 month'`, which is a tuple of intervals. */
function parseIntervalText(cursor: Cursor): Expression {
  const { position } = cursor;
  const words = cursor.peek().text.slice(1, -1).trim().toUpperCase().split(/\s+/);
  const intervals: Call[] = [];
  for (let index = 0; index < words.length; index += 2) {
    const amount = /^([+-]?)(\d+)$/.exec(words[index]);
    const unit = timeUnit(words[index + 1]);
    if (!amount || !unit) throw cursor.error("an interval such as '2 day'");
    intervals.push(call(`toInterval${unit}`, numberLiteral(amount[2], amount[1] === '-', position)));
  }
  cursor.next();
  return intervals.length === 1 ? intervals[0] : { ...operator('tuple'), args: intervals };
}

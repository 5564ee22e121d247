// Finds the places in SQL where a secret may stand. It takes any text, as a statement that is running may not parse.
import { STRING } from '../config/secrets.js';

const TOKEN = new RegExp(
  String.raw`${STRING}|\$(\w*)\$.*?\$\1\$|\x60[^\x60]*\x60|"[^"]*"|--[^\n]*|/\*.*?\*/|\w+|\S`,
  'gs',
);
const IS_COMMENT = /^(--|\/\*)/;
const IS_STRING = /^['$]./s;
const ENDS_FROM =
  /^(SELECT|ARRAY|PREWHERE|WHERE|GROUP|HAVING|WINDOW|QUALIFY|ORDER|LIMIT|SETTINGS|UNION|INTERSECT|EXCEPT)$/;
const ENDS_SETTING = /^(,|;|AS|COMMENT|EMPTY|POPULATE|SETTINGS|FORMAT)$/;

export type Range = readonly [start: number, end: number];

export interface WrittenCall {
  readonly name: string;
  /** Whether it follows `ENGINE =`, or stands where a table may. */
  readonly role?: 'engine' | 'table';
  readonly args: readonly Range[];
}

export interface Assignment {
  readonly name: string;
  readonly value: Range;
  readonly isString: boolean;
}

export interface Outline {
  readonly calls: readonly WrittenCall[];
  readonly strings: readonly Range[];
  /** Those of a table, in its CREATE or in an ALTER. */
  readonly settings: readonly Assignment[];
  readonly engineName: string | undefined;
}

interface Token {
  readonly text: string;
  /** The same in upper case, to be compared with keywords. */
  readonly word: string;
  readonly range: Range;
  /** How many brackets are around it. */
  readonly depth: number;
}

const opens = ({ text }: Token): boolean => text === '(' || text === '[';
const closes = ({ text }: Token): boolean => text === ')' || text === ']';
const nameOf = (token: Token | undefined): string => token?.text.replace(/^[`"]|[`"]$/g, '') ?? '';

function tokensOf(sql: string): Token[] {
  const tokens: Token[] = [];
  let depth = 0;
  for (const { 0: text, index } of sql.matchAll(TOKEN)) {
    if (IS_COMMENT.test(text)) continue;
    if (text === ')' || text === ']') depth = Math.max(depth - 1, 0);
    tokens.push({ text, word: text.toUpperCase(), range: [index, index + text.length], depth });
    if (text === '(' || text === '[') depth++;
  }
  return tokens;
}

/** The tokens outside all brackets, up to the query. In a query, `engine` can only be a column. */
function headOf(tokens: readonly Token[]): Token[] {
  const outer = tokens.filter(({ depth }) => depth === 0);
  const end = outer.findIndex(
    ({ word }, place) => (word === 'SELECT' || word === 'WITH') && (place === 0 || outer[place - 1].word === 'AS'),
  );
  return end < 0 ? outer : outer.slice(0, end);
}

/** The tokens that may name the engine, the likeliest first: a table or a key may be called `engine` too. */
function engineTokens(head: readonly Token[]): Token[] {
  const after = (place: number): boolean => head[place - 1]?.word === 'ENGINE';
  return [
    ...head.filter((_, place) => head[place - 1]?.text === '=' && after(place - 1)),
    ...head.filter(({ word }, place) => after(place) && /^[\w`"]/.test(word) && word !== 'ENGINE'),
  ];
}

function settingsIn(head: readonly Token[], textLength: number): Assignment[] {
  const first = head.findIndex(({ word }) => word === 'SETTINGS' || word === 'SETTING');
  const clause = first < 0 ? [] : head.slice(first);
  return clause.flatMap(({ text }, place) => {
    const value = clause[place + 1];
    // The arguments of a call, such as `disk(…)`, have rules of their own.
    if (text !== '=' || !value || clause[place + 2]?.text === '(') return [];
    let last = place + 1;
    while (last + 1 < clause.length && !ENDS_SETTING.test(clause[last + 1].word)) last++;
    const end = opens(clause[last]) ? textLength : clause[last].range[1];
    return {
      name: nameOf(clause[place - 1]),
      value: [value.range[0], end] as const,
      isString: IS_STRING.test(value.text),
    };
  });
}

/** The tokens that stand where a table function may. */
function tableTokens(tokens: readonly Token[], head: readonly Token[]): Set<Token> {
  const found = new Set(head.filter((_, place) => ['AS', 'FUNCTION'].includes(head[place - 1]?.word)));
  const isInFrom: boolean[] = [];
  for (const [place, token] of tokens.entries()) {
    const { word, depth } = token;
    const before = tokens[place - 1]?.word;
    const starts = (word === 'FROM' && before !== 'DISTINCT') || (word === 'JOIN' && before !== 'ARRAY');
    if (opens(token)) isInFrom[depth + 1] = false;
    if (starts || ENDS_FROM.test(word)) isInFrom[depth] = starts;
    if (starts || (word === ',' && isInFrom[depth])) found.add(tokens[place + 1]);
  }
  return found;
}

function callsIn(
  tokens: readonly Token[],
  textLength: number,
  roleOf: (name: Token) => WrittenCall['role'],
): WrittenCall[] {
  const calls: WrittenCall[] = [];
  const open: { readonly args: Range[]; start: number }[] = [];
  for (const [place, token] of tokens.entries()) {
    const inner = open.at(-1);
    if (inner && (token.text === ',' || closes(token))) {
      inner.args.push([inner.start, token.range[0]]);
      inner.start = token.range[1];
    }
    if (closes(token)) open.pop();
    if (!opens(token)) continue;
    const args: Range[] = [];
    const name = tokens[place - 1];
    open.push({ args, start: token.range[1] });
    if (token.text === '(' && name && /^[\w`"]/.test(name.text))
      calls.push({ name: nameOf(name), role: roleOf(name), args });
  }
  // A statement that is cut short may leave a call open.
  for (const { args, start } of open) args.push([start, textLength]);
  return calls;
}

export function outlineOf(sql: string): Outline {
  const tokens = tokensOf(sql);
  const head = headOf(tokens);
  const engines = ['ALTER', 'INSERT', 'DELETE', 'UPDATE'].includes(head[0]?.word) ? [] : engineTokens(head);
  const tables = tableTokens(tokens, head);
  const roleOf = (name: Token): WrittenCall['role'] =>
    engines.includes(name) ? 'engine' : tables.has(name) ? 'table' : undefined;
  return {
    calls: callsIn(tokens, sql.length, roleOf),
    strings: tokens.filter(({ text }) => IS_STRING.test(text)).map(({ range }) => range),
    settings: settingsIn(head, sql.length),
    engineName: engines.length > 0 ? nameOf(engines[0]) : undefined,
  };
}

/** About the first `length` characters. A string that goes on past them is ended there, so that it is still one. */
export function leadingTokens(sql: string, length: number): string {
  if (sql.length <= length) return sql;
  const head = sql.slice(0, length).replace(/[\\']$/, ' ');
  for (const { 0: text, index } of head.matchAll(TOKEN)) {
    if (text === "'") return `${head}'`;
    if (text === '$' && /^\$\w*\$/.test(head.slice(index))) return head.slice(0, index);
  }
  return head;
}

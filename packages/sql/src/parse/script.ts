import { MergeTreeError } from '@mt/bytes';
import { parseInsert } from './insert.js';
import { quotedEnd, readToken, skipBlank, type Token } from './lexer.js';
import { cursorAt } from './query.js';

function semicolonAfter(script: string, start: number): number {
  let token: Token = readToken(script, start);
  while (token.kind !== 'end' && token.key !== ';') token = readToken(script, token.end, token);
  return token.start;
}

/** An empty line that no further row follows. */
const AFTER_JSON_ROWS = /\n[ \t\r]*\n(?!\s*[[{,])/y;

function endOfJson(script: string, start: number): number {
  let at = start;
  for (let depth = 0, hasRows = false; at < script.length && script[at] !== ';'; ) {
    AFTER_JSON_ROWS.lastIndex = at;
    if (hasRows && depth === 0 && AFTER_JSON_ROWS.test(script)) break;
    depth += Number('[{'.includes(script[at])) - Number(']}'.includes(script[at]));
    hasRows ||= depth > 0;
    at = script[at] === '"' ? quotedEnd(script, at) : at + 1;
  }
  return at;
}

/** A line break between quotes ends no row of CSV. */
const CSV_ROW = /[^\n"]*(?:"(?:(?<=(?:[\n,;\t|] *|CSV\w* +)")[^"]*(?:""[^"]*)*")?[^\n"]*)*\n?/iy;
const ANY_ROW = /[^\n]*\n?/y;

/** Where the first empty line after a row is. */
function endOfRows(script: string, start: number, row: RegExp): number {
  for (row.lastIndex = start; row.lastIndex < script.length && row.test(script); )
    if (script[row.lastIndex] === '\n' || script.startsWith('\r\n', row.lastIndex)) return row.lastIndex;
  return script.length;
}

function endOfInsert(script: string, start: number): number {
  const cursor = cursorAt(script, start, { identifierParameter: (name) => name });
  const { source } = parseInsert(cursor);
  const dataStart = cursor.consumed;
  if (source.kind !== 'data' || source.format.toLowerCase() === 'values' || /^\s*(?:;|$)/.test(source.data)) {
    return semicolonAfter(script, dataStart);
  }
  if (/^(?:ND)?JSON/i.test(source.format)) return endOfJson(script, dataStart);
  const row = /^CSV/i.test(source.format) ? CSV_ROW : ANY_ROW;
  return endOfRows(script, dataStart, row);
}

function endOfStatement(script: string, start: number): number {
  try {
    return readToken(script, start).key === 'INSERT' ? endOfInsert(script, start) : semicolonAfter(script, start);
  } catch (error) {
    // The faulty statement is handed on, so that those before it run and its own parsing reports the fault.
    if (error instanceof MergeTreeError) return script.length;
    throw error;
  }
}

/**
 * Cuts a script at its semicolons, and drops empty statements. Inline data in a format such as CSV, where a semicolon
 * means nothing, ends at an empty line instead. JSON ends at either.
 */
export function splitStatements(script: string): string[] {
  const statements: string[] = [];
  for (let start = skipBlank(script, 0); start < script.length; ) {
    const end = endOfStatement(script, start);
    if (end > start) statements.push(script.slice(start, end));
    start = skipBlank(script, script[end] === ';' ? end + 1 : end);
  }
  return statements;
}

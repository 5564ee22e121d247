// Clients and applications match on the words of some of ClickHouse's errors. Those go first, and ours follow.
import { type ErrorName, MergeTreeError } from '@mt/bytes';
import { formatStatement } from '@mt/sql';
import { statementIn } from './statements.js';

/** It is given what the pattern captured of our message, and gives the whole text. */
type Wording = (captured: readonly string[], message: string, sql: string) => string;

const MAX_SCOPE_CHARACTERS = 300;

/** A statement with a string in it may hold a secret, and is not repeated. */
function scopeOf(sql: string): string {
  const statement = sql.length <= MAX_SCOPE_CHARACTERS ? statementIn(sql) : undefined;
  const text = statement && formatStatement(statement, { oneLine: true });
  return text && !text.includes("'") ? text : 'of the query';
}

/** In bytes, from 1. */
function positionOf(sql: string, line: number, column: number): number {
  const lines = sql.split('\n', line);
  return Buffer.byteLength([...lines.slice(0, -1), lines[lines.length - 1].slice(0, column - 1)].join('\n')) + 1;
}

function unknownTable([database, table, hint]: readonly string[], _: string, sql: string): string {
  const missing = `Table ${database}.${table} does not exist${hint}`;
  if (statementIn(sql)?.kind !== 'query') return missing;
  const written = sql.includes(database) ? `${database}.${table}` : table;
  return `Unknown table expression identifier '${written}' in scope ${scopeOf(sql)}. ${missing}`;
}

const before =
  (words: (captured: readonly string[], sql: string) => string): Wording =>
  (captured, message, sql) =>
    `${words(captured, sql)}. ${message}`;

const capitalized: Wording = ([rest]) => rest[0].toUpperCase() + rest.slice(1);

const BAD_INPUT = [/^[^:]*, line \d+/, before(() => 'Cannot parse input')] as const;

const WORDINGS: { readonly [Name in ErrorName]?: readonly [RegExp, Wording] } = {
  SYNTAX_ERROR: [
    /^Syntax error at line (\d+), column (\d+): (.*)/s,
    ([line, column, problem], _, sql) =>
      `Syntax error: failed at position ${positionOf(sql, Number(line), Number(column))} (line ${line}, col ${column}): ${problem}`,
  ],
  UNKNOWN_TABLE: [/^The table ([^.]+)\.(.+?) does not exist(.*)/s, unknownTable],
  UNKNOWN_DATABASE: [/^The (database .*)/s, capitalized],
  TABLE_ALREADY_EXISTS: [/^The (table .*)/s, capitalized],
  DATABASE_ALREADY_EXISTS: [/^The (database .*)/s, capitalized],
  UNKNOWN_IDENTIFIER: [
    /^Unknown column (.+?)(?: \(at |[;.] |$)/,
    before(([name], sql) => `Unknown expression identifier \`${name}\` in scope ${scopeOf(sql)}`),
  ],
  NO_SUCH_COLUMN_IN_TABLE: [/ no column (.+) to insert into/, before(([name]) => `No such column ${name} in table`)],
  UNKNOWN_FUNCTION: [/^Unknown function (\w+)/, before(([name]) => `Function with name \`${name}\` does not exist`)],
  UNKNOWN_SETTING: [/^Unknown setting (\w+)(.*)/s, ([name, hint]) => `Unknown setting '${name}'${hint}`],
  UNKNOWN_TYPE: [/^Unknown data type (.*)/s, ([rest]) => `Unknown data type family: ${rest}`],
  UNKNOWN_QUERY_PARAMETER: [/ the parameter (\w+)/, before(([name]) => `Substitution \`${name}\` is not set`)],
  CANNOT_PARSE_TEXT: BAD_INPUT,
  CANNOT_PARSE_INPUT_ASSERTION_FAILED: BAD_INPUT,
  TOO_LARGE_STRING_SIZE: [/ as (FixedString\(\d+\))$/, before(([type]) => `Too large value for ${type}`)],
  INCORRECT_DATA: [
    /: The type of (.+?) must be (.+?), found '(.+)';/,
    before(([name, wanted, found]) => `Type of '${name}' must be ${wanted}, not ${found}`),
  ],
  FUNCTION_THROW_IF_VALUE_IS_NON_ZERO: [
    /^In the function throwIf: (.*)/s,
    ([text]) =>
      `${text === 'the condition holds' ? "Value passed to 'throwIf' function is non-zero" : text}: while executing 'FUNCTION throwIf'`,
  ],
  READONLY: [/^Only reading/, before(() => 'Cannot execute query in readonly mode')],
  TIMEOUT_EXCEEDED: [/max_execution_time/, before(() => 'Timeout exceeded')],
  QUERY_WAS_CANCELLED: [/^/, before(() => 'Query was cancelled')],
  QUERY_WITH_SAME_ID_IS_ALREADY_RUNNING: [
    / the ID (.*) is running/s,
    ([id]) => `Query with id = ${id} is already running`,
  ],
};

/** Any other error is a fault of ours, which the server's operator hears of. */
export function asKnownError(error: unknown, onError?: (error: unknown) => void): MergeTreeError {
  if (error instanceof MergeTreeError) return error;
  onError?.(error);
  return new MergeTreeError('STD_EXCEPTION', error instanceof Error ? error.message : String(error));
}

/** What a client is told of an error of the statement `sql`. */
export function messageFor({ name, message }: MergeTreeError, sql = ''): string {
  const [pattern, wording] = WORDINGS[name] ?? [];
  const found = pattern?.exec(message);
  return found && wording ? wording(found.slice(1), message, sql) : message;
}

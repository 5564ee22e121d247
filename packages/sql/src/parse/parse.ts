import type { ColumnDefinition } from '../tree/definition.js';
import type { Expression } from '../tree/expression.js';
import type { Statement } from '../tree/statement.js';
import type { ParseOptions } from './cursor.js';
import { parseAliased } from './expression.js';
import { cursorAt } from './query.js';
import { endsInData, parseWholeStatement } from './statement.js';
import { parseColumn } from './table-elements.js';

/** Parses one statement, which a semicolon may end. For a script, see `splitStatements`. */
export function parseStatement(text: string, options?: ParseOptions): Statement {
  const cursor = cursorAt(text, 0, options);
  const statement = parseWholeStatement(cursor);
  if (endsInData(statement)) return statement;
  const isEnded = cursor.at(';');
  while (cursor.at(';')) cursor.next();
  if (cursor.peek().kind === 'end') return statement;
  throw cursor.error(isEnded ? 'only one statement' : 'another clause or the end of the statement');
}

export function parseExpression(text: string, options?: ParseOptions): Expression {
  const cursor = cursorAt(text, 0, options);
  const expression = parseAliased(cursor);
  if (cursor.peek().kind !== 'end') throw cursor.error('an operator or the end of the expression');
  return expression;
}

/** Parses a list of columns as CREATE TABLE has them, without its parentheses. */
export function parseColumns(text: string): ColumnDefinition[] {
  const cursor = cursorAt(text, 0);
  const columns = [parseColumn(cursor)];
  while (cursor.accept(',') && cursor.peek().kind !== 'end') columns.push(parseColumn(cursor));
  if (cursor.peek().kind !== 'end') throw cursor.error('a comma or the end of the columns');
  return columns;
}

import type { AlterCommand } from '../tree/alter.js';
import type { Expression } from '../tree/expression.js';
import type { Statement } from '../tree/statement.js';
import { writeAlterCommand } from './alter.js';
import { writeExpression } from './expression.js';
import { Layout } from './layout.js';
import { writeStatement } from './statement.js';

/** Lays a statement out as ClickHouse does in metadata files, or with `prettyTypes` as in SHOW CREATE TABLE. */
export function formatStatement(statement: Statement, { oneLine = false, prettyTypes = false } = {}): string {
  return writeStatement(statement, oneLine ? Layout.ONE_LINE : new Layout('', prettyTypes));
}

export function formatExpression(expression: Expression): string {
  return writeExpression(expression, Layout.ONE_LINE);
}

/** One command of an ALTER, as a mutation records it. */
export function formatAlterCommand(command: AlterCommand): string {
  return writeAlterCommand(command, Layout.ONE_LINE);
}

import { notSupported } from '@mt/bytes';
import type { Statement } from '@mt/sql';
import type { StatementContext } from '../statement-context.js';
import { checkTable } from './check-table.js';
import { createDatabase } from './create-database.js';
import { createTable } from './create-table.js';
import { drop, truncate } from './drop.js';
import { explain } from './explain.js';
import { insert } from './insert.js';
import { optimize } from './optimize.js';
import type { Output } from './output.js';
import { select } from './select.js';
import { set, use } from './session.js';
import { system } from './system.js';

type Handler<Handled> = (statement: Handled, context: StatementContext) => Promise<Output | undefined>;

const HANDLERS: { readonly [Kind in Statement['kind']]?: Handler<Statement & { readonly kind: Kind }> } = {
  query: select,
  insert,
  createTable,
  createDatabase,
  drop,
  truncate,
  optimize,
  checkTable,
  set,
  use,
  system,
  explain,
};

/** Gives the statement's rows, if it is of a kind that has any. A write is durable by the time this resolves. */
export function dispatch(statement: Statement, context: StatementContext): Promise<Output | undefined> {
  const handler = HANDLERS[statement.kind] as Handler<Statement> | undefined;
  if (!handler) throw notSupported(statement.kind.replace(/[A-Z]/g, ' $&').toUpperCase());
  return handler(statement, context);
}

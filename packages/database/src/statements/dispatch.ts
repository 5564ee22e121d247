import { MergeTreeError, notSupported } from '@mt/bytes';
import type { Statement } from '@mt/sql';
import type { StatementContext } from '../context/statement-context.js';
import type { Output } from '../interfaces/output.js';
import { alter, changeRows } from './alter.js';
import { checkTable } from './check-table.js';
import { createDatabase } from './create-database.js';
import { createTable } from './create-table.js';
import { createView } from './create-view.js';
import { describe } from './describe.js';
import { detach, drop, truncate } from './drop.js';
import { explain } from './explain.js';
import { insert } from './insert.js';
import { killMutation } from './kill-mutation.js';
import { killQuery } from './kill-query.js';
import { optimize } from './optimize.js';
import { rename } from './rename.js';
import { select } from './select.js';
import { set, use } from './session.js';
import { exists, show, showCreate } from './show.js';
import { system } from './system.js';
import { createFunction, inlineUserFunctions, withStandardSpelling } from './user-functions.js';

type Handler<Handled> = (statement: Handled, context: StatementContext) => Promise<Output | undefined>;

const HANDLERS: { readonly [Kind in Statement['kind']]?: Handler<Statement & { readonly kind: Kind }> } = {
  query: select,
  insert,
  createTable,
  createDatabase,
  createView,
  createFunction,
  rename,
  exchange: rename,
  detach,
  drop,
  truncate,
  optimize,
  alter,
  delete: changeRows,
  update: changeRows,
  killMutation,
  checkTable,
  set,
  use,
  system,
  explain,
  show,
  showCreate,
  exists,
  describe,
  killQuery,
};

const READING_KINDS: readonly Statement['kind'][] = [
  'query',
  'explain',
  'show',
  'showCreate',
  'describe',
  'exists',
  'checkTable',
  'use',
];

const STORED_KINDS: readonly Statement['kind'][] = ['createTable', 'createView', 'alter'];

/** Under `readonly = 2`, settings can still be changed. */
export function refuseIfReadonly(kind: Statement['kind'], { settings, run }: StatementContext): void {
  const level = run.session.settings.readonly || run.readonlyLevel || settings.readonly;
  if (level > 0 && !READING_KINDS.includes(kind) && !(kind === 'set' && level > 1))
    throw new MergeTreeError('READONLY', `Only reading is allowed, as the setting readonly is ${level}`);
}

/** Gives the statement's rows, if it is of a kind that has any. A write is durable by the time this resolves. */
export function dispatch(statement: Statement, context: StatementContext): Promise<Output | undefined> {
  const handler = HANDLERS[statement.kind] as Handler<Statement> | undefined;
  if (!handler) throw notSupported(statement.kind.replace(/[A-Z]/g, ' $&').toUpperCase());
  refuseIfReadonly(statement.kind, context);
  if (!STORED_KINDS.includes(statement.kind)) return handler(statement, context);
  const { instance } = context;
  return handler(withStandardSpelling(inlineUserFunctions(statement, instance), instance), context);
}

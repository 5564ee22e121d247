import { MergeTreeError, notSupported } from '@mt/bytes';
import { lazyModule } from '@mt/bytes/internal';
import type { Statement } from '@mt/sql';
import type { StatementContext } from '../context/statement-context.js';
import type { Output } from '../interfaces/output.js';
import { select } from './select.js';
import { set, use } from './session.js';
import { onThisMachine } from './single-node.js';
import { createFunction, inlineUserFunctions, withStandardSpelling } from './user-functions.js';

type Handler<Handled> = (statement: Handled, context: StatementContext) => Promise<Output | undefined>;

const other = lazyModule(() => import('./others.js'));
const access = lazyModule(() => import('../access/index.js'));
const backup = lazyModule(() => import('../backup/index.js'));
const authorize = access('authorize');

const HANDLERS: { readonly [Kind in Statement['kind']]?: Handler<Statement & { readonly kind: Kind }> } = {
  query: select,
  insert: other('insert'),
  createTable: other('createTable'),
  createDatabase: other('createDatabase'),
  createView: other('createView'),
  createFunction,
  rename: other('rename'),
  exchange: other('rename'),
  detach: other('detach'),
  drop: other('drop'),
  truncate: other('truncate'),
  optimize: other('optimize'),
  alter: other('alter'),
  delete: other('changeRows'),
  update: other('changeRows'),
  killMutation: other('killMutation'),
  checkTable: other('checkTable'),
  set,
  use,
  system: other('system'),
  explain: other('explain'),
  show: other('show'),
  showCreate: other('showCreate'),
  exists: other('exists'),
  describe: other('describe'),
  killQuery: other('killQuery'),
  createAccess: access('defineAccess'),
  alterAccess: access('defineAccess'),
  dropAccess: access('defineAccess'),
  grant: access('grant'),
  revoke: access('grant'),
  checkGrant: access('checkGrant'),
  setRole: access('setRole'),
  showAccess: access('showAccess'),
  backup: backup('backUp'),
  restore: backup('restore'),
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
  'checkGrant',
  'showAccess',
];

const STORED_KINDS: readonly Statement['kind'][] = ['createTable', 'createView', 'alter'];

/** Under `readonly = 2`, settings can still be changed. */
export function refuseIfReadonly(kind: Statement['kind'], { settings, run }: StatementContext): void {
  const level = run.session.settings.readonly || run.readonlyLevel || settings.readonly;
  if (level > 0 && !READING_KINDS.includes(kind) && !(kind === 'set' && level > 1))
    throw new MergeTreeError('READONLY', `Only reading is allowed, as the setting readonly is ${level}`);
}

const DEFINING_KINDS = /^(create|drop|detach|attach|undrop|alter|rename|exchange|truncate|optimize|restore)/;

/** A statement's own SETTINGS cannot lift what its session forbids. */
function refuseIfDefining(kind: Statement['kind'], { settings, run }: StatementContext): void {
  if (!(settings.allow_ddl && run.session.settings.allow_ddl) && DEFINING_KINDS.test(kind))
    throw new MergeTreeError('QUERY_IS_PROHIBITED', 'Definitions cannot be changed, as the setting allow_ddl is 0');
}

/** Gives the statement's rows, if it is of a kind that has any. A write is durable by the time this resolves. */
export async function dispatch(given: Statement, context: StatementContext): Promise<Output | undefined> {
  const statement = onThisMachine(given, context.instance);
  const handler = HANDLERS[statement.kind] as Handler<Statement> | undefined;
  if (!handler) throw notSupported(statement.kind.replace(/[A-Z]/g, ' $&').toUpperCase());
  if (context.run.rights) await authorize(statement, context.run.rights, context);
  refuseIfReadonly(statement.kind === 'setRole' && !statement.users ? 'use' : statement.kind, context);
  refuseIfDefining(statement.kind, context);
  if (!STORED_KINDS.includes(statement.kind)) return handler(statement, context);
  const { instance } = context;
  return handler(withStandardSpelling(inlineUserFunctions(statement, instance), instance), context);
}

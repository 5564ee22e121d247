// What each statement needs. The tables that a query reads are checked as they are resolved: see resolve/source.ts.

import type { Alter, AlterCommand, CreateView, Drop, Rename, Statement, System, TableName } from '@mt/sql';
import type { StatementContext } from '../context/statement-context.js';
import type { AccessPath, Rights } from '../interfaces/rights.js';
import { changesRowsOnly, isPartitionCommand } from '../syntax/alter-commands.js';
import { isBuiltInDatabase } from '../syntax/names.js';
import { findSyntax, namesIn } from '../syntax/walk.js';
import { findPrivilege, leavesOn, NAMED } from './privileges.js';
import { authorizeStoredQuery, authorizeStoredSql } from './stored-sql.js';

const FOR_COMMAND: Partial<Record<AlterCommand['kind'], string>> = {
  addColumn: 'ALTER ADD COLUMN',
  modifyColumn: 'ALTER MODIFY COLUMN',
  removeColumnProperty: 'ALTER MODIFY COLUMN',
  modifyColumnSettings: 'ALTER MODIFY COLUMN',
  resetColumnSettings: 'ALTER MODIFY COLUMN',
  renameColumn: 'ALTER RENAME COLUMN',
  commentColumn: 'ALTER COMMENT COLUMN',
  addIndex: 'ALTER ADD INDEX',
  addProjection: 'ALTER ADD PROJECTION',
  addConstraint: 'ALTER ADD CONSTRAINT',
  addStatistics: 'ALTER ADD STATISTICS',
  modifyStatistics: 'ALTER MODIFY STATISTICS',
  dropStatistics: 'ALTER DROP STATISTICS',
  clearStatistics: 'ALTER DROP STATISTICS',
  materializeStatistics: 'ALTER MATERIALIZE STATISTICS',
  modifyOrderBy: 'ALTER ORDER BY',
  modifySampleBy: 'ALTER SAMPLE BY',
  removeSampleBy: 'ALTER SAMPLE BY',
  modifyTtl: 'ALTER TTL',
  removeTtl: 'ALTER TTL',
  materializeTtl: 'ALTER MATERIALIZE TTL',
  modifySettings: 'ALTER SETTINGS',
  resetSettings: 'ALTER SETTINGS',
  modifyComment: 'ALTER MODIFY COMMENT',
  modifyQuery: 'ALTER VIEW MODIFY QUERY',
  modifyRefresh: 'ALTER VIEW MODIFY REFRESH',
  update: 'ALTER UPDATE',
  delete: 'ALTER DELETE',
  applyDeletedMask: 'ALTER DELETE',
  dropPartition: 'ALTER DELETE',
  detachPartition: 'ALTER DELETE',
  dropDetached: 'ALTER DELETE',
  replacePartition: 'ALTER DELETE',
  attachPartition: 'INSERT',
  movePartition: 'ALTER MOVE PARTITION',
  freeze: 'ALTER FREEZE PARTITION',
  unfreeze: 'ALTER FREEZE PARTITION',
};

class Authorizer {
  readonly #rights: Rights;
  readonly #context: StatementContext;

  constructor(rights: Rights, context: StatementContext) {
    this.#rights = rights;
    this.#context = context;
  }

  async statement(statement: Statement): Promise<void> {
    const rights = this.#rights;
    switch (statement.kind) {
      case 'insert':
        return statement.target.kind === 'table' ? this.#insert(statement.target.table) : undefined;
      // These read through tables that are checked, or check for themselves.
      case 'query':
      case 'explain':
      case 'set':
      case 'killQuery':
      case 'createAccess':
      case 'alterAccess':
      case 'dropAccess':
      case 'grant':
      case 'revoke':
      case 'checkGrant':
      case 'setRole':
      case 'showAccess':
        return;
      case 'use':
        return this.#see([statement.database]);
      case 'show':
        if (statement.table !== undefined)
          return this.#see(this.#path({ database: statement.database, name: statement.table }));
        return statement.database === undefined ? undefined : this.#see([statement.database]);
      case 'exists':
      case 'showCreate':
        if (statement.object === 'database') return this.#see([statement.name.name]);
        if (statement.kind === 'showCreate') return this.#seeColumns(statement.name);
        return this.#context.temporaryTable(statement.name) ? undefined : this.#see(this.#path(statement.name));
      case 'describe':
        return statement.source.kind === 'table' ? this.#seeColumns(statement.source.table) : undefined;
      case 'createDatabase':
        return rights.demand('CREATE DATABASE', [statement.name]);
      case 'createFunction':
        rights.demand('CREATE FUNCTION', []);
        if (statement.orReplace) rights.demand('DROP FUNCTION', []);
        return;
      case 'createTable':
      case 'createView':
        return this.#create(statement);
      case 'drop':
      case 'detach':
      case 'truncate':
        return this.#drop(statement);
      case 'rename':
      case 'exchange':
        return this.#rename(statement);
      case 'alter':
        return this.#alter(statement);
      case 'delete':
        return this.#alter({ kind: 'alter', table: statement.table, commands: [{ ...statement, kind: 'delete' }] });
      case 'update':
        return this.#alter({ kind: 'alter', table: statement.table, commands: [{ ...statement, kind: 'update' }] });
      case 'optimize':
        return this.#onRows('OPTIMIZE', statement.table);
      case 'checkTable':
        return this.#onRows('CHECK', statement.table);
      case 'system':
        return this.#system(statement);
      case 'killMutation':
        return rights.demand('ALTER UPDATE', []);
      // A statement that nobody has thought about is for those who may do anything.
      default:
        return rights.demand('ALL', []);
    }
  }

  #path(table: TableName): AccessPath {
    const { database, name } = this.#context.qualify(table);
    return [database, name];
  }

  #see(path: AccessPath): void {
    if (!isBuiltInDatabase(path[0]) && !this.#rights.sees(path))
      this.#rights.demand(path.length > 1 ? 'SHOW TABLES' : 'SHOW DATABASES', path);
  }

  #seeColumns(table: TableName): void {
    const path = this.#path(table);
    if (this.#context.temporaryTable(table) || isBuiltInDatabase(path[0])) return;
    if (!['SELECT', 'INSERT'].some((each) => this.#rights.allows(each, path)))
      this.#rights.demand('SHOW COLUMNS', path);
  }

  /** Its columns are checked once they are known. This much comes before `readonly` has its say, as in ClickHouse. */
  #insert(table: TableName): void {
    if (!this.#rights.allowsSome('INSERT', this.#path(table))) this.#on('INSERT', table);
  }

  #on(privilege: string, table: TableName, column?: string): void {
    if (!this.#context.temporaryTable(table))
      this.#rights.demand(privilege, [...this.#path(table), ...(column === undefined ? [] : [column])]);
  }

  /** What is done to the rows of a materialized view is done to the table after its TO. */
  async #onRows(privilege: string, table: TableName, column?: string): Promise<void> {
    this.#on(privilege, table, column);
    const entry = await this.#context.findEntry(table);
    const path = entry ? await this.#context.instance.catalog.pathToRows(entry) : [];
    for (const { definition, target } of path)
      if (definition.kind === 'createView' && definition.to && target) this.#on(privilege, target, column);
  }

  async #create(statement: Statement & { kind: 'createTable' | 'createView' }): Promise<void> {
    const { table, replace, uuid } = statement;
    const path = this.#path(table);
    // A UUID says whose files the table has.
    if (uuid) this.#rights.demand('ALL', []);
    if (statement.kind === 'createView') await this.#createView(statement);
    else if (statement.temporary) this.#rights.demand('CREATE TEMPORARY TABLE', []);
    else this.#rights.demand(statement.dictionary ? 'CREATE DICTIONARY' : 'CREATE TABLE', path);
    if (statement.kind === 'createTable' && statement.as?.kind === 'table') this.#seeColumns(statement.as.table);
    if (
      statement.kind === 'createTable' &&
      !statement.temporary &&
      (statement.clone || (statement.as?.kind === 'subquery' && !statement.empty))
    )
      this.#rights.demand('INSERT', path);
    if (replace && !(statement.kind === 'createTable' && statement.temporary))
      this.#rights.demand(await this.#toDrop(table, statement.kind === 'createView' ? 'view' : 'table'), path);
  }

  async #createView({ table, to, definer, security, innerUuid, columns }: CreateView): Promise<void> {
    const rights = this.#rights;
    rights.demand('CREATE VIEW', this.#path(table));
    if (innerUuid) rights.demand('ALL', []);
    if (to) for (const privilege of ['SELECT', 'INSERT']) await this.#onRows(privilege, this.#context.qualify(to));
    if (security === 'none') rights.demand('ALLOW SQL SECURITY NONE', []);
    if (definer && definer !== rights.user) rights.demand('SET DEFINER', [NAMED, definer]);
    await authorizeStoredSql(columns, this.#context);
  }

  /** It goes by what has the name, whatever the statement calls that. */
  async #toDrop(table: TableName, called: string): Promise<string> {
    const entry = await this.#context.findEntry(this.#context.qualify(table));
    return `DROP ${(entry ? (entry.isDictionary ? 'dictionary' : entry.isView ? 'view' : 'table') : called).toUpperCase()}`;
  }

  async #drop({ kind, object, names, temporary }: Drop): Promise<void> {
    for (const name of names) {
      if (object === 'function') this.#rights.demand('DROP FUNCTION', []);
      else if (object === 'database' || object === 'tables')
        this.#rights.demand(kind === 'truncate' && object === 'tables' ? 'TRUNCATE' : 'DROP DATABASE', [name.name]);
      else if (kind === 'truncate') await this.#onRows('TRUNCATE', name);
      else if (!temporary) this.#on(await this.#toDrop(name, object), name);
    }
  }

  /** Row policies go by names, so a table that has any for the user cannot be carried out from under them. */
  async #rename({ kind, object, pairs }: Rename): Promise<void> {
    const moves =
      kind === 'exchange'
        ? pairs.flatMap(({ from, to }) => [
            { from, to },
            { from: to, to: from },
          ])
        : pairs;
    for (const { from, to } of moves) {
      const [old, fresh] =
        object === 'database' ? [[from.name], [to.name]] : [from, to].map((name) => this.#path(name));
      const what = object === 'database' ? 'DATABASE' : 'TABLE';
      for (const privilege of ['SELECT', `DROP ${what}`]) this.#rights.demand(privilege, old);
      for (const privilege of ['INSERT', `CREATE ${what}`]) this.#rights.demand(privilege, fresh);
      const tables =
        object === 'database'
          ? (await this.#context.instance.catalog.tables(from.name)).map(({ name }) => name)
          : [this.#context.qualify(from)];
      for (const table of tables) this.#rights.demandWhole(table);
    }
  }

  async #alter({ table, commands }: Alter): Promise<void> {
    for (const command of commands) {
      const privilege =
        'element' in command
          ? `ALTER ${command.kind} ${command.element}`.toUpperCase()
          : (FOR_COMMAND[command.kind] ?? 'ALTER');
      const columns = command.kind === 'update' ? command.assignments.map(({ column }) => column) : [undefined];
      for (const column of columns)
        await (changesRowsOnly(command) || isPartitionCommand(command)
          ? this.#onRows(privilege, table, column)
          : this.#on(privilege, table, column));
      if (command.kind === 'replacePartition') await this.#onRows('INSERT', table);
      if (command.kind === 'modifySettings' && command.settings.some(({ name }) => name === 'disk'))
        this.#rights.demand('WRITE', []);
      if (command.kind === 'renameColumn' && !this.#context.temporaryTable(table))
        this.#keepHidden(table, [command.name]);
      if (command.kind === 'movePartition' && command.to.kind === 'table') {
        this.#rights.demandWhole(this.#context.qualify(table));
        await this.#onRows('ALTER DELETE', table);
        await this.#onRows('INSERT', command.to.table);
      }
      if (command.kind === 'modifyQuery') await authorizeStoredQuery(command.query, this.#context);
      else await this.#changeWith(command, table);
    }
  }

  async #changeWith(command: AlterCommand, table: TableName): Promise<void> {
    const entry = await this.#context.findEntry(table);
    const named = findSyntax(command, ({ kind }) => kind === 'identifier').flatMap((node) => namesIn(node));
    if (entry && !entry.isTemporary)
      this.#keepHidden(
        table,
        named.filter((name) => entry.definition.columns.some((column) => column.name === name)),
      );
    // A mutation's names are those of the session's database, and a definition's those of its table's.
    const database = changesRowsOnly(command) ? this.#context.database : this.#context.qualify(table).database;
    await authorizeStoredSql(command, this.#context.forStoredQuery(database));
  }

  /** Whoever may read some columns must not copy the others into those. */
  #keepHidden(table: TableName, columns: readonly string[]): void {
    const path = this.#path(table);
    if (this.#rights.allowsSome('SELECT', path))
      for (const column of columns) this.#rights.demand('SELECT', [...path, column]);
  }

  #system({ command, table }: System): void {
    const privilege = findPrivilege(/ VIEWS?$/.test(command) ? 'SYSTEM VIEWS' : `SYSTEM ${command}`)?.name ?? 'SYSTEM';
    const path = table ? this.#path(table) : [];
    this.#rights.demand(privilege, leavesOn(privilege, path).length > 0 ? path : []);
  }
}

export function authorize(statement: Statement, rights: Rights, context: StatementContext): Promise<void> {
  return new Authorizer(rights, context).statement(statement);
}

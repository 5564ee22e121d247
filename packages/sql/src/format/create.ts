import type { CreateDatabase, CreateTable, CreateView, StatementNode } from '../tree/statement.js';
import { writeComment, writeDictionaryClauses, writeElements, writeStorage } from './definition.js';
import { writeNameWithArguments } from './expression.js';
import { type Layout, words } from './layout.js';
import { writeQuery, writeTableName, writeTableSource } from './query.js';
import { quoteName, quoteString } from './quote.js';
import { writeRefresh } from './refresh.js';

const REPLACING_VERBS = { any: 'CREATE OR REPLACE', existing: 'REPLACE' };

export function writeCluster({ cluster }: StatementNode): string {
  return cluster === undefined ? '' : `ON CLUSTER ${quoteName(cluster)}`;
}

function writeHead(statement: CreateTable | CreateView | CreateDatabase, object: string, name: string): string {
  const replace = statement.kind !== 'createDatabase' && statement.replace;
  return words(
    statement.attach ? 'ATTACH' : replace ? REPLACING_VERBS[replace] : 'CREATE',
    object,
    statement.ifNotExists && 'IF NOT EXISTS',
    name,
    statement.uuid && `UUID ${quoteString(statement.uuid)}`,
    writeCluster(statement),
  );
}

export function writeCreateTable(statement: CreateTable, layout: Layout): string {
  const { as, temporary, table, storage, comment, empty, dictionary } = statement;
  const object = dictionary ? 'DICTIONARY' : temporary ? 'TEMPORARY TABLE' : 'TABLE';
  const elements = writeElements(statement, layout);
  const model = as && as.kind !== 'subquery' && words(statement.clone && 'CLONE', 'AS', writeTableSource(as, layout));
  return layout.lines(
    words(layout.lines(writeHead(statement, object, writeTableName(table)), elements), model),
    dictionary ? writeDictionaryClauses(dictionary, layout) : writeStorage(storage, layout),
    writeComment(comment),
    as?.kind === 'subquery' && words(empty && 'EMPTY', 'AS', writeQuery(as.query, layout)),
  );
}

export function writeCreateView(statement: CreateView, layout: Layout): string {
  const { materialized, table, innerUuid, to, definer, security, refresh } = statement;
  return layout.lines(
    words(
      layout.lines(
        writeHead(statement, materialized ? 'MATERIALIZED VIEW' : 'VIEW', writeTableName(table)),
        refresh && writeRefresh(refresh, layout),
      ),
      innerUuid && `TO INNER UUID ${quoteString(innerUuid)}`,
      to && `TO ${writeTableName(to)}`,
    ),
    writeElements(statement, layout),
    words(writeStorage(statement.storage, layout), statement.populate && 'POPULATE', statement.empty && 'EMPTY'),
    words(definer && `DEFINER = ${quoteName(definer)}`, security && `SQL SECURITY ${security.toUpperCase()}`),
    writeComment(statement.comment),
    `AS ${writeQuery(statement.query, layout)}`,
  );
}

export function writeCreateDatabase(statement: CreateDatabase, layout: Layout): string {
  return layout.lines(
    writeHead(statement, 'DATABASE', quoteName(statement.name)),
    statement.engine && `ENGINE = ${writeNameWithArguments(statement.engine, layout)}`,
    writeComment(statement.comment),
  );
}

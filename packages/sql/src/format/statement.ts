import type {
  Alter,
  CreateFunction,
  Describe,
  Drop,
  Exists,
  Explain,
  Insert,
  Optimize,
  Outfile,
  Rename,
  ShowCreate,
  ShowList,
  Statement,
  Update,
} from '../tree/statement.js';
import { writeDefineAccess, writeGrant, writeSetRole, writeShowAccess } from './access.js';
import { writeAlterCommand, writePartition, writeRowFilter } from './alter.js';
import { writeBackup } from './backup.js';
import { writeCluster, writeCreateDatabase, writeCreateTable, writeCreateView } from './create.js';
import { writeAssignments } from './definition.js';
import { writeClause, writeExpressions, writeSettings, writeSettingsClause } from './expression.js';
import { type Layout, words } from './layout.js';
import { writeQuery, writeTableName, writeTableSource } from './query.js';
import { quoteName, quoteString } from './quote.js';

export function writeStatement(statement: Statement, layout: Layout): string {
  const { outfile, format, settings } = statement;
  return layout.lines(
    writeBody(statement, layout),
    outfile && writeOutfile(outfile),
    format && `FORMAT ${quoteName(format)}`,
    statement.kind !== 'insert' && writeSettingsClause(settings, layout),
  );
}

function writeCompression(method: string | undefined): string {
  return method === undefined ? '' : `COMPRESSION ${quoteString(method)}`;
}

function writeOutfile({ path, mode, compression }: Outfile): string {
  return words('INTO OUTFILE', quoteString(path), mode?.toUpperCase(), writeCompression(compression));
}

function writeInsert({ target, columns, source, settings }: Insert, layout: Layout): string {
  const head = layout.lines(
    words(
      target.kind === 'function' ? 'INSERT INTO FUNCTION' : 'INSERT INTO',
      writeTableSource(target, layout),
      columns && `(${writeExpressions(columns, layout)})`,
      source.kind === 'file' && words('FROM INFILE', quoteString(source.path), writeCompression(source.compression)),
    ),
    writeSettingsClause(settings, layout),
  );
  if (source.kind === 'query') return layout.lines(head, writeQuery(source.query, layout));
  if (source.kind === 'file') return words(head, source.format && `FORMAT ${source.format}`);
  return `${head} FORMAT ${source.format}${source.data && `\n${source.data}`}`;
}

function writeDrop(drop: Drop): string {
  return words(
    words(drop.kind, drop.temporary && 'temporary', drop.object, drop.object === 'tables' && 'from').toUpperCase(),
    drop.ifExists && 'IF EXISTS',
    drop.ifEmpty && 'IF EMPTY',
    drop.names.map(writeTableName).join(', '),
    writeCluster(drop),
    drop.permanently && 'PERMANENTLY',
    drop.sync && 'SYNC',
  );
}

function writeRename(statement: Rename): string {
  const { kind, object, pairs } = statement;
  const link = kind === 'rename' ? 'TO' : 'AND';
  const items = pairs.map(({ from, to, ifExists }) =>
    words(ifExists && 'IF EXISTS', writeTableName(from), link, writeTableName(to)),
  );
  const exchanged = object === 'table' ? 'TABLES' : 'DICTIONARIES';
  return words(
    kind.toUpperCase(),
    kind === 'rename' ? object.toUpperCase() : exchanged,
    items.join(', '),
    writeCluster(statement),
  );
}

function writeOptimize(optimize: Optimize, layout: Layout): string {
  return words(
    `OPTIMIZE TABLE ${writeTableName(optimize.table)}`,
    writeCluster(optimize),
    writePartition(optimize.partition, layout),
    optimize.final && 'FINAL',
    optimize.deduplicate && 'DEDUPLICATE',
    optimize.cleanup && 'CLEANUP',
    optimize.deduplicateBy && `BY ${writeExpressions(optimize.deduplicateBy, layout)}`,
  );
}

function writeShow({ what, full, temporary, table, database, like, where, limit }: ShowList, layout: Layout): string {
  return words(
    words('show', full && 'full', temporary && 'temporary', what).toUpperCase(),
    table && `FROM ${quoteName(table)}`,
    database && `FROM ${quoteName(database)}`,
    like && words(like.negated && 'NOT', like.caseInsensitive ? 'ILIKE' : 'LIKE', quoteString(like.pattern)),
    writeClause('WHERE', where, layout),
    writeClause('LIMIT', limit, layout),
  );
}

function writeCreateFunction(statement: CreateFunction, layout: Layout): string {
  return words(
    statement.orReplace ? 'CREATE OR REPLACE FUNCTION' : 'CREATE FUNCTION',
    statement.ifNotExists && 'IF NOT EXISTS',
    quoteName(statement.name),
    writeCluster(statement),
    writeClause('AS', statement.definition, layout),
  );
}

function writeAlter(statement: Alter, layout: Layout): string {
  const { inner } = layout;
  const commands = statement.commands.map((command) => `${inner.break}(${writeAlterCommand(command, inner)})`);
  return words('ALTER TABLE', writeTableName(statement.table), writeCluster(statement)) + commands.join(',');
}

function writeUpdate(statement: Update, layout: Layout): string {
  return words(
    'UPDATE',
    writeTableName(statement.table),
    writeCluster(statement),
    'SET',
    writeAssignments(statement.assignments, layout),
    writeRowFilter(statement, layout),
  );
}

function writeExplain(statement: Explain, layout: Layout): string {
  return layout.lines(
    words(
      'EXPLAIN',
      statement.what !== 'plan' && statement.what.toUpperCase(),
      writeSettings(statement.options, layout),
    ),
    writeStatement(statement.statement, layout),
  );
}

function writeShowCreateOrExists(statement: ShowCreate | Exists): string {
  return words(
    statement.kind === 'exists' ? 'EXISTS' : 'SHOW CREATE',
    statement.temporary && 'TEMPORARY',
    statement.object.toUpperCase(),
    writeTableName(statement.name),
  );
}

function writeDescribe({ source }: Describe, layout: Layout): string {
  const gap = source.kind === 'subquery' ? layout.break : ' ';
  return `DESCRIBE TABLE${gap}${writeTableSource(source, layout)}`;
}

function writeBody(statement: Statement, layout: Layout): string {
  switch (statement.kind) {
    case 'query':
      return writeQuery(statement.query, layout);
    case 'insert':
      return writeInsert(statement, layout);
    case 'createTable':
      return writeCreateTable(statement, layout);
    case 'createView':
      return writeCreateView(statement, layout);
    case 'createDatabase':
      return writeCreateDatabase(statement, layout);
    case 'createFunction':
      return writeCreateFunction(statement, layout);
    case 'drop':
    case 'detach':
    case 'truncate':
      return writeDrop(statement);
    case 'rename':
    case 'exchange':
      return writeRename(statement);
    case 'alter':
      return writeAlter(statement, layout);
    case 'delete':
      return words(
        'DELETE FROM',
        writeTableName(statement.table),
        writeCluster(statement),
        writeRowFilter(statement, layout),
      );
    case 'update':
      return writeUpdate(statement, layout);
    case 'optimize':
      return writeOptimize(statement, layout);
    case 'checkTable':
      return words('CHECK TABLE', writeTableName(statement.table), writePartition(statement.partition, layout));
    case 'set':
      return `SET ${writeSettings(statement.changes, layout)}`;
    case 'use':
      return `USE ${quoteName(statement.database)}`;
    case 'system':
      return words(
        'SYSTEM',
        statement.command,
        writeCluster(statement),
        statement.table && writeTableName(statement.table),
      );
    case 'killMutation':
    case 'killQuery':
      return words(
        statement.kind === 'killQuery' ? 'KILL QUERY' : 'KILL MUTATION',
        writeCluster(statement),
        writeClause('WHERE', statement.where, layout),
        statement.mode?.toUpperCase(),
      );
    case 'explain':
      return writeExplain(statement, layout);
    case 'show':
      return writeShow(statement, layout);
    case 'showCreate':
    case 'exists':
      return writeShowCreateOrExists(statement);
    case 'createAccess':
    case 'alterAccess':
    case 'dropAccess':
      return writeDefineAccess(statement, layout);
    case 'grant':
    case 'revoke':
    case 'checkGrant':
      return writeGrant(statement);
    case 'setRole':
      return writeSetRole(statement);
    case 'showAccess':
      return writeShowAccess(statement);
    case 'backup':
    case 'restore':
      return writeBackup(statement, layout);
    case 'watch':
      return words(
        'WATCH',
        writeTableName(statement.table),
        statement.events && 'EVENTS',
        statement.limit !== undefined && `LIMIT ${statement.limit}`,
      );
    case 'describe':
      return writeDescribe(statement, layout);
  }
}

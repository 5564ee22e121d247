// SHOW and EXISTS. A list is a query on a system table.

import { MergeTreeError, notSupported } from '@mt/bytes';
import {
  call,
  type Exists,
  type Expression,
  formatStatement,
  identifier,
  literal,
  parseStatement,
  type QueryStatement,
  type Select,
  type ShowCreate,
  type ShowList,
} from '@mt/sql';
import type { TableEntry } from '../catalog/entry.js';
import type { StatementContext } from '../context/statement-context.js';
import type { Output } from '../interfaces/output.js';
import { outputOf } from '../output/cells.js';
import { hideSecrets } from '../plugins/secrets.js';
import { displayName, isBuiltInDatabase } from '../syntax/names.js';
import { isBuiltInTable } from '../system/system-tables.js';
import { creationOf } from '../system/tables.js';
import { select } from './select.js';

const COLUMNS = `
  SELECT name AS field, type, if(match(type, '^(LowCardinality[(])?Nullable'), 'YES', 'NO') AS \`null\`,
    multiIf(is_in_primary_key, 'PRI SOR', is_in_sorting_key, 'SOR', '') AS key,
    if(default_kind IN ('', 'EPHEMERAL'), NULL, default_expression) AS \`default\`, '' AS extra
  FROM system.columns ORDER BY field`;

const FULL_COLUMNS: Partial<Record<ShowList['what'], readonly Expression[]>> = {
  tables: [identifier('engine')],
  columns: [{ ...literal(null), alias: 'collation' }, identifier('comment'), { ...literal(''), alias: 'privileges' }],
};

// These are the columns of MySQL's SHOW INDEX.
const INDEXES = `
  SELECT table, 1 AS non_unique, key_name, seq_in_index, column_name, collation, 0 AS cardinality, NULL AS sub_part,
    NULL AS packed, NULL AS \`null\`, index_type, '' AS comment, '' AS index_comment, 'YES' AS visible, expression
  FROM (
    SELECT database, table, 'PRIMARY' AS key_name, seq_in_index, column_name, 'A' AS collation, 'PRIMARY' AS index_type, '' AS expression
    FROM (SELECT database, name AS table, splitByString(', ', primary_key) AS keys FROM system.tables WHERE primary_key != '')
    ARRAY JOIN keys AS column_name, arrayEnumerate(keys) AS seq_in_index
    UNION ALL
    SELECT database, table, name, 1, '', NULL, upper(type), expr FROM system.data_skipping_indices
  ) ORDER BY index_type, expression, seq_in_index`;

const QUERIES: Partial<Record<ShowList['what'], string>> = {
  tables: 'SELECT name FROM system.tables ORDER BY name',
  databases: 'SELECT name FROM system.databases ORDER BY name',
  dictionaries: 'SELECT name FROM system.dictionaries ORDER BY name',
  columns: COLUMNS,
  indexes: INDEXES,
  functions: 'SELECT * FROM system.functions ORDER BY name',
  settings: 'SELECT name, value FROM system.settings ORDER BY name',
};

const isNamed = (column: string, name: string): Expression => call('equals', identifier(column), literal(name));

async function ownerConditions(
  { what, temporary, table, database: given }: ShowList,
  context: StatementContext,
): Promise<Expression[]> {
  if (table !== undefined) {
    const written = context.qualify({ database: given, name: table });
    const name = isBuiltInTable(written, context)
      ? written
      : (await context.entry({ database: given, name: table })).name;
    return [isNamed('database', name.database), isNamed('table', name.name)];
  }
  if (what !== 'tables' && what !== 'dictionaries') return [];
  if (temporary) return [identifier('is_temporary')];
  const database = given ?? context.database;
  if (!isBuiltInDatabase(database)) await context.instance.catalog.database(database);
  return [isNamed('database', database)];
}

function likeCondition({ pattern, negated, caseInsensitive }: NonNullable<ShowList['like']>): Expression {
  const matches = call(caseInsensitive ? 'ilike' : 'like', identifier('name'), literal(pattern));
  return negated ? call('not', matches) : matches;
}

export async function show(statement: ShowList, context: StatementContext): Promise<Output> {
  const { what, full, like, where, limit } = statement;
  const text = QUERIES[what];
  if (!text || (full && !FULL_COLUMNS[what])) throw notSupported(`SHOW ${full ? 'FULL ' : ''}${what.toUpperCase()}`);
  const query = (parseStatement(text) as QueryStatement).query as Select;
  const conditions = [...(await ownerConditions(statement, context)), like && likeCondition(like), where].filter(
    (condition) => condition !== undefined,
  );
  const columns = [...query.columns, ...((full && FULL_COLUMNS[what]) || [])];
  const filter = conditions.length > 1 ? call('and', ...conditions) : conditions[0];
  return select({ kind: 'query', query: { ...query, columns, where: filter, limit } }, context);
}

async function findObject(
  { object, temporary, name }: ShowCreate | Exists,
  context: StatementContext,
): Promise<TableEntry | undefined> {
  const entry = temporary ? context.temporaryTable(name) : await context.findEntry(name);
  if (object === 'dictionary') return entry?.isDictionary ? entry : undefined;
  return object === 'table' || (object === 'view' && entry?.definition.kind === 'createView') ? entry : undefined;
}

async function creationText(statement: ShowCreate, context: StatementContext): Promise<string> {
  const { object, name, temporary } = statement;
  if (object === 'database') {
    const { engine, comment } = await context.instance.catalog.database(name.name);
    return formatStatement({
      kind: 'createDatabase',
      name: name.name,
      attach: false,
      ifNotExists: false,
      engine: call(engine),
      comment,
    });
  }
  const entry = await findObject(statement, context);
  if (entry)
    return hideSecrets(
      formatStatement(creationOf(entry, context), { prettyTypes: context.settings.print_pretty_type_names }),
      context.instance.plugins,
    );
  const qualified = context.qualify(name);
  if (!temporary) await context.instance.catalog.database(qualified.database);
  const isOther = !temporary && (await context.findEntry(name));
  throw new MergeTreeError(
    isOther ? 'BAD_ARGUMENTS' : 'CANNOT_GET_CREATE_TABLE_QUERY',
    `There is no ${object} ${displayName(qualified)}`,
  );
}

export async function showCreate(statement: ShowCreate, context: StatementContext): Promise<Output> {
  return outputOf({ statement: 'String' }, [[await creationText(statement, context)]]);
}

export async function exists(statement: Exists, context: StatementContext): Promise<Output> {
  const { object, name } = statement;
  const isSystem = object === 'table' && isBuiltInTable(context.qualify(name), context);
  const isFound =
    object === 'database'
      ? await context.instance.catalog.hasDatabase(name.name)
      : isSystem || (await findObject(statement, context)) !== undefined;
  return outputOf({ result: 'UInt8' }, [[isFound]]);
}

// The Merge engine and merge(): all the tables whose names match a pattern, read as one.

import { encodeUtf8, MergeTreeError } from '@mt/bytes';
import { type Field, findCommonType, lowCardinalityType, types } from '@mt/columns';
import {
  checkArgumentCount,
  type EngineMethods,
  engineCall,
  isCall,
  isSameName,
  type KnownTable,
  type QualifiedName,
  relationColumns,
  type TableContext,
  type TableFunctionMethods,
  textOf,
  withEngineArguments,
} from '@mt/database';
import { type Constant, constant, evaluateConstant, makeCall, type RelationColumn, type TableSource } from '@mt/query';
import { call, type Expression, literal } from '@mt/sql';

const PART_COLUMNS = ['_part', '_part_offset', '_partition_id'];

interface Selection {
  readonly database: string;
  readonly isDatabasePattern: boolean;
  readonly pattern: string;
}

/** `([database | REGEXP(pattern),] pattern)` */
async function selectionOf(args: readonly Expression[], context: TableContext): Promise<Selection> {
  const [first, last = first] = args;
  const pattern = await textOf(last, context);
  if (args.length === 1) return { database: context.database, isDatabasePattern: false, pattern };
  const inner = isCall(first, 'REGEXP') ? first.args[0] : undefined;
  const database = await textOf(inner ?? first, context);
  return { database: database || (inner ? '' : context.database), isDatabasePattern: inner !== undefined, pattern };
}

function matches(name: string, pattern: string, { environment }: TableContext): boolean {
  const args = [name, pattern].map((text) => constant(encodeUtf8(text), types.String));
  return evaluateConstant(makeCall('match', args, environment), environment).value === 1;
}

async function selectedTables(
  { database, isDatabasePattern, pattern }: Selection,
  context: TableContext,
): Promise<KnownTable[]> {
  const all = await context.tables.list(isDatabasePattern ? undefined : database);
  return all.filter(
    ({ name }) =>
      matches(name.name, pattern, context) && (!isDatabasePattern || matches(name.database, database, context)),
  );
}

/** The columns of all the tables, by name. */
async function commonColumns(entries: readonly KnownTable[], pattern: string): Promise<RelationColumn[]> {
  if (entries.length === 0)
    throw new MergeTreeError(
      'CANNOT_EXTRACT_TABLE_STRUCTURE',
      `No table matches ${pattern}, so the columns are not known`,
    );
  const found = new Map<string, RelationColumn>();
  for (const entry of entries) {
    for (const { name, type: own, isHidden } of relationColumns((await entry.open()).columns)) {
      const known = found.get(name) ?? { type: own, isHidden };
      const type = known.type.name === own.name ? own : findCommonType([known.type, own]);
      if (!type)
        throw new MergeTreeError(
          'NO_COMMON_TYPE',
          `The column ${name} is ${known.type.name} in one table, and ${own.name} in ${entry.name.name}`,
        );
      found.set(name, { name, type, isHidden: known.isHidden });
    }
  }
  return [...found.values()];
}

async function unionOf(
  own: readonly RelationColumn[],
  entries: readonly KnownTable[],
  context: TableContext,
): Promise<TableSource> {
  const type = lowCardinalityType(types.String);
  const virtual: Field[] = ['_table', '_database'].map((name) => ({ name, type }));
  const members: { source: TableSource; constants: Record<string, Constant> }[] = [];
  for (const { name } of entries) {
    const constants = {
      _table: constant(encodeUtf8(name.name), type),
      _database: constant(encodeUtf8(name.database), type),
    };
    members.push({ source: await context.table(name), constants });
  }
  // The virtual columns of the tables, such as `_part`, show through.
  const inner = members.flatMap(({ source }) =>
    source.kind === 'relation'
      ? source.relation.columns.filter(({ name, isHidden }) => isHidden && PART_COLUMNS.includes(name))
      : [],
  );
  const hidden = [...virtual, ...inner].map((field) => ({ name: field.name, type: field.type, isHidden: true }));
  const columns = [...own, ...hidden].filter(
    ({ name }, place, all) => all.findIndex((other) => other.name === name) === place,
  );
  return { kind: 'union', columns, members };
}

export const mergeFunction: TableFunctionMethods = {
  async source({ call: written, context }) {
    checkArgumentCount(written, 1, 2);
    const selection = await selectionOf(written.args, context);
    const entries = await selectedTables(selection, context);
    return unionOf(await commonColumns(entries, selection.pattern), entries, context);
  },
};

async function sourceOf(
  name: QualifiedName,
  columns: readonly RelationColumn[],
  selection: Selection,
  outer: TableContext,
): Promise<TableSource> {
  const context = outer.through(name);
  const others = (await selectedTables(selection, context)).filter((table) => !isSameName(table.name, name));
  return unionOf(columns, others, context);
}

export const mergeEngine: EngineMethods = {
  async inferColumns(definition, context) {
    const selection = await selectionOf(engineCall(definition).args, context);
    return commonColumns(await selectedTables(selection, context), selection.pattern);
  },
  async prepare(definition, context) {
    const { database, isDatabasePattern, pattern } = await selectionOf(engineCall(definition).args, context);
    for (const each of isDatabasePattern ? [database, pattern] : [pattern]) matches('', each, context);
    return withEngineArguments(definition, [
      isDatabasePattern ? call('REGEXP', literal(database)) : literal(database),
      literal(pattern),
    ]);
  },
  async open({ name, columns, args, context }) {
    const selection = await selectionOf(args, context);
    return {
      columns,
      isFacade: true,
      source: (outer) => sourceOf(name, relationColumns(columns), selection, outer),
      // It has no rows of its own to lose.
      async truncate() {},
    };
  },
};

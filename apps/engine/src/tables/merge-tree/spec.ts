// A MergeTree table's definition, analysed into plain data from which any thread can build its schema.
import { decodeUtf8, MergeTreeError } from '@mt/bytes';
import type { DataType } from '@mt/columns';
import { analyzeRowExpression, type Expression, makeCall, type QueryContext } from '@mt/query';
import {
  type CreateTable,
  formatExpression,
  type IndexDefinition,
  keyExpressions,
  type Storage,
  type Expression as Syntax,
} from '@mt/sql';
import type { Settings } from '@mt/table';
import { settingValues } from '../../settings/settings.js';
import type { StatementContext } from '../../statement-context.js';
import { definitionContext, isStored, knownColumns, type TableColumn } from '../columns.js';
import { codecText } from '../normalize-columns.js';

export interface ColumnSpec {
  readonly name: string;
  readonly type: DataType;
  readonly codec?: string;
  readonly settings?: Settings;
  readonly default?: Expression;
  /** Why the default cannot be computed. */
  readonly defaultFailure?: string;
}

export interface IndexSpec {
  readonly name: string;
  readonly expressions: readonly Expression[];
  readonly typeName: string;
  readonly args: readonly (number | bigint | string)[];
  readonly granularity: number;
}

export interface MergeTreeSpec {
  readonly engine: string;
  readonly columns: readonly ColumnSpec[];
  readonly partitionKey: readonly Expression[];
  readonly sortingKey: readonly Expression[];
  readonly descending?: readonly boolean[];
  readonly primaryKeyLength: number;
  readonly indexes: readonly IndexSpec[];
  readonly settings: Settings;
  readonly timeZone: string;
}

/** `MergeTree(date, [sample,] key, granularity, …)` in today's clauses. */
function withModernSyntax(storage: Storage): Storage {
  const args = storage.engine?.args ?? [];
  const granularityAt = args.findLastIndex(
    (argument) => argument.kind === 'literal' && typeof argument.value === 'bigint',
  );
  if (storage.orderBy || storage.primaryKey || granularityAt < 2) return storage;
  const settings = [{ name: 'index_granularity', value: args[granularityAt] }, ...storage.settings];
  const date = args.find((argument) => argument.kind === 'identifier') as Syntax;
  return {
    ...storage,
    partitionBy: { kind: 'call', name: 'toYYYYMM', args: [date] },
    orderBy: { expression: args[granularityAt - 1] },
    settings,
  };
}

/** In a partition key, `%` keeps the narrower result type that it had when the format was fixed. */
function withLegacyModulo(expression: Expression, context: QueryContext): Expression {
  if (expression.kind !== 'call' || expression.lambda) return expression;
  const args = expression.args.map((argument) => withLegacyModulo(argument, context));
  const modern = makeCall(expression.name, args, context.environment);
  const legacy = expression.name === 'modulo' ? makeCall('moduloLegacy', args, context.environment) : modern;
  return legacy.type.name === modern.type.name ? modern : legacy;
}

function indexArguments({ name, type }: IndexDefinition): IndexSpec['args'] {
  return type.args.map((argument) => {
    const value = argument.kind === 'literal' ? argument.value : formatExpression(argument);
    if (value === null || typeof value === 'boolean')
      throw new MergeTreeError('BAD_ARGUMENTS', `The index ${name} cannot take ${value}`);
    return value instanceof Uint8Array ? decodeUtf8(value) : value;
  });
}

function definedSettings(clause: CreateTable['storage']['settings'] | undefined): Settings {
  return Object.fromEntries(
    Object.entries(settingValues(clause)).filter(([, value]) => value !== undefined),
  ) as Settings;
}

function columnSpec({ name, type, expression, failure, definition }: TableColumn): ColumnSpec {
  const codec = definition.codecs && codecText(definition.codecs);
  return {
    name,
    type,
    codec,
    settings: definedSettings(definition.settings),
    default: expression,
    defaultFailure: failure?.message,
  };
}

export interface AnalyzedTable {
  readonly spec: MergeTreeSpec;
  /** Why a key or an index was left out of the spec. The table can then be read, without it, but not written. */
  readonly failure?: MergeTreeError;
}

export async function analyzeTable(
  definition: CreateTable,
  columns: readonly TableColumn[],
  statement: StatementContext,
): Promise<AnalyzedTable> {
  const context = definitionContext(statement);
  const storage = withModernSyntax(definition.storage);
  let failure: MergeTreeError | undefined;
  async function analyzeKey(
    key: Syntax | undefined,
    clause: string,
    visible: readonly TableColumn[],
  ): Promise<Expression[]> {
    try {
      return await Promise.all(
        (key ? keyExpressions(key) : []).map((node) =>
          analyzeRowExpression(node, knownColumns(visible), clause, context),
        ),
      );
    } catch (error) {
      if (!(error instanceof MergeTreeError)) throw error;
      failure ??= error;
      return [];
    }
  }
  const stored = columns.filter(isStored);
  const sortingKey = await analyzeKey(storage.orderBy?.expression ?? storage.primaryKey, 'ORDER BY', stored);
  const partitionKey = (await analyzeKey(storage.partitionBy, 'PARTITION BY', stored)).map((key) =>
    withLegacyModulo(key, context),
  );
  const indexes: IndexSpec[] = [];
  for (const index of definition.indexes) {
    const { name, granularity } = index;
    const expressions = await analyzeKey(
      index.expression,
      `the index ${name}`,
      columns.filter(({ kind }) => kind !== 'ephemeral'),
    );
    if (expressions.length > 0)
      indexes.push({ name, expressions, typeName: index.type.name, args: indexArguments(index), granularity });
  }
  const spec = {
    engine: storage.engine?.name ?? 'MergeTree',
    columns: stored.map(columnSpec),
    partitionKey,
    sortingKey,
    descending: storage.orderBy?.descending,
    primaryKeyLength: Math.min(
      storage.primaryKey ? keyExpressions(storage.primaryKey).length : Infinity,
      sortingKey.length,
    ),
    indexes,
    settings: definedSettings(storage.settings),
    timeZone: statement.instance.timeZone,
  };
  return { spec, failure };
}

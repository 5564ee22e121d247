// A MergeTree table's definition, analysed into plain data from which any thread can build its schema.

import { decodeUtf8, MergeTreeError } from '@mt/bytes';
import type { DataType } from '@mt/columns';
import {
  codecText,
  columnsUsed,
  defaultOf,
  definitionContext,
  isStored,
  type PluginLibrary,
  RowScope,
  settingNumber,
  settingValues,
  type TableColumn,
  type TableContext,
} from '@mt/database';
import { createMergeEngine, type GraphiteRules, type MergeEngine } from '@mt/merge';
import { type Expression, input, inputsOf, makeCall, type QueryContext, substitute } from '@mt/query';
import {
  type CreateTable,
  formatExpression,
  type IndexDefinition,
  keyExpressions,
  type Storage,
  type Expression as Syntax,
} from '@mt/sql';
import type { Settings } from '@mt/table';
import { engineArguments, isOldSyntax, withModernSyntax } from './engine-clause.js';
import { graphiteRulesIn } from './graphite.js';
import { analyzeProjection, type ProjectionSpec } from './projection-spec.js';
import { analyzeTextIndex, type TextIndexSpec } from './text-index.js';
import { analyzeTtl, type TtlSpec } from './ttl-spec.js';

export interface ColumnSpec {
  readonly name: string;
  readonly type: DataType;
  readonly codec?: string;
  readonly settings?: Settings;
  readonly default?: Expression;
  /** The names of the statistics that it declares. */
  readonly statistics?: readonly string[];
  /** Why the default cannot be computed. */
  readonly defaultFailure?: string;
}

export interface IndexSpec {
  readonly name: string;
  readonly expressions: readonly Expression[];
  readonly typeName: string;
  readonly args: readonly (number | bigint | string)[];
  readonly granularity: number;
  readonly text?: TextIndexSpec;
}

export interface MergeTreeSpec {
  readonly engine: string;
  readonly engineArguments: readonly string[];
  readonly graphiteRules?: GraphiteRules;
  readonly isOldSyntax: boolean;
  readonly columns: readonly ColumnSpec[];
  readonly partitionKey: readonly Expression[];
  readonly sortingKey: readonly Expression[];
  readonly descending?: readonly boolean[];
  readonly primaryKeyLength: number;
  readonly samplingKey?: Expression;
  readonly indexes: readonly IndexSpec[];
  readonly ttl: readonly TtlSpec[];
  readonly projections: readonly ProjectionSpec[];
  readonly settings: Settings;
  readonly timeZone: string;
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

/** Text that stands for a number, such as `'10M'` or `'true'`, becomes that number. */
function definedSettings(clause: CreateTable['storage']['settings'] | undefined): Settings {
  const entries = Object.entries(settingValues(clause)).flatMap(([name, value]) =>
    value === undefined ? [] : [[name, Number.isNaN(settingNumber(value)) ? value : settingNumber(value)]],
  );
  return Object.fromEntries(entries);
}

/** Only an INSERT can give an EPHEMERAL column a value. Anywhere else it has its own default. */
function overStoredColumns(expression: Expression, columns: readonly TableColumn[]): Expression {
  const ephemeral = columnsUsed([expression], columns).filter(({ kind, failure }) => kind === 'ephemeral' && !failure);
  if (ephemeral.length === 0) return expression;
  const defaults = new Map(ephemeral.map((column) => [column.name, overStoredColumns(defaultOf(column), columns)]));
  return substitute(expression, defaults);
}

function columnSpec(
  { name, type, expression, failure, definition }: TableColumn,
  columns: readonly TableColumn[],
): ColumnSpec {
  const codec = definition.codecs && codecText(definition.codecs);
  return {
    name,
    type,
    codec,
    settings: definedSettings(definition.settings),
    default: expression && overStoredColumns(expression, columns),
    statistics: definition.statistics?.map((each) => each.name),
    defaultFailure: failure?.message,
  };
}

export interface AnalyzedTable {
  readonly spec: MergeTreeSpec;
  /** Why something was left out of the spec. The table can then be read, without it, but not written. */
  readonly failure?: MergeTreeError;
  /** The same, if the engine or the sorting key was. FINAL then fails too. */
  readonly engineFailure?: MergeTreeError;
}

export function mergeEngineOf(
  spec: MergeTreeSpec,
  { aggregates, mergeEngines }: PluginLibrary,
): MergeEngine | undefined {
  const { columns, graphiteRules, timeZone } = spec;
  const [sortingKey, partitionKey] = [spec.sortingKey, spec.partitionKey].map((key) => ({
    inputs: inputsOf(key).map(({ name }) => name),
  }));
  return createMergeEngine(
    spec.engine,
    spec.engineArguments,
    {
      columns,
      sortingKey,
      partitionKey,
      graphiteRules,
      timeZone,
      aggregates,
    },
    mergeEngines,
  );
}

/** Keeps the first failure, and goes on without what failed. */
class Attempts {
  failure: MergeTreeError | undefined;

  async make<Item>(work: () => Promise<readonly Item[]> | readonly Item[]): Promise<readonly Item[]> {
    try {
      return await work();
    } catch (error) {
      if (!(error instanceof MergeTreeError)) throw error;
      this.failure ??= error;
      return [];
    }
  }
}

function analyzeKey(key: Syntax | undefined, clause: string, scope: RowScope): Promise<Expression[]> {
  return Promise.all((key ? keyExpressions(key) : []).map((node) => scope.expression(node, clause)));
}

async function analyzeIndex(index: IndexDefinition, settings: Settings, scope: RowScope): Promise<IndexSpec[]> {
  const { name, granularity } = index;
  const expressions = await analyzeKey(index.expression, `the index ${name}`, scope);
  if (index.type.name.toLowerCase() === 'text')
    return [{ name, typeName: 'text', granularity, ...(await analyzeTextIndex(index, expressions, settings, scope)) }];
  return expressions.length > 0
    ? [{ name, expressions, typeName: index.type.name, args: indexArguments(index), granularity }]
    : [];
}

/** Adds the engine, and the column that it puts at the end of the sorting key. */
function withEngine(plain: MergeTreeSpec, storage: Storage, { services }: TableContext): MergeTreeSpec {
  const engine = storage.engine?.name ?? 'MergeTree';
  const args = engineArguments(storage);
  const graphiteRules = engine === 'GraphiteMergeTree' ? graphiteRulesIn(services.config, args[0]) : undefined;
  const spec = { ...plain, engine, engineArguments: args, graphiteRules };
  const sortsBy = mergeEngineOf(spec, services.library)?.sortsBy;
  const isInKey = spec.sortingKey.some((expression) => expression.kind === 'input' && expression.name === sortsBy);
  const last = spec.columns.filter(({ name }) => name === sortsBy && !isInKey).map(input);
  return { ...spec, sortingKey: [...spec.sortingKey, ...last] };
}

export async function analyzeTable(
  definition: CreateTable,
  columns: readonly TableColumn[],
  statement: TableContext,
): Promise<AnalyzedTable> {
  const context = definitionContext(statement);
  const storage = withModernSyntax(definition.storage);
  const stored = columns.filter(isStored);
  const attempts = new Attempts();
  const storedScope = new RowScope(stored, context);
  const scope = new RowScope(columns, context);
  const sortingKey = await attempts.make(() =>
    analyzeKey(storage.orderBy?.expression ?? storage.primaryKey, 'ORDER BY', storedScope),
  );
  const partitionKey = await attempts.make(async () =>
    (await analyzeKey(storage.partitionBy, 'PARTITION BY', storedScope)).map((key) => withLegacyModulo(key, context)),
  );
  const primaryKeyLength = Math.min(
    storage.primaryKey ? keyExpressions(storage.primaryKey).length : Infinity,
    sortingKey.length,
  );
  const plain: MergeTreeSpec = {
    engine: 'MergeTree',
    engineArguments: [],
    isOldSyntax: isOldSyntax(definition.storage),
    columns: stored.map((column) => columnSpec(column, columns)),
    partitionKey,
    sortingKey,
    descending: storage.orderBy?.descending,
    primaryKeyLength,
    indexes: [],
    ttl: [],
    projections: [],
    settings: definedSettings(storage.settings),
    timeZone: statement.services.timeZone,
  };
  const [keyed = plain] = await attempts.make(() => [withEngine(plain, storage, statement)]);
  const engineFailure = attempts.failure;

  const [samplingKey] = await attempts.make(() => analyzeKey(storage.sampleBy, 'SAMPLE BY', storedScope));
  const ttl = await attempts.make(() => analyzeTtl(definition, stored, sortingKey.slice(0, primaryKeyLength), scope));
  const indexes: IndexSpec[] = [];
  const projections: ProjectionSpec[] = [];
  for (const index of definition.indexes)
    indexes.push(...(await attempts.make(() => analyzeIndex(index, plain.settings, scope))));
  for (const projection of definition.projections)
    projections.push(...(await attempts.make(async () => [await analyzeProjection(projection, stored, scope)])));
  return { spec: { ...keyed, samplingKey, ttl, indexes, projections }, failure: attempts.failure, engineFailure };
}

// Compiles a table's analysed definition, on any thread.

import { partialToStates } from '@mt/aggregates';
import { MergeTreeError, type Portable, revive } from '@mt/bytes';
import { type AggregateFunctionType, type Column, flattenDeep, KeyTable, moveToHeap } from '@mt/columns';
import { AUTOMATIC_STATISTICS, type PluginLibrary, type Surroundings, statisticsOfColumn } from '@mt/database';
import type { Arena } from '@mt/kernels';
import { createMergeEngine } from '@mt/merge';
import { type Named, portableLibrary } from '@mt/query';
import { createSkipIndex } from '@mt/skip';
import type { TableColumn, TableOptions, TableProjection, TableSchema, TableSkipIndex, TtlRule } from '@mt/table';
import { ExpressionBuilder } from '../../shared/expression-builder.js';
import { taskRecipe } from '../../task-recipe.js';
import type { ProjectionSpec } from './projection-spec.js';
import { type ColumnSpec, type IndexSpec, type MergeTreeSpec, mergeEngineOf } from './spec.js';
import { withSource } from './text-index.js';
import type { TtlSpec } from './ttl-spec.js';

class SchemaBuilder extends ExpressionBuilder {
  readonly #library: PluginLibrary;

  constructor(library: PluginLibrary, timeZone: string, surroundings?: () => Surroundings) {
    super(library, timeZone, surroundings);
    this.#library = library;
  }

  column({ default: expression, defaultFailure, statistics: _, ...column }: ColumnSpec): TableColumn {
    if (defaultFailure === undefined) return { ...column, default: expression && this.expression([expression]) };
    const evaluate = (): never => {
      throw new MergeTreeError('NOT_IMPLEMENTED', `Cannot compute the default of ${column.name}: ${defaultFailure}`);
    };
    return { ...column, default: { inputs: [], fields: [column], evaluate } };
  }

  /** An index of a type that we lack is passed over. */
  skipIndex({ name, expressions, typeName, args, granularity, text }: IndexSpec): TableSkipIndex[] {
    const index = createSkipIndex(
      typeName,
      args,
      expressions.map(({ type }) => type),
      this.#library.skipIndexes,
    );
    if (!index) return [];
    const expression = this.key(expressions);
    return [{ name, index, granularity, expression: text ? withSource(expression, text, this) : expression }];
  }

  ttlRule({ name, time, where, action }: TtlSpec): TtlRule {
    const rule = { name, time: this.expression([time]), where: where && this.expression([where]) };
    if (action.kind !== 'groupBy') return { ...rule, action };
    const aggregates = action.aggregates.map(({ name, call }) => ({
      name,
      function: this.#library.aggregates.bind(
        call.name,
        call.args.map(({ type }) => type),
        call.parameters,
      ),
      args: this.expression(call.args),
    }));
    return { ...rule, action: { ...action, aggregates, set: this.named(action.set) } };
  }

  /** A projection is written by its table's settings, and a column that it copies keeps its codec. */
  projection(spec: ProjectionSpec, { settings, timeZone, columns: own }: MergeTreeSpec): TableProjection {
    const { name, aggregates } = spec;
    const plain = this.named(spec.columns);
    const columns = [
      ...plain.fields.map((field) => ({ ...field, codec: own.find((column) => column.name === field.name)?.codec })),
      ...(aggregates ?? []).map(({ field }) => field),
    ];
    const sortingKey = spec.sortingKey.length > 0 ? this.key(spec.sortingKey) : undefined;
    const schema = {
      columns,
      sortingKey,
      settings,
      timeZone,
      codecs: this.#library.codecs,
      aggregates: this.#library.aggregates,
    };
    if (!aggregates) return { name, schema, inputs: plain.inputs, project: plain.evaluate };
    const engine = createMergeEngine('AggregatingMergeTree', [], schema);
    return { name, schema: { ...schema, engine }, ...this.#aggregation(spec.columns, aggregates) };
  }

  #aggregation(
    keys: readonly Named[],
    aggregates: NonNullable<ProjectionSpec['aggregates']>,
  ): Pick<TableProjection, 'inputs' | 'project'> {
    const { inputs, evaluate } = this.expression([
      ...keys.map(({ expression }) => expression),
      ...aggregates.flatMap(({ call }) => call.args),
    ]);
    const project = (columns: readonly Column[], rowCount: number, scratch: Arena): Column[] => {
      const values = evaluate(columns, rowCount, scratch);
      const table =
        keys.length > 0
          ? new KeyTable(
              keys.map(({ expression }) => expression.type),
              scratch,
            )
          : undefined;
      const groups = table?.insert(values.splice(0, keys.length), rowCount, scratch);
      const groupCount = table?.size ?? 1;
      const states = aggregates.map(({ field, call }) => {
        const aggregate = this.#library.aggregates.forState(field.type as AggregateFunctionType);
        const accumulator = aggregate.create(scratch);
        const args = values
          .splice(0, call.args.length)
          .map((column) => moveToHeap(flattenDeep(column, scratch), scratch));
        accumulator.add(args, { rowCount, groups, groupCount, scratch });
        return partialToStates(aggregate, accumulator.partial(groupCount, scratch));
      });
      return [...(table?.keyColumns(scratch) ?? []), ...states];
    };
    return { inputs, project };
  }
}

/** ClickHouse's merges gather the automatic statistics for every table. Ours do only for one that asks for some. */
function statisticsOf({ columns, settings }: MergeTreeSpec): Pick<TableSchema, 'statistics' | 'mergesStatistics'> {
  const automatic = String(settings.auto_statistics_types ?? AUTOMATIC_STATISTICS);
  const statistics = columns
    .map(({ name, type, statistics = [] }) => ({ name, type, kinds: statisticsOfColumn(statistics, type, automatic) }))
    .filter(({ kinds }) => kinds.length > 0);
  const asks = settings.auto_statistics_types !== undefined || columns.some((column) => column.statistics);
  return { statistics, mergesStatistics: asks && settings.materialize_statistics_on_merge !== 0 };
}

export function buildSchema(
  spec: MergeTreeSpec,
  library: PluginLibrary,
  surroundings?: () => Surroundings,
): TableSchema {
  const { settings, timeZone, partitionKey, sortingKey, descending, primaryKeyLength } = spec;
  const builder = new SchemaBuilder(library, timeZone, surroundings);
  return {
    engine: mergeEngineOf(spec, library),
    codecs: library.codecs,
    aggregates: library.aggregates,
    settings,
    timeZone,
    hasDatedPartNames: spec.isOldSyntax,
    columns: spec.columns.map((column) => builder.column(column)),
    partitionKey: partitionKey.length > 0 ? builder.key(partitionKey) : undefined,
    sortingKey: sortingKey.length > 0 ? { ...builder.key(sortingKey), descending, primaryKeyLength } : undefined,
    skipIndexes: spec.indexes.flatMap((index) => builder.skipIndex(index)),
    ...statisticsOf(spec),
    ttl: spec.ttl.map((rule) => builder.ttlRule(rule)),
    projections: spec.projections.map((projection) => builder.projection(projection, spec)),
  };
}

export async function reviveSchema({
  spec,
  library,
  surroundings,
}: {
  spec: MergeTreeSpec;
  library: Portable<PluginLibrary>;
  surroundings: Surroundings;
}): Promise<TableSchema> {
  return buildSchema(spec, await revive(library), () => surroundings);
}

export function portableSchema(
  spec: MergeTreeSpec,
  whole: PluginLibrary,
  surroundings: () => Surroundings,
): TableOptions['portableSchema'] {
  const library = portableLibrary(whole, spec);
  if (!library || whole.hasLocalCodecs) return undefined;
  const recipe = () => taskRecipe('reviveSchema', reviveSchema, { spec, library, surroundings: surroundings() });
  // Another thread cannot ask a caller's own clock, so each piece of work takes the time along.
  return surroundings().heldTimeMs === undefined ? recipe() : recipe;
}

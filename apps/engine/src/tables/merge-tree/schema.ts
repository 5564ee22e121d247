// Compiles a table's analysed definition, on any thread.

import { partialToStates } from '@mt/aggregates';
import { MergeTreeError, type Portable, revive } from '@mt/bytes';
import { type AggregateFunctionType, type Column, KeyTable } from '@mt/columns';
import { flattenDeep, moveToHeap } from '@mt/columns/internal';
import { Arena } from '@mt/kernels';
import { createMergeEngine } from '@mt/merge';
import type { Expression, Library } from '@mt/query';
import { compile, findNode, type Named, termOf } from '@mt/query/internal';
import { createSkipIndex } from '@mt/skip';
import type {
  Expression as CompiledExpression,
  TableColumn,
  TableOptions,
  TableProjection,
  TableSchema,
  TableSkipIndex,
  TtlRule,
} from '@mt/table';
import type { Surroundings } from '../../surroundings.js';
import { taskRecipe } from '../../task-recipe.js';
import type { ProjectionSpec } from './projection-spec.js';
import { type ColumnSpec, type IndexSpec, type MergeTreeSpec, mergeEngineOf } from './spec.js';
import type { TtlSpec } from './ttl-spec.js';

/** The hash table of an IN lies in the heap for as long as its expression is in use. */
const lifetimes = new FinalizationRegistry<Arena>((arena) => arena.release());

export class SchemaBuilder {
  readonly #library: Library;
  readonly #timeZone: string;
  readonly #surroundings: () => Surroundings;

  constructor(library: Library, timeZone: string, surroundings: () => Surroundings = () => ({})) {
    this.#surroundings = surroundings;
    this.#library = library;
    this.#timeZone = timeZone;
  }

  /** For a key or an index, which must have the values that ClickHouse gives it. */
  key(expressions: readonly Expression[]): CompiledExpression {
    return this.expression(expressions, true);
  }

  expression(expressions: readonly Expression[], wrapsDates = false): CompiledExpression {
    const environment = () => {
      const { machine, heldTimeMs } = this.#surroundings();
      const startTimeMs = heldTimeMs ?? Date.now();
      return {
        library: this.#library,
        context: { timeZone: this.#timeZone, startTimeMs, heldTimeMs, machine, wrapsDates, takesAnyZoneName: true },
      };
    };
    const has = (test: (node: Expression) => boolean): boolean => expressions.some((each) => findNode(each, test));
    const lifetime = has(({ kind }) => kind === 'membership') ? new Arena() : undefined;
    const program = compile(expressions, environment(), lifetime);
    if (lifetime) lifetimes.register(program, lifetime);
    // Those that depend on chance, such as generateUUIDv7, ask the system's clock themselves, but no other.
    const timed = this.#surroundings().heldTimeMs === undefined ? ['statement'] : ['statement', 'chance'];
    const usesClock = has((node) => node.kind === 'call' && timed.includes(node.dependsOn));
    return {
      inputs: program.inputs,
      fields: expressions.map((each) => termOf(each, environment())),
      evaluate: (columns, rowCount, arena) =>
        (usesClock ? compile(expressions, environment()) : program).evaluate(columns, rowCount, arena),
    };
  }

  named(outputs: readonly Named[]): CompiledExpression {
    const fields = outputs.map(({ name, expression }) => ({ name, type: expression.type }));
    return { ...this.expression(outputs.map(({ expression }) => expression)), fields };
  }

  column({ default: expression, defaultFailure, ...column }: ColumnSpec): TableColumn {
    if (defaultFailure === undefined) return { ...column, default: expression && this.expression([expression]) };
    const evaluate = (): never => {
      throw new MergeTreeError('NOT_IMPLEMENTED', `Cannot compute the default of ${column.name}: ${defaultFailure}`);
    };
    return { ...column, default: { inputs: [], fields: [column], evaluate } };
  }

  /** An index of a type that we lack is passed over. */
  skipIndex({ name, expressions, typeName, args, granularity }: IndexSpec): TableSkipIndex[] {
    const index = createSkipIndex(
      typeName,
      args,
      expressions.map(({ type }) => type),
    );
    return index ? [{ name, index, granularity, expression: this.key(expressions) }] : [];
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
    const schema = { columns, sortingKey, settings, timeZone };
    if (!aggregates) return { name, schema, inputs: plain.inputs, project: plain.evaluate };
    const engine = createMergeEngine('AggregatingMergeTree', [], { ...schema, aggregates: this.#library.aggregates });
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

export function buildSchema(spec: MergeTreeSpec, library: Library, surroundings?: () => Surroundings): TableSchema {
  const { settings, timeZone, partitionKey, sortingKey, descending, primaryKeyLength } = spec;
  const builder = new SchemaBuilder(library, timeZone, surroundings);
  return {
    engine: mergeEngineOf(spec, library.aggregates),
    settings,
    timeZone,
    hasDatedPartNames: spec.isOldSyntax,
    columns: spec.columns.map((column) => builder.column(column)),
    partitionKey: partitionKey.length > 0 ? builder.key(partitionKey) : undefined,
    sortingKey: sortingKey.length > 0 ? { ...builder.key(sortingKey), descending, primaryKeyLength } : undefined,
    skipIndexes: spec.indexes.flatMap((index) => builder.skipIndex(index)),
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
  library: Portable<Library>;
  surroundings: Surroundings;
}): Promise<TableSchema> {
  return buildSchema(spec, await revive(library), () => surroundings);
}

export function portableSchema(
  spec: MergeTreeSpec,
  { portable: library }: Library,
  surroundings: () => Surroundings,
): TableOptions['portableSchema'] {
  if (!library) return undefined;
  const recipe = () => taskRecipe('reviveSchema', reviveSchema, { spec, library, surroundings: surroundings() });
  // Another thread cannot ask a caller's own clock, so each piece of work takes the time along.
  return surroundings().heldTimeMs === undefined ? recipe() : recipe;
}

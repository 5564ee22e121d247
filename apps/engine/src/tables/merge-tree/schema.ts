import { MergeTreeError, type Portable, portable, revive } from '@mt/bytes';
import { compile, type Expression, findNode, type Library, type Program, termOf } from '@mt/query';
import { createSkipIndex } from '@mt/skip';
import type { Expression as CompiledExpression, TableColumn, TableSchema, TableSkipIndex } from '@mt/table';
import type { ColumnSpec, IndexSpec, MergeTreeSpec } from './spec.js';

class SchemaBuilder {
  readonly #library: Library;
  readonly #timeZone: string;

  constructor(library: Library, timeZone: string) {
    this.#library = library;
    this.#timeZone = timeZone;
  }

  expression(expressions: readonly Expression[]): CompiledExpression {
    const environment = () => ({
      library: this.#library,
      context: { timeZone: this.#timeZone, startTimeMs: Date.now() },
    });
    const program: Program = compile(expressions, environment());
    const usesClock = expressions.some((each) =>
      findNode(each, (node) => node.kind === 'call' && node.dependsOn === 'statement'),
    );
    return {
      inputs: program.inputs,
      fields: expressions.map((each) => termOf(each, environment())),
      evaluate: (columns, rowCount, arena) =>
        (usesClock ? compile(expressions, environment()) : program).evaluate(columns, rowCount, arena),
    };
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
    return index ? [{ name, index, granularity, expression: this.expression(expressions) }] : [];
  }
}

export function buildSchema(spec: MergeTreeSpec, library: Library): TableSchema {
  const { engine, settings, timeZone, partitionKey, sortingKey, descending, primaryKeyLength } = spec;
  const builder = new SchemaBuilder(library, timeZone);
  return {
    engine,
    settings,
    timeZone,
    columns: spec.columns.map((column) => builder.column(column)),
    partitionKey: partitionKey.length > 0 ? builder.expression(partitionKey) : undefined,
    sortingKey: sortingKey.length > 0 ? { ...builder.expression(sortingKey), descending, primaryKeyLength } : undefined,
    skipIndexes: spec.indexes.flatMap((index) => builder.skipIndex(index)),
  };
}

export async function reviveSchema({
  spec,
  library,
}: {
  spec: MergeTreeSpec;
  library: Portable<Library>;
}): Promise<TableSchema> {
  return buildSchema(spec, await revive(library));
}

export function portableSchema(spec: MergeTreeSpec, { portable: library }: Library): Portable<TableSchema> | undefined {
  return library && portable(import.meta.url, reviveSchema, { spec, library });
}

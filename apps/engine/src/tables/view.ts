// Tables that are a stored query: views, and those made by `CREATE TABLE … AS function()`.
import { MergeTreeError } from '@mt/bytes';
import type { Field } from '@mt/columns';
import type { TableSource } from '@mt/query';
import type { Query } from '@mt/sql';
import type { StatementContext } from '../statement-context.js';
import { analyzeColumns, relationColumns, type TableColumn } from './columns.js';
import { selectAllFrom } from './stored-query.js';
import { type Definition, displayName, type OpenTable, type QualifiedName, type TableEngine } from './table-engine.js';

export class View implements OpenTable {
  /** None if the query has parameters. */
  readonly columns: readonly TableColumn[];
  readonly #name: QualifiedName;
  readonly #query: Query;

  constructor(name: QualifiedName, columns: readonly TableColumn[], query: Query) {
    this.#name = name;
    this.columns = columns;
    this.#query = query;
  }

  source(outer: StatementContext, parameterValue?: StatementContext['run']['viewParameter']): TableSource {
    const context = outer.forStoredQuery(this.#name.database, { viewParameter: parameterValue });
    const fields = this.columns.length > 0 ? relationColumns(this.columns) : undefined;
    return { kind: 'view', query: this.#query, context, fields };
  }

  async stageInsert(): Promise<never> {
    throw this.#refusal('inserted into');
  }

  async truncate(): Promise<never> {
    throw this.#refusal('truncated');
  }

  async unread(): Promise<void> {}

  async close(): Promise<void> {}

  #refusal(action: string): MergeTreeError {
    return new MergeTreeError('NOT_IMPLEMENTED', `${displayName(this.#name)} holds no rows, so it cannot be ${action}`);
  }
}

/** Reads a materialized view: the rows of its target, under the view's own columns. */
export function throughView(
  fields: readonly Field[],
  target: QualifiedName,
  source: TableSource,
  context: StatementContext,
): TableSource {
  if (source.kind === 'view') return { ...source, fields };
  const query = selectAllFrom({ kind: 'table', table: target });
  const byQuery = { kind: 'view', query, context: context.forStoredQuery(target.database), fields } as const;
  if (source.kind === 'union') return byQuery;
  const { relation } = source;
  const shown = fields.flatMap(({ name, type }) =>
    relation.columns.filter((column) => column.name === name && column.type.name === type.name),
  );
  if (shown.length < fields.length) return byQuery;
  const others = relation.columns.filter((column) => !shown.includes(column));
  const columns = [...shown, ...others.map((column) => ({ ...column, isHidden: true }))];
  return { kind: 'relation', relation: { ...relation, columns } };
}

function queryOf(definition: Definition): Query {
  return definition.kind === 'createView'
    ? definition.query
    : selectAllFrom(definition.as as NonNullable<typeof definition.as>);
}

/** What is asked of a materialized view goes to its target, so as a table of its own it only gives its columns. */
export const viewEngine: TableEngine = {
  matches: (name) => name === 'View' || name === 'MaterializedView' || name === 'Proxy',
  async prepare(definition) {
    const { engine } = definition.storage;
    if (engine)
      throw new MergeTreeError(
        'INCORRECT_QUERY',
        `A table cannot be made with ENGINE = ${engine.name}. Use CREATE VIEW`,
      );
    return definition;
  },
  open: async ({ name, definition, context }) =>
    new View(name, await analyzeColumns(definition.columns, context), queryOf(definition)),
};

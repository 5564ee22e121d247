// Tables that are a stored query: views, and those made by `CREATE TABLE … AS function()`.

import { MergeTreeError } from '@mt/bytes';
import type { Field } from '@mt/columns';
import type { TableSource } from '@mt/query';
import type { Query } from '@mt/sql';
import { relationColumns } from '../columns/columns.js';
import type { TableEngine } from '../interfaces/table-engine.js';
import type { Definition } from '../syntax/definition.js';
import { selectAllFrom } from '../syntax/stored-query.js';

/** Reads a materialized view: the rows of its target, under the view's own columns. */
export function throughView(fields: readonly Field[], source: TableSource): TableSource {
  if (source.kind === 'view') return { ...source, fields };
  const byName = { kind: 'union', columns: fields, members: [{ source, needsColumns: true }] } as const;
  if (source.kind !== 'relation') return byName;
  const { relation } = source;
  const shown = fields.flatMap(({ name, type }) =>
    relation.columns.filter((column) => column.name === name && column.type.name === type.name),
  );
  if (shown.length < fields.length) return byName;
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
  name: 'View',
  matches: (name) => name === 'MaterializedView' || name === 'Proxy',
  secretArguments: [],
  async prepare(definition) {
    const { engine } = definition.storage;
    if (engine)
      throw new MergeTreeError(
        'INCORRECT_QUERY',
        `A table cannot be made with ENGINE = ${engine.name}. Use CREATE VIEW`,
      );
    return definition;
  },
  open: ({ name, definition, columns }) => ({
    columns,
    source: (outer) => ({
      kind: 'view',
      query: queryOf(definition),
      context: outer.forStoredQuery(name.database),
      // A query that has parameters has no columns until they are given.
      fields: columns.length > 0 ? relationColumns(columns) : undefined,
    }),
  }),
};

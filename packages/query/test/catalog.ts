// Small tables in memory that claim to be of any size, so that the planner makes its choices and the answers come at once.
import { inlineExecutor } from '@mt/bytes';
import { columnFromValues, columnValues, parseType } from '@mt/columns';
import { blockBatch, builtInLibrary, collectRows, DEFAULT_QUERY_SETTINGS, input, planQuery } from '@mt/query';
import { explainPipeline, explainPlan } from '@mt/query/internal';
import { parseStatement } from '@mt/sql';

/** `rows` are sorted by the first two columns. Without `claimed`, the planner goes by a sample. */
export function table(name, columns, rows, claimed?) {
  const fields = Object.entries(columns).map(([column, type]) => ({ name: column, type: parseType(type) }));
  const blockOf = (some) => ({
    fields,
    rowCount: some.length,
    columns: fields.map(({ type }, place) =>
      columnFromValues(
        type,
        some.map((row) => (type.kind === 'String' ? new TextEncoder().encode(row[place]) : row[place])),
      ),
    ),
  });
  const report = { database: 'shop', table: name, steps: [] };
  return {
    name,
    columns: fields,
    seeksRows: true,
    sortedBy: fields.slice(0, 2).map((field) => ({ expression: input(field), descending: false })),
    statistics: () => claimed,
    async scan({ splitCount = 2, from }) {
      const size = Math.ceil(rows.length / splitCount) || 1;
      const splits = Array.from({ length: Math.ceil(rows.length / size) }, (_, place) =>
        rows.slice(place * size, (place + 1) * size),
      );
      return {
        splits: from === 'end' ? splits.reverse() : splits,
        rowCount: claimed?.rowCount ?? rows.length,
        report,
        runOf: () => name,
        openReader: () => ({ batches: (split) => [blockBatch(blockOf(split))], close() {} }),
        release() {},
      };
    },
  };
}

export function catalog(tables, settings = {}) {
  const context = {
    environment: { library: builtInLibrary(), context: { timeZone: 'UTC', startTimeMs: 0 } },
    settings: { ...DEFAULT_QUERY_SETTINGS, ...settings },
    executor: inlineExecutor,
    checkCancelled() {},
    withSettings: () => context,
    table: async ({ name }) => ({ kind: 'relation', relation: tables.find((each) => each.name === name) }),
  };
  const planned = (sql) => planQuery(parseStatement(sql).query, context);
  const asText = (lines) => `\n${lines.join('\n').replace(/ReadFromMergeTree \(shop\.(\w+)\)/g, 'Read $1')}\n`;
  return {
    plan: async (sql, options = {}) => asText(await explainPlan(await planned(sql), options, context)),
    pipeline: async (sql) => asText(await explainPipeline(await planned(sql), context)),
    /** As sorted lines. */
    async rows(sql) {
      const { columns, fields, rowCount } = await collectRows(await planned(sql), context);
      const values = columns.map((column, place) => columnValues(column, fields[place].type));
      return Array.from({ length: rowCount }, (_, row) => values.map((column) => String(column[row])).join()).sort();
    },
  };
}

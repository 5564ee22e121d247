// Table engines of the user's own.
import { type Folder, MergeTreeError } from '@mt/bytes';
import { type Block, type Field, javaScriptExporter } from '@mt/columns';
import type { Condition } from '@mt/index';
import { blocksRelation, type Relation } from '@mt/query';
import { analyzeConstant } from '@mt/query/internal';
import { formatExpression } from '@mt/sql';
import { Completer } from '../insert/complete.js';
import { blocksFromJavaScript, type Row, type Rows } from '../insert/from-javascript.js';
import { appendRows } from '../result/rows.js';
import type { StatementContext } from '../statement-context.js';
import { analyzeColumns, relationColumns, type TableColumn } from './columns.js';
import { checkClauses, engineCall } from './engine-clause.js';
import { facadeTable } from './facade.js';
import { storedFields } from './log/frames.js';
import type { Definition, TableEngine } from './table-engine.js';

/** A table of an engine of your own. Without `insert` or `truncate`, that statement is refused. */
export interface CustomTable {
  /** Gives objects or blocks, as `insert` of a database takes them. It is called for each scan. */
  read(request: {
    /** The only ones that the query will look at. */
    readonly columns: readonly string[];
    /** Rows that fail it may be left out. The query filters in any case. */
    readonly condition: Condition;
    readonly signal?: AbortSignal;
  }): Rows | Promise<Rows>;
  /** Reads one of the two to its end, and keeps all of the rows or none. They have their defaults filled in. */
  insert?(input: { rows(): AsyncIterable<Row>; blocks(): AsyncIterable<Block> }): void | Promise<void>;
  truncate?(): void | Promise<void>;
  close?(): void | Promise<void>;
}

export interface CustomEngine {
  /** As it follows `ENGINE =`. It takes the place of a built-in engine of the same name. */
  readonly name: string;
  /** Is called when a table is made, which fails if this does, and when it is first used after that. */
  open(table: {
    readonly database: string;
    readonly name: string;
    readonly columns: readonly Field[];
    /** Those in the parentheses, as JavaScript values. A bare name is its text. */
    readonly args: readonly unknown[];
    /** For the table's files, and removed with the table. It does not exist until `makeFolder('')`. */
    readonly folder: Folder;
  }): CustomTable | Promise<CustomTable>;
}

async function argumentsOf(definition: Definition, context: StatementContext): Promise<unknown[]> {
  const values: unknown[] = [];
  for (const node of engineCall(definition).args) {
    const given = node.kind === 'identifier' ? undefined : await analyzeConstant(node, context);
    values.push(given ? javaScriptExporter(given.type, context)(given.value) : formatExpression(node));
  }
  return values;
}

function relationOf(table: CustomTable, columns: readonly TableColumn[], context: StatementContext): Relation {
  const fields = storedFields(columns);
  const shown = relationColumns(columns);
  return {
    columns: shown,
    scan(request) {
      const names = fields.map(({ name }) => name).filter((name) => request.columns?.includes(name) ?? true);
      async function* blocks(): AsyncGenerator<Block> {
        const completer = new Completer(columns, context);
        const rows = await table.read({
          columns: names,
          condition: request.condition,
          signal: context.run.monitor?.signal,
        });
        for await (const block of blocksFromJavaScript(rows, fields, context)) yield completer.complete(block);
      }
      return blocksRelation(shown, blocks).scan(request);
    },
  };
}

async function* rowsOf(blocks: AsyncIterable<Block>, { timeZone }: StatementContext): AsyncGenerator<Row> {
  for await (const block of blocks) {
    const rows: Record<string, unknown>[] = [];
    appendRows(rows, block, { timeZone });
    yield* rows;
  }
}

export function customEngine(engine: CustomEngine): TableEngine {
  if (typeof engine?.name !== 'string' || typeof engine.open !== 'function')
    throw new MergeTreeError('BAD_ARGUMENTS', 'Each of the engines needs a name, and a function `open`');
  return {
    matches: (name) => name === engine.name,
    async prepare(definition, context) {
      checkClauses(definition, { argumentCounts: [0, Infinity] });
      await argumentsOf(definition, context);
      return definition;
    },
    async open({ name, definition, dataPath, context }) {
      const columns = await analyzeColumns(definition.columns, context);
      const args = await argumentsOf(definition, context);
      const table = await engine.open({
        ...name,
        columns: storedFields(columns),
        args,
        folder: context.instance.log.root.at(dataPath),
      });
      const facade = facadeTable(name, columns, {
        source: async (outer) => ({ kind: 'relation', relation: relationOf(table, columns, outer) }),
        write:
          table.insert &&
          (async (blocks, outer) => table.insert?.({ rows: () => rowsOf(blocks, outer), blocks: () => blocks })),
        truncate: table.truncate && (async () => table.truncate?.()),
        close: async () => table.close?.(),
      });
      return { ...facade, isFacade: false };
    },
  };
}

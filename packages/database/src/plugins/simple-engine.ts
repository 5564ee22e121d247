// The easy way to a table engine: rows in, rows out.

import { type Folder, MergeTreeError } from '@mt/bytes';
import type { Block, Field } from '@mt/columns';
import type { Condition } from '@mt/index';
import { blocksRelation, type Relation } from '@mt/query';
import { relationColumns, storedFields } from '../columns/columns.js';
import { Completer } from '../columns/complete.js';
import { blocksFromJavaScript, type Row, type Rows } from '../input/from-javascript.js';
import type { TableColumn } from '../interfaces/column.js';
import type { TableContext } from '../interfaces/context.js';
import type { OpenTable } from '../interfaces/table.js';
import type { SecretArguments, TableEngine } from '../interfaces/table-engine.js';
import { appendRows } from '../output/rows.js';
import type { SettingValues } from '../settings/settings.js';
import { engineCall } from '../syntax/definition.js';
import { argumentValues } from './arguments.js';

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
  /** The arguments that SHOW CREATE hides, by their places from 0. By default it hides every string. */
  readonly secretArguments?: SecretArguments;
  /** Those that SETTINGS may give, with their defaults. */
  readonly settings?: SettingValues;
  readonly secretSettings?: readonly string[];
  /** Is called when a table is made, which fails if this does, and when it is first used after that. */
  open(table: {
    readonly database: string;
    readonly name: string;
    readonly columns: readonly Field[];
    /** Those in the parentheses, as JavaScript values. A bare name is its text. */
    readonly args: readonly unknown[];
    readonly settings: SettingValues;
    /** For the table's files, and removed with the table. It does not exist until `makeFolder('')`. */
    readonly folder: Folder;
  }): CustomTable | Promise<CustomTable>;
}

function relationOf(table: CustomTable, columns: readonly TableColumn[], context: TableContext): Relation {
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
          signal: context.signal,
        });
        for await (const block of blocksFromJavaScript(rows, fields, context)) yield completer.complete(block);
      }
      return blocksRelation(shown, blocks).scan(request);
    },
  };
}

async function* rowsOf(blocks: AsyncIterable<Block>, { timeZone }: TableContext): AsyncGenerator<Row> {
  for await (const block of blocks) {
    const rows: Record<string, unknown>[] = [];
    appendRows(rows, block, { timeZone });
    yield* rows;
  }
}

function adapted(table: CustomTable, columns: readonly TableColumn[]): OpenTable {
  return {
    columns,
    source: (context) => ({ kind: 'relation', relation: relationOf(table, columns, context) }),
    write:
      table.insert &&
      (async (blocks, context) => table.insert?.({ rows: () => rowsOf(blocks, context), blocks: () => blocks })),
    truncate: table.truncate && (async () => table.truncate?.()),
    close: async () => table.close?.(),
  };
}

/** Makes a full engine of one that only reads and writes rows. */
export function simpleEngine(engine: CustomEngine): TableEngine {
  if (typeof engine?.name !== 'string' || typeof engine.open !== 'function')
    throw new MergeTreeError('BAD_ARGUMENTS', 'Each of the engines needs a name, and a function `open`');
  return {
    name: engine.name,
    argumentCounts: [0, Infinity],
    secretArguments: engine.secretArguments,
    settings: engine.settings,
    secretSettings: engine.secretSettings,
    async prepare(definition, context) {
      await argumentValues(engineCall(definition).args, context);
      return definition;
    },
    async open({ name, columns, args, settings, folder, context }) {
      const values = await argumentValues(args, context);
      return adapted(
        await engine.open({ ...name, columns: storedFields(columns), args: values, settings, folder }),
        columns,
      );
    },
  };
}

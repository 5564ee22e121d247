// The Log family: tables whose inserts add to the ends of a few files.
import { MergeTreeError } from '@mt/bytes';
import { checkStreamNames } from '@mt/part/internal';
import type { StatementContext } from '../../statement-context.js';
import { analyzeColumns, type TableColumn } from '../columns.js';
import { checkClauses } from '../engine-clause.js';
import { TableFolder } from '../folder.js';
import type { TableEngine } from '../table-engine.js';
import { storedFields } from './frames.js';
import { type LogFormat, LogTable } from './log-table.js';
import { StreamsFormat } from './streams-format.js';
import { StripeFormat } from './stripe-format.js';

function logFamilyEngine(
  name: string,
  formatOf: (columns: readonly TableColumn[], context: StatementContext) => LogFormat,
): TableEngine {
  return {
    matches: (given) => given === name,
    async prepare(definition, context) {
      checkClauses(definition);
      const fields = storedFields(await analyzeColumns(definition.columns, context));
      if (fields.length === 0)
        throw new MergeTreeError('EMPTY_LIST_OF_COLUMNS_PASSED', 'A table needs a column that is stored');
      checkStreamNames(fields);
      return definition;
    },
    async open({ name: tableName, definition, dataPath, context }) {
      // A table on another disk has no files here, and must not be taken for empty.
      checkClauses(definition);
      const columns = await analyzeColumns(definition.columns, context);
      return new LogTable(
        tableName,
        columns,
        new TableFolder(context.instance.log, dataPath),
        formatOf(columns, context),
      );
    },
  };
}

export const tinyLogEngine: TableEngine = logFamilyEngine('TinyLog', (columns) => new StreamsFormat(columns, false));
export const logEngine: TableEngine = logFamilyEngine('Log', (columns) => new StreamsFormat(columns, true));
export const stripeLogEngine: TableEngine = logFamilyEngine(
  'StripeLog',
  (columns, context) => new StripeFormat(columns, context),
);

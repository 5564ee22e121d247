// The Log family: tables whose inserts add to the ends of a few files.

import { MergeTreeError, notSupported } from '@mt/bytes';
import { builtInCodecs, type Codec } from '@mt/codec';
import { containsType, isSemiStructured } from '@mt/columns';
import { analyzeColumns, type EngineMethods, storedFields, type TableColumn, type TableContext } from '@mt/database';
import { checkStreamNames } from '@mt/part/internal';
import { requireBuiltInStates } from '../shared/built-in-states.js';
import { TableFolder } from '../shared/folder.js';
import { type LogFormat, LogTable } from './log-table.js';
import { StreamsFormat } from './streams-format.js';
import { StripeFormat } from './stripe-format.js';

const isAmong = (codecs: readonly Codec[], name: string): boolean => codecs.some((codec) => codec.name === name);

function logFamilyEngine(
  formatOf: (columns: readonly TableColumn[], context: TableContext) => LogFormat,
): EngineMethods {
  return {
    async prepare(definition, context) {
      const fields = storedFields(await analyzeColumns(definition.columns, context));
      if (fields.length === 0)
        throw new MergeTreeError('EMPTY_LIST_OF_COLUMNS_PASSED', 'A table needs a column that is stored');
      checkStreamNames(fields);
      const unfit = fields.find(({ type }) => containsType(type, isSemiStructured));
      if (unfit) throw new MergeTreeError('ILLEGAL_COLUMN', `A table of the Log family cannot hold ${unfit.type.name}`);
      // These files are read with the built-in codecs alone.
      for (const { codecs = [] } of definition.columns) {
        const foreign = codecs.find(
          ({ name }) => isAmong(context.services.library.codecs, name) && !isAmong(builtInCodecs, name),
        );
        if (foreign) throw notSupported(`The codec ${foreign.name}, from a plug-in, in a table of the Log family`);
      }
      return definition;
    },
    open(table) {
      const { name, columns, dataPath, context } = table;
      requireBuiltInStates(table);
      return new LogTable(name, columns, new TableFolder(context.services.log, dataPath), formatOf(columns, context));
    },
  };
}

export const tinyLogEngine: EngineMethods = logFamilyEngine((columns) => new StreamsFormat(columns, false));
export const logEngine: EngineMethods = logFamilyEngine((columns) => new StreamsFormat(columns, true));
export const stripeLogEngine: EngineMethods = logFamilyEngine((columns, context) => new StripeFormat(columns, context));

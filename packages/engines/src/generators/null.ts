import { checkArgumentCount, filesSource, type TableFunctionMethods } from '@mt/database';
import { structureArgument } from '../shared/arguments.js';

/** `null(structure)` has no rows, and takes any. */
export const nullFunction: TableFunctionMethods = {
  async source(tableCall) {
    checkArgumentCount(tableCall.call, 0, 1);
    return filesSource(
      { files: [], pattern: 'null()', structure: await structureArgument(tableCall, 0) },
      tableCall.context,
    );
  },
  target: async (tableCall) => ({
    structure: await structureArgument(tableCall, 0),
    async write({ blocks }) {
      for await (const _ of blocks) tableCall.context.checkCancelled();
    },
  }),
};

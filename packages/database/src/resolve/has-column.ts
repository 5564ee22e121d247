import { decodeUtf8, MergeTreeError } from '@mt/bytes';
import { types } from '@mt/columns';
import { constant } from '@mt/query';
import type { LookupBuilder } from '@mt/query/internal';
import type { TableContext } from '../interfaces/context.js';
import type { LookupFunctions } from '../interfaces/plugin.js';

async function load(_name: string, database: string, context: TableContext): Promise<LookupBuilder> {
  const entries = await context.tables.list(database);
  return (args) => {
    const names = args.flatMap((each) =>
      each.kind === 'constant' && each.value instanceof Uint8Array ? decodeUtf8(each.value) : [],
    );
    if (args.length !== 2 || names.length !== 2)
      throw new MergeTreeError(
        'ILLEGAL_TYPE_OF_ARGUMENT',
        'hasColumnInTable takes the names of a database, a table and a column',
      );
    const entry = entries.find(({ name }) => name.name === names[0]);
    if (!entry) throw new MergeTreeError('UNKNOWN_TABLE', `The table ${database}.${names[0]} does not exist`);
    return constant(Number(entry.definition.columns.some(({ name }) => name === names[1])), types.UInt8);
  };
}

export const hasColumnInTable: LookupFunctions = {
  matches: (name) => name === 'hasColumnInTable',
  namesTable: false,
  load,
};

import { MergeTreeError } from '@mt/bytes';
import { type Block, defaultValue, unwrapType } from '@mt/columns';
import { orNull, splitName, type TableContext } from '@mt/database';
import { convert } from '@mt/query';
import type { LookupBuilder } from '@mt/query/internal';
import { checkArity, columnNameOf, LookupTable, withKeys } from '../shared/lookup-table.js';
import { KeyedTable } from './keyed-table.js';

const tables = new WeakMap<Block, LookupTable>();

/** `joinGet(table, column, key, …)` and `joinGetOrNull` */
export async function joinGet(name: string, tableName: string, context: TableContext): Promise<LookupBuilder> {
  const table = await context.tables.open(splitName(tableName));
  const join = table instanceof KeyedTable && table.keying.join;
  if (!join)
    throw new MergeTreeError(
      'ILLEGAL_TYPE_OF_ARGUMENT',
      `${name} needs a table of the engine Join, and ${tableName} is not one`,
    );
  if (join.strictness !== 'any' || join.type !== 'left')
    throw new MergeTreeError(
      'INCOMPATIBLE_TYPE_OF_JOIN',
      `${name} needs a Join(ANY, LEFT, …), and ${tableName} is not one`,
    );
  const rows = await table.rows(context);
  const lookup = tables.get(rows) ?? new LookupTable(tableName, rows, join.keys);
  tables.set(rows, lookup);
  return (args, environment) => {
    checkArity(name, args, 1 + join.keys.length);
    const column = columnNameOf(name, args[0]);
    const field = rows.fields.find((each) => each.name === column);
    if (!field) throw new MergeTreeError('NO_SUCH_COLUMN_IN_TABLE', `${tableName} has no column ${column}`);
    const type = name === 'joinGetOrNull' || join.usesNulls ? orNull(field.type) : field.type;
    // As in a join, NULL matches nothing.
    return withKeys(args.slice(1), lookup.keyTypes.map(unwrapType), environment, (keys) => {
      const stored = keys.map((key, place) => convert(key, lookup.keyTypes[place], environment));
      return lookup.get(field, type, defaultValue(type), stored, environment);
    });
  };
}

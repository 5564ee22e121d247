import { decodeUtf8, MergeTreeError } from '@mt/bytes';
import { type Block, defaultValue, unwrapType } from '@mt/columns';
import type { Expression } from '@mt/query';
import { convert, type LookupBuilder } from '@mt/query/internal';
import type { StatementContext } from '../statement-context.js';
import { orNull } from '../tables/columns.js';
import { KeyedTable } from '../tables/keyed/keyed-table.js';
import { splitName } from './dependencies.js';
import { checkArity, LookupTable, withKeys } from './lookup-table.js';

const tables = new WeakMap<Block, LookupTable>();

export function columnNameOf(name: string, argument: Expression): string {
  if (argument.kind === 'constant' && argument.value instanceof Uint8Array) return decodeUtf8(argument.value);
  throw new MergeTreeError(
    'ILLEGAL_TYPE_OF_ARGUMENT',
    `The second argument of ${name} must be the name of a column, as a constant string`,
  );
}

/** `joinGet(table, column, key, …)` and `joinGetOrNull` */
export async function joinGet(name: string, tableName: string, context: StatementContext): Promise<LookupBuilder> {
  const table = await context.openTable(splitName(tableName));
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

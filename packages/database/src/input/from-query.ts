import { MergeTreeError } from '@mt/bytes';
import {
  type Block,
  defaultValue,
  type Field,
  type FixedColumn,
  flatten,
  isNullable,
  isTagged,
  sliceBlock,
  unwrapType,
} from '@mt/columns';
import { isEncoded, type Outlet } from '@mt/columns/internal';
import type { InputBlock } from '@mt/formats';
import { withArena } from '@mt/kernels';
import { constant, convert, convertInRange, type Expression, makeCall, type QueryPlan, runQuery } from '@mt/query';
import { isGenerated } from '@mt/query/internal';
import type { TableContext } from '../interfaces/context.js';

/** A query's blocks have the sizes that suit it. That shows only where an insert is told not to gather them. */
async function* inSmallBlocks(blocks: AsyncIterable<Block>, { settings }: TableContext): AsyncGenerator<Block> {
  const { max_block_size: most, min_insert_block_size_rows: least } = settings;
  const step = most > 0 ? Math.max(1, Math.ceil(least / most)) * most : Infinity;
  for await (const block of blocks) {
    if (block.rowCount <= step || isEncoded(block)) yield block;
    else
      for (let start = 0; start < block.rowCount; start += step)
        yield sliceBlock(block, start, Math.min(start + step, block.rowCount));
  }
}

/**
 * The rows of `INSERT … SELECT`. Columns go by position, and a value that its column cannot hold is an error. Only rows
 * that are made up wrap as in CAST, since people count on that to fill a UInt8 from `numbers`.
 */
export async function* blocksFromQuery(
  query: QueryPlan,
  fields: readonly Field[],
  context: TableContext,
  outlet?: Outlet,
): AsyncGenerator<InputBlock> {
  const { outputs } = query;
  const { environment, settings } = context;
  const convertValue = isGenerated(query) ? convert : convertInRange;
  if (outputs.length !== fields.length) {
    throw new MergeTreeError(
      'NUMBER_OF_COLUMNS_DOESNT_MATCH',
      `The SELECT gives ${outputs.length} columns, and the INSERT takes ${fields.length}`,
    );
  }
  const meansDefault = (place: number): boolean =>
    settings.insert_null_as_default &&
    isNullable(outputs[place].expression.type) &&
    !isNullable(fields[place].type) &&
    !isTagged(fields[place].type);
  const values = fields.map(({ name, type }, place) => {
    const { expression } = outputs[place];
    return {
      name,
      expression: meansDefault(place)
        ? orDefault(expression, type, context, convertValue)
        : convertValue(expression, type, environment),
    };
  });
  const masks = fields.flatMap(({ name }, place) =>
    meansDefault(place) ? { name, expression: makeCall('isNull', [outputs[place].expression], environment) } : [],
  );
  const blocks = runQuery(
    { ...query, outputs: [...values, ...masks] },
    context,
    undefined,
    masks.length > 0 ? undefined : outlet,
  );
  for await (const block of inSmallBlocks(blocks, context)) {
    if (isEncoded(block)) {
      yield block;
      continue;
    }
    const { rowCount, columns } = block;
    const maskAt = (index: number): Uint8Array =>
      withArena(
        (arena) => new Uint8Array((flatten(columns[fields.length + index], arena) as FixedColumn<Uint8Array>).data),
      );
    const omitted = new Map(masks.map(({ name }, index) => [name, maskAt(index)]));
    yield { rowCount, fields, columns: columns.slice(0, fields.length), omitted };
  }
}

function orDefault(
  expression: Expression,
  type: Field['type'],
  { environment }: TableContext,
  convertValue: typeof convert,
): Expression {
  const fallback = constant(defaultValue(type), type);
  if (unwrapType(expression.type).kind === 'Nothing') return fallback;
  const present = convertValue(makeCall('assumeNotNull', [expression], environment), type, environment);
  return convert(
    makeCall('if', [makeCall('isNull', [expression], environment), fallback, present], environment),
    type,
    environment,
  );
}

import { MergeTreeError } from '@mt/bytes';
import { exactConverter, types } from '@mt/columns';
import { checkArgumentCount, type TableFunctionCall } from '@mt/database';
import { constant, type Environment, makeCall, numbersRelation, type Relation, type TableSource } from '@mt/query';

async function countArguments({ call, constant }: TableFunctionCall, least: number, most: number): Promise<bigint[]> {
  checkArgumentCount(call, least, most);
  const counts: bigint[] = [];
  for (const index of call.args.keys()) {
    const { value, type } = await constant(index);
    const count = type.kind === 'String' ? undefined : exactConverter(type, types.UInt64, 'UTC')(value);
    if (typeof count !== 'bigint')
      throw new MergeTreeError(
        'ILLEGAL_TYPE_OF_ARGUMENT',
        `The arguments of ${call.name} must be whole numbers from 0 up`,
      );
    counts.push(count);
  }
  return counts;
}

/** `numbers()`, `numbers(length)`, `numbers(first, length)` or `numbers(first, length, step)`. */
export async function numbers(call: TableFunctionCall): Promise<TableSource> {
  const counts = await countArguments(call, 0, 3);
  const [first, length, step = 1n] = counts.length < 2 ? [0n, ...counts] : counts;
  if (step === 0n) throw new MergeTreeError('BAD_ARGUMENTS', 'The step of numbers cannot be 0');
  return {
    kind: 'relation',
    relation: numbersRelation(first, length === undefined ? Infinity : Number((length + step - 1n) / step), step),
  };
}

export async function zeros(call: TableFunctionCall): Promise<TableSource> {
  const [length = Infinity] = await countArguments(call, 0, 1);
  return { kind: 'relation', relation: zerosRelation(Number(length), call.context.environment) };
}

/** `generate_series(first, last)` or `generate_series(first, last, step)`. */
export async function generateSeries(call: TableFunctionCall): Promise<TableSource> {
  const [first, last, step = 1n] = await countArguments(call, 2, 3);
  if (step === 0n) throw new MergeTreeError('INVALID_SETTING_VALUE', 'The step of generate_series cannot be 0');
  const rowCount = last < first ? 0 : Number((last - first) / step + 1n);
  return { kind: 'relation', relation: numbersRelation(first, rowCount, step, 'generate_series') };
}

export function zerosRelation(rowCount: number, environment: Environment): Relation {
  const alias = makeCall('materialize', [constant(0, types.UInt8)], environment);
  return { ...numbersRelation(0n, rowCount), columns: [{ name: 'zero', type: types.UInt8, alias }] };
}

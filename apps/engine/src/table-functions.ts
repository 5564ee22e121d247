import { MergeTreeError } from '@mt/bytes';
import { exactConverter, types } from '@mt/columns';
import { type Constant, numbersRelation, type TableSource } from '@mt/query';
import type { Call } from '@mt/sql';
import type { StatementContext } from './statement-context.js';

interface TableFunctionCall {
  readonly call: Call;
  /** The value of one argument. */
  constant(index: number): Promise<Constant>;
  readonly context: StatementContext;
}

type TableFunction = (call: TableFunctionCall) => Promise<TableSource>;

async function countArguments({ call, constant }: TableFunctionCall, most: number): Promise<bigint[]> {
  if (call.args.length > most)
    throw new MergeTreeError('NUMBER_OF_ARGUMENTS_DOESNT_MATCH', `${call.name} takes at most ${most} arguments`);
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
const numbers: TableFunction = async (call) => {
  const counts = await countArguments(call, 3);
  const [first, length, step = 1n] = counts.length < 2 ? [0n, ...counts] : counts;
  if (step === 0n) throw new MergeTreeError('BAD_ARGUMENTS', 'The step of numbers cannot be 0');
  return {
    kind: 'relation',
    relation: numbersRelation(first, length === undefined ? Infinity : Number((length + step - 1n) / step), step),
  };
};

const TABLE_FUNCTIONS = new Map<string, TableFunction>([
  ['numbers', numbers],
  ['numbers_mt', numbers],
]);

export function callTableFunction(
  call: Call,
  constant: TableFunctionCall['constant'],
  context: StatementContext,
): Promise<TableSource> {
  const tableFunction = TABLE_FUNCTIONS.get(call.name.toLowerCase());
  if (!tableFunction) throw new MergeTreeError('UNKNOWN_FUNCTION', `Unknown table function ${call.name}`);
  return tableFunction({ call, constant, context });
}

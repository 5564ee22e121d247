// INSERT INTO FUNCTION.
import { notSupported } from '@mt/bytes';
import { type Block, type Field, repeatValue } from '@mt/columns';
import type { InputBlock } from '@mt/formats';
import { analyzeConstant } from '@mt/query/internal';
import type { Call } from '@mt/sql';
import type { StatementContext } from '../statement-context.js';
import { parseStructure, placeOf, structureArgument } from '../table-functions/files.js';
import { countWritten } from './stage.js';

export interface FunctionTarget {
  /** Absent where the columns are to be those of the rows. */
  readonly structure?: readonly Field[];
  /** The columns of the rows that are there already. */
  infer(): Promise<readonly Field[] | undefined>;
  write(fields: readonly Field[], blocks: AsyncIterable<InputBlock>): Promise<void>;
}

async function* withAllColumns(
  blocks: AsyncIterable<InputBlock>,
  fields: readonly Field[],
  context: StatementContext,
): AsyncGenerator<Block> {
  for await (const { rowCount, fields: given, columns } of blocks) {
    const columnOf = ({ name, type }: Field) =>
      columns[given.findIndex((field) => field.name === name)] ?? repeatValue(type, rowCount);
    yield countWritten({ rowCount, fields, columns: fields.map(columnOf) }, context);
  }
}

export async function functionTarget(call: Call, context: StatementContext): Promise<FunctionTarget> {
  const tableCall = { call, context, constant: (index: number) => analyzeConstant(call.args[index], context) };
  if (call.name.toLowerCase() === 'null') {
    return {
      structure: call.args.length > 0 ? await structureArgument(tableCall, 0) : undefined,
      infer: async () => undefined,
      async write(fields, blocks) {
        for await (const _ of withAllColumns(blocks, fields, context)) context.checkCancelled();
      },
    };
  }
  const place = await placeOf(tableCall);
  if (!place) throw notSupported(`INSERT INTO FUNCTION ${call.name}`);
  return {
    structure: parseStructure(place.structure),
    async infer() {
      const source = await context.tableFunction(call, tableCall.constant);
      return source.kind === 'relation' ? source.relation.columns.filter(({ isHidden }) => !isHidden) : undefined;
    },
    write: (fields, blocks) => place.write({ fields, blocks: withAllColumns(blocks, fields, context) }),
  };
}

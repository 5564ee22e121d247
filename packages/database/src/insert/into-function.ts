// INSERT INTO FUNCTION.

import { notSupported } from '@mt/bytes';
import { type Block, type Field, repeatValue } from '@mt/columns';
import { isEncoded, outletOf, withOutlet } from '@mt/columns/internal';
import type { InputBlock } from '@mt/formats';
import { analyzeConstant, type Constant } from '@mt/query';
import type { Call } from '@mt/sql';
import type { StatementContext } from '../context/statement-context.js';
import { writeWhole } from '../plugins/checked.js';
import { guardFunction } from '../resolve/guard.js';
import { countWritten } from './stage.js';

async function* withAllColumns(
  blocks: AsyncIterable<InputBlock>,
  fields: readonly Field[],
  context: StatementContext,
): AsyncGenerator<Block> {
  for await (const block of blocks) {
    const { rowCount, fields: given, columns } = block;
    const columnOf = ({ name, type }: Field) =>
      columns[given.findIndex((field) => field.name === name)] ?? repeatValue(type, rowCount);
    yield countWritten(isEncoded(block) ? block : { rowCount, fields, columns: fields.map(columnOf) }, context);
  }
}

/** A table function that is inserted into. */
export interface FunctionSink {
  /** Absent where the columns are to be those of the rows. */
  readonly structure?: readonly Field[];
  /** The columns of the rows that are there already. */
  infer(): Promise<readonly Field[] | undefined>;
  write(fields: readonly Field[], blocks: AsyncIterable<InputBlock>): Promise<void>;
}

export async function functionSink(call: Call, context: StatementContext): Promise<FunctionSink> {
  const constant = (index: number): Promise<Constant> => analyzeConstant(call.args[index], context);
  guardFunction(call.name, 'WRITE', context);
  const target = await context.instance.plugins.findTableFunction(call.name)?.target?.({ call, constant, context });
  if (!target) throw notSupported(`INSERT INTO FUNCTION ${call.name}`);
  return {
    structure: target.structure,
    async infer() {
      const source = await context.tableFunction(call, constant);
      return source.kind === 'relation' ? source.relation.columns.filter(({ isHidden }) => !isHidden) : undefined;
    },
    write: (fields, blocks) =>
      writeWhole(withAllColumns(blocks, fields, context), `The table function ${call.name}`, (rows) =>
        target.write({ fields, blocks: withOutlet(rows, outletOf(blocks)) }),
      ),
  };
}

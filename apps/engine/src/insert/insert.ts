import { MergeTreeError } from '@mt/bytes';
import type { Block, Field } from '@mt/columns';
import type { InputBlock } from '@mt/formats';
import type { StatementContext } from '../statement-context.js';
import type { TableColumn } from '../tables/columns.js';
import type { OpenTable } from '../tables/table-engine.js';
import { Completer } from './complete.js';

const plainField = ({ name, type }: Field): Field => ({ name, type });

/** The columns that an INSERT gives: those that it lists, or else all that `*` would. */
export function insertedFields(columns: readonly TableColumn[], names?: readonly string[]): Field[] {
  if (!names) return columns.filter(({ kind }) => kind === 'ordinary' || kind === 'default').map(plainField);
  return names.map((name, place) => {
    const column = columns.find((each) => each.name === name);
    if (!column || column.kind === 'alias')
      throw new MergeTreeError('NO_SUCH_COLUMN_IN_TABLE', `The table has no column ${name} to insert into`);
    if (column.kind === 'materialized')
      throw new MergeTreeError('ILLEGAL_COLUMN', `The column ${name} is MATERIALIZED, so it cannot be inserted into`);
    if (names.indexOf(name) !== place)
      throw new MergeTreeError('DUPLICATE_COLUMN', `The column ${name} is listed twice`);
    return plainField(column);
  });
}

/** Adds all the rows to the table, durably, or none. */
export async function insertBlocks(
  table: OpenTable,
  blocks: AsyncIterable<InputBlock>,
  context: StatementContext,
): Promise<void> {
  const completer = new Completer(table.columns, context);
  async function* completed(): AsyncGenerator<Block> {
    for await (const block of blocks) {
      context.checkCancelled();
      yield completer.complete(block);
    }
  }
  await context.instance.log.commit([await table.stageInsert(completed(), context)]);
}

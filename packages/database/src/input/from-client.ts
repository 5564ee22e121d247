import type { Field } from '@mt/columns';
import type { InputBlock } from '@mt/formats';
import type { BlockClient } from '../interfaces/client.js';
import type { TableColumn } from '../interfaces/column.js';
import type { TableContext } from '../interfaces/context.js';
import { untilCancelled } from '../monitor/stalled-input.js';
import { countingReads, inputOptions } from './from-format.js';

export async function* blocksFromClient(
  client: BlockClient,
  fields: readonly Field[],
  columns: readonly TableColumn[],
  context: TableContext,
): AsyncGenerator<InputBlock> {
  const { acceptBlocks } = await import('@mt/formats/internal/native');
  const { monitor, timeZone, settings } = context;
  const sent = client.rows({ fields, definitions: columns.map(({ definition }) => definition), timeZone, settings });
  const watched = monitor ? untilCancelled(sent, monitor) : sent;
  yield* countingReads(acceptBlocks(watched, { ...inputOptions(context), fields }), context);
}

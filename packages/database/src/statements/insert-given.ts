import type { TableName } from '@mt/sql';
import type { StatementContext } from '../context/statement-context.js';
import { type Bytes, inputSource } from '../files/given-bytes.js';
import { blocksFromFormat } from '../input/from-format.js';
import { blocksFromJavaScript, type Rows } from '../input/from-javascript.js';
import { insertBlocks } from '../insert/insert.js';
import { openGivenTarget } from '../insert/target.js';
import type { Monitor } from '../monitor/monitor.js';
import { refuseIfReadonly } from './dispatch.js';

/** Inserts what a caller hands over: objects or blocks, or with a `format` text or bytes. */
export async function insertGiven(
  table: TableName,
  rows: Rows | Bytes,
  format: string | undefined,
  monitor: Monitor,
  context: StatementContext,
): Promise<void> {
  const { target, fields } = await openGivenTarget(table, async () => undefined, context);
  refuseIfReadonly('insert', context);
  const blocks = format
    ? blocksFromFormat(inputSource(rows as Bytes, monitor), format, fields, context)
    : blocksFromJavaScript((typeof rows === 'object' && rows ? rows : [rows]) as Rows, fields, context);
  await insertBlocks(target, blocks, context);
}

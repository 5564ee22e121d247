import { MergeTreeError } from '@mt/bytes';
import { type QualifiedName, type TableContext, textOf } from '@mt/database';
import { analyzeConstant } from '@mt/query';
import type { Expression } from '@mt/sql';

/** Seconds since the oldest row came, rows, and bytes. */
type Amounts = readonly [seconds: number, rows: number, bytes: number];

export interface BufferOptions {
  /** Without one, rows are dropped in place of being passed on. */
  readonly destination?: QualifiedName;
  readonly min: Amounts;
  readonly max: Amounts;
  /** More limits, for the background alone. 0 is none. */
  readonly background: Amounts;
}

async function numberOf(node: Expression, context: TableContext): Promise<number> {
  const { value } = await analyzeConstant(node, context);
  if ((typeof value === 'number' || typeof value === 'bigint') && value >= 0) return Math.floor(Number(value));
  throw new MergeTreeError('BAD_ARGUMENTS', 'Each threshold of Buffer must be a number from 0 up');
}

/** `Buffer(database, table, layers, min_time, max_time, min_rows, max_rows, min_bytes, max_bytes [, flush_time [, flush_rows [, flush_bytes]]])` */
export async function optionsOf(args: readonly Expression[], context: TableContext): Promise<BufferOptions> {
  const database = await textOf(args[0], context);
  const name = await textOf(args[1], context);
  const numbers: number[] = [];
  for (const node of args.slice(2)) numbers.push(await numberOf(node, context));
  const at = (...places: number[]): Amounts => places.map((place) => numbers[place] ?? 0) as unknown as Amounts;
  const destination = name === '' ? undefined : { database: database || context.database, name };
  return { destination, min: at(1, 3, 5), max: at(2, 4, 6), background: at(7, 8, 9) };
}

import { decodeUtf8, MergeTreeError } from '@mt/bytes';
import type { Constant, TableSource } from '@mt/query';
import type { Call } from '@mt/sql';
import type { StatementContext } from '../statement-context.js';

export interface TableFunctionCall {
  readonly call: Call;
  /** The value of one argument. */
  constant(index: number): Promise<Constant>;
  readonly context: StatementContext;
}

export type TableFunction = (call: TableFunctionCall) => Promise<TableSource>;

export function checkArgumentCount({ name, args }: Call, least: number, most: number): void {
  if (args.length >= least && args.length <= most) return;
  const bound = args.length < least ? `at least ${least}` : `at most ${most}`;
  throw new MergeTreeError('NUMBER_OF_ARGUMENTS_DOESNT_MATCH', `${name} takes ${bound} arguments`);
}

export async function textArgument({ call, constant }: TableFunctionCall, index: number): Promise<string> {
  const { value } = await constant(index);
  if (value instanceof Uint8Array) return decodeUtf8(value);
  throw new MergeTreeError('BAD_ARGUMENTS', `Argument ${index + 1} of ${call.name} must be a string`);
}

import { decodeUtf8, MergeTreeError } from '@mt/bytes';
import { type Field, unwrapType } from '@mt/columns';
import { parseStructure, type TableFunctionCall } from '@mt/database';

export async function bytesArgument({ call, constant }: TableFunctionCall, index: number): Promise<Uint8Array> {
  const { value, type } = await constant(index);
  if (unwrapType(type).kind === 'String' && value !== null) return value as Uint8Array;
  throw new MergeTreeError('BAD_ARGUMENTS', `Argument ${index + 1} of ${call.name} must be a string, not ${type.name}`);
}

/** A name, such as that of a format, needs no quotes. */
export async function nameArgument(tableCall: TableFunctionCall, index: number): Promise<string | undefined> {
  const node = tableCall.call.args[index];
  if (node?.kind === 'identifier' && index > 0) return node.parts.join('.');
  return node && decodeUtf8(await bytesArgument(tableCall, index));
}

export async function structureArgument(tableCall: TableFunctionCall, index: number): Promise<Field[] | undefined> {
  return parseStructure(await nameArgument(tableCall, index));
}

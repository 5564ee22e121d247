// The arguments of table engines and table functions.

import { decodeUtf8, MergeTreeError } from '@mt/bytes';
import { javaScriptExporter } from '@mt/columns';
import { analyzeConstant } from '@mt/query';
import { type Call, type Expression, formatExpression } from '@mt/sql';
import type { TableContext } from '../interfaces/context.js';
import type { TableFunctionCall } from '../interfaces/table-function.js';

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

/** A bare name stands for its own text. */
export async function textOf(node: Expression, context: TableContext): Promise<string> {
  if (node.kind === 'identifier') return node.parts.join('.');
  const { value, type } = await analyzeConstant(node, context);
  if (value instanceof Uint8Array) return decodeUtf8(value);
  throw new MergeTreeError('BAD_ARGUMENTS', `An argument of type ${type.name} stands where a string must`);
}

/** As JavaScript values. A bare name is its text. */
export async function argumentValues(args: readonly Expression[], context: TableContext): Promise<unknown[]> {
  const values: unknown[] = [];
  for (const node of args) {
    const given = node.kind === 'identifier' ? undefined : await analyzeConstant(node, context);
    values.push(given ? javaScriptExporter(given.type, context)(given.value) : formatExpression(node));
  }
  return values;
}

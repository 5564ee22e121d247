// A lambda's parameter is an input whose name no column can have.
import type { DataType } from '@mt/columns';
import { type Expression, type Input, input } from '../expression/expression.js';

/** What the parameters of the enclosing lambdas stand for. */
export type Bindings = ReadonlyMap<string, Expression>;

const PREFIX = '\0parameter';

/** `depth` is the number of lambdas around its own. */
export function lambdaParameter(depth: number, index: number, type: DataType): Input {
  return input({ name: `${PREFIX}${depth}.${index}`, type });
}

export function isLambdaParameter(expression: Expression): boolean {
  return expression.kind === 'input' && expression.name.startsWith(PREFIX);
}

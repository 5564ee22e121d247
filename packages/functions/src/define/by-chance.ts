import type { Column, DataType } from '@mt/columns';
import type { Arena } from '@mt/kernels';
import type { Call } from './call.js';
import type { FunctionDefinition } from './definition.js';

/** A function with a new value in each row. Its one argument, if given, only keeps two calls from being taken for one. */
export function byChance(
  name: string,
  description: string,
  type: DataType,
  draw: (rowCount: number, arena: Arena, call: Call) => Column,
): FunctionDefinition {
  return {
    name,
    description,
    arity: [0, 1],
    seesNulls: true,
    lowCardinality: 'dropped',
    bind: (call) => ({ type, dependsOn: 'chance', run: (_, rowCount, arena) => draw(rowCount, arena, call) }),
  };
}

import { repeatValue, truthMask, types } from '@mt/columns';
import { defineFunction } from '../define/define.js';
import type { FunctionDefinition } from '../define/definition.js';
import { MANY } from '../define/definition.js';
import { constantResult } from '../define/templates.js';
import type { ScalarFunction } from '../scalar-function.js';
import { isCondition } from './truth.js';

const DEFINITIONS: readonly FunctionDefinition[] = [
  {
    name: 'indexHint',
    description: 'Always 1. Its arguments only help to choose the granules to read.',
    arity: [0, MANY],
    seesNulls: true,
    lowCardinality: 'dropped',
    bind: () => ({ ...constantResult(types.UInt8, 1), constant: undefined }),
  },
  {
    name: 'throwIf',
    description: 'Fails, with a message if one is given, where the condition holds; otherwise 0.',
    arity: [1, 2],
    bind(call) {
      const type = call.expect(0, isCondition, 'a number');
      const message = call.args.length > 1 ? call.constantText(1) : 'the condition holds';
      return {
        type: types.UInt8,
        canThrow: true,
        run([column], rowCount, arena) {
          if (truthMask(column, type, arena).some(Boolean))
            throw call.error('FUNCTION_THROW_IF_VALUE_IS_NON_ZERO', message);
          return repeatValue(types.UInt8, rowCount);
        },
      };
    },
  },
];

export const checkFunctions: readonly ScalarFunction[] = DEFINITIONS.map(defineFunction);

import {
  type DataType,
  fixedColumn,
  flatten,
  isNullable,
  nullableColumn,
  nullableType,
  truthMask,
  types,
  unwrapType,
} from '@mt/columns';
import { bothMasks, eitherMask, invertMask } from '@mt/columns/internal';
import type { Call } from '../define/call.js';
import { defineFunction } from '../define/define.js';
import { MANY } from '../define/definition.js';
import type { ScalarFunction } from '../scalar-function.js';
import { columnOperand, combine, dataOf } from '../vectors/numbers.js';
import { isCondition } from './truth.js';

function resultType(call: Call): DataType {
  call.expectAll(isCondition, 'a number');
  return call.types.some((type) => unwrapType(type).kind === 'Bool') ? types.Bool : types.UInt8;
}

/** The result is worked out with every NULL as false, and again as true. Where the two differ, it is NULL. */
function connective(name: string, description: string, merge: typeof bothMasks): ScalarFunction {
  return defineFunction({
    name,
    description,
    arity: [2, MANY],
    seesNulls: true,
    lowCardinality: 'dropped',
    bind(call) {
      const hasNulls = call.types.some(isNullable);
      return {
        type: hasNulls ? nullableType(resultType(call)) : resultType(call),
        run(columns, _, arena) {
          const mergeAll = (masks: Uint8Array[]): Uint8Array =>
            masks.reduce((left, right) => merge(left, right, arena));
          const flat = columns.map((column) => flatten(column, arena));
          const truths = flat.map((column, index) => truthMask(column, call.types[index], arena));
          const surely = mergeAll(truths);
          if (!hasNulls) return fixedColumn(surely);
          const maybe = mergeAll(
            flat.map((column, index) =>
              column.kind === 'nullable' ? eitherMask(truths[index], column.nulls, arena) : truths[index],
            ),
          );
          return nullableColumn(bothMasks(maybe, invertMask(surely, arena), arena), fixedColumn(surely));
        },
      };
    },
  });
}

export const and = connective('and', 'Whether all the arguments hold. False outweighs NULL.', bothMasks);
export const or = connective('or', 'Whether any argument holds. True outweighs NULL.', eitherMask);

export const logicFunctions: readonly ScalarFunction[] = [
  and,
  or,
  defineFunction({
    name: 'not',
    anyCase: true,
    description: 'Whether the argument is zero.',
    arity: 1,
    bind: (call) => ({
      type: resultType(call),
      run: ([column], _, arena) => fixedColumn(invertMask(truthMask(column, call.types[0], arena), arena)),
    }),
  }),
  defineFunction({
    name: 'xor',
    description: 'Whether an odd number of the arguments hold.',
    arity: [2, MANY],
    lowCardinality: 'dropped',
    bind: (call) => ({
      type: resultType(call),
      run(columns, rowCount, arena) {
        const falsehoods = columns.map((column, index) =>
          invertMask(truthMask(column, call.types[index], arena), arena),
        );
        const parity = falsehoods.reduce(
          (left, right) =>
            dataOf(
              combine('xor', columnOperand(left, arena), columnOperand(right, arena), types.UInt8, rowCount, arena),
            ) as Uint8Array,
        );
        return fixedColumn(columns.length % 2 === 0 ? parity : invertMask(parity, arena));
      },
    }),
  }),
];

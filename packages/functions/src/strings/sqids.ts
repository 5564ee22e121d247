import { arrayType, isUnsignedInteger, types } from '@mt/columns';
import Sqids from 'sqids';
import { type FunctionDefinition, MANY } from '../define/definition.js';
import { BadValue, bindFormula, formula, type Parameter, parameter, STRING } from '../define/formula.js';

const UNSIGNED = parameter('an unsigned integer', (type) => isUnsignedInteger(type) && type.width <= 8, Number);

function exact(numbers: number[]): number[] {
  if (numbers.every(Number.isSafeInteger)) return numbers;
  throw new BadValue('a number of more than 53 bits is not supported', 'NOT_IMPLEMENTED');
}

export function definitions(): FunctionDefinition[] {
  const sqids = new Sqids();
  return [
    {
      name: 'sqidEncode',
      aliases: ['sqid'],
      description: 'A short ID, by Sqids, for some numbers.',
      arity: [1, MANY],
      bind: (call) =>
        bindFormula<Parameter<number>[]>(call, [UNSIGNED], types.String, (...numbers) => sqids.encode(exact(numbers))),
    },
    formula('sqidDecode', 'The numbers that such an ID stands for.', [STRING], arrayType(types.UInt64), (id) =>
      exact(sqids.decode(id)).map(BigInt),
    ),
  ];
}

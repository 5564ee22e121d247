import { arrayType, tupleType, types } from '@mt/columns';
import { ValueSet } from '../accumulators/value-set.js';
import type { AggregateCall, AggregateDefinition, AggregateFunction } from '../aggregate-function.js';
import { arrayLengths } from '../arrays.js';
import { accumulatorWithAdd } from '../combinators/wrapping.js';
import { valueForm } from '../states/forms.js';
import { isPlainItem } from '../states/items.js';
import { asTuple } from '../templates.js';
import { sipHashes } from './hashing.js';

function bindUniqExact({ argumentTypes, isStored }: AggregateCall): AggregateFunction {
  const type = argumentTypes.length === 1 ? argumentTypes[0] : tupleType(argumentTypes);
  // A stored state knows a value that is not a plain number only by its hash.
  const isHashed = isStored && !isPlainItem(type) && type.kind !== 'UUID';
  const keptType = isHashed ? types.UInt128 : type;
  return {
    resultType: types.UInt64,
    partialType: arrayType(keptType),
    create: (arena) =>
      accumulatorWithAdd(new ValueSet(keptType, arena), (set, args, grouping) => {
        const column = args.length === 1 ? args[0] : asTuple(args, grouping.scratch);
        set.add([isHashed ? sipHashes(column, type, grouping.scratch) : column], grouping);
      }),
    finish: arrayLengths,
    ...valueForm(arrayType(keptType)),
  };
}

export const uniqExact: AggregateDefinition = {
  name: 'uniqExact',
  aliases: ['countDistinct'],
  description: 'The number of distinct values',
  counts: true,
  arity: [1, Infinity],
  nullableAdds: 'flag',
  bind: bindUniqExact,
};

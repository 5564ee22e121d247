// Functions that give one of their arguments, chosen by value.

import type { DataType, Value } from '@mt/columns';
import { compareValues, defaultValue, isNullable, unwrapType } from '@mt/columns';
import type { Call } from '../define/call.js';
import { afterCasts } from '../define/casts.js';
import { commonTypeOf } from '../define/common-type.js';
import type { FunctionDefinition, Implementation } from '../define/definition.js';
import { MANY } from '../define/definition.js';
import { rowByRow } from '../define/templates.js';

function bindChoice(call: Call, choose: (values: Value[], type: DataType) => Value): Implementation {
  const type = commonTypeOf(call.args);
  return afterCasts(
    call,
    call.types.map(() => type),
    (cast) => ({ ...rowByRow(cast, type, (...values: Value[]) => choose(values, type)), canThrow: true }),
  );
}

function bindClamp(call: Call): Implementation {
  return bindChoice(call, ([value, least, most]) => {
    if (compareValues(least, most) > 0) throw call.error('BAD_ARGUMENTS', 'the least value is above the greatest');
    return compareValues(value, least) < 0 ? least : compareValues(value, most) > 0 ? most : value;
  });
}

/** To an argument that may be NULL, zero is no default. */
function bindFirstNonDefault(call: Call): Implementation {
  return bindChoice(call, (values, type) => {
    const isSet = (value: Value, index: number): boolean =>
      value !== null && (isNullable(call.types[index]) || compareValues(value, defaultValue(unwrapType(type))) !== 0);
    return values.find(isSet) ?? defaultValue(type);
  });
}

export const choiceFunctions = (): FunctionDefinition[] => [
  { name: 'clamp', description: 'A value, kept between a least and a greatest.', arity: 3, bind: bindClamp },
  {
    name: 'firstNonDefault',
    description: 'The first argument that is not NULL, zero or empty.',
    arity: [1, MANY],
    seesNulls: true,
    bind: bindFirstNonDefault,
  },
];

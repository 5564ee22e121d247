// Functions that give one of their arguments, chosen by value.

import { defaultValue, isNullable, truthMask, unwrapType } from '@mt/columns';
import type { Call } from '../define/call.js';
import { commonTypeOf } from '../define/common-type.js';
import { argumentTerms, asImplementation, callTerm, castTerm, constantTerm, type Term } from '../define/compose.js';
import type { FunctionDefinition, Implementation, Run } from '../define/definition.js';
import { MANY } from '../define/definition.js';

function bindClamp(call: Call): Implementation {
  const type = commonTypeOf(call.args);
  const [value, least, most] = argumentTerms(call).map((term) => castTerm(call, term, type));
  const apply = (name: string, ...terms: Term[]): Term => callTerm(call, name, ...terms);
  const isReversed = apply('greater', least, most);
  const clamped = apply('multiIf', apply('less', value, least), least, apply('greater', value, most), most, value);
  const run: Run = (columns, rowCount, arena) => {
    if (truthMask(isReversed.evaluate(columns, rowCount, arena), isReversed.type, arena).includes(1))
      throw call.error('BAD_ARGUMENTS', 'the least value is above the greatest');
    return clamped.evaluate(columns, rowCount, arena);
  };
  return { type, canThrow: true, run };
}

/** To an argument that may be NULL, zero is no default. */
function bindFirstNonDefault(call: Call): Implementation {
  const type = commonTypeOf(call.args);
  const zero = constantTerm(unwrapType(type), defaultValue(unwrapType(type)));
  const branches = argumentTerms(call).flatMap((term) => {
    const value = castTerm(call, term, type);
    return [
      isNullable(term.type) ? callTerm(call, 'isNotNull', term) : callTerm(call, 'isDistinctFrom', value, zero),
      value,
    ];
  });
  return asImplementation(callTerm(call, 'multiIf', ...branches, constantTerm(type, defaultValue(type))));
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

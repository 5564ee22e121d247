// Functions of the bits and bytes of a value.

import { isFixed, isInteger, isStringLike, types } from '@mt/columns';
import { scalars } from '@mt/kernels/internal';
import type { Call } from '../define/call.js';
import { argumentTerms, asImplementation, callTerm, castTerm, composed } from '../define/compose.js';
import type { FunctionDefinition, Implementation } from '../define/definition.js';
import { MANY } from '../define/definition.js';
import { BIG_INTEGER, BYTES, bindFormula, INTEGER } from '../define/formula.js';
import { bindScalar } from '../define/scalar.js';
import { setBitFunctions } from './set-bits.js';

const { UInt64 } = types;

function bindByteSwap(call: Call): Implementation {
  const type = call.expect(0, isInteger, 'an integer');
  return bindScalar(call, [BIG_INTEGER], type, (value) => scalars.swapBytes(value, type.width));
}

function bitTests(quantifier: 'All' | 'Any'): FunctionDefinition {
  return composed(
    `bitTest${quantifier}`,
    `Whether ${quantifier.toLowerCase()} of the bits at some positions are set.`,
    [2, MANY],
    (apply, [value, ...positions]) =>
      positions
        .map((position) => apply('bitTest', value, position))
        .reduce((left, right) => apply(quantifier === 'All' ? 'and' : 'or', left, right)),
  );
}

function bindHamming(call: Call): Implementation {
  if (!call.types.every(isStringLike)) {
    // Narrower integers count as 64 bits, with their signs.
    const terms = argumentTerms(call).map((term) => (INTEGER.test(term.type) ? castTerm(call, term, UInt64) : term));
    return asImplementation(callTerm(call, 'bitCount', callTerm(call, 'bitXor', ...terms)));
  }
  return bindFormula(call, [BYTES, BYTES], call.types.every(isFixed) ? types.UInt16 : UInt64, (left, right) =>
    left
      .subarray(0, right.length)
      .reduce((total, byte, index) => total + (byte ^ right[index]).toString(2).replaceAll('0', '').length, 0),
  );
}

export const bitPatternFunctions = (): FunctionDefinition[] => [
  {
    name: 'byteSwap',
    anyCase: true,
    description: 'An integer with its bytes in reverse order.',
    arity: 1,
    bind: bindByteSwap,
  },
  ...setBitFunctions(),
  bitTests('All'),
  bitTests('Any'),
  {
    name: 'bitHammingDistance',
    description: 'The number of bits in which two integers or strings differ.',
    arity: 2,
    bind: bindHamming,
  },
];

// Functions of the bits and bytes of a value.

import { asBytes } from '@mt/bytes';
import { allocateFixed, isFixed, isInteger, isStringLike, types } from '@mt/columns';
import type { Call } from '../define/call.js';
import { argumentTerms, asImplementation, callTerm, composed } from '../define/compose.js';
import type { FunctionDefinition, Implementation } from '../define/definition.js';
import { MANY } from '../define/definition.js';
import { BYTES, bindFormula } from '../define/formula.js';
import { dataOf } from '../vectors/numbers.js';

const { UInt64 } = types;

function bindByteSwap(call: Call): Implementation {
  const type = call.expect(0, isInteger, 'an integer');
  return {
    type,
    run([column], rowCount, arena) {
      const swapped = allocateFixed(type, rowCount, arena);
      const source = asBytes(dataOf(column));
      const target = asBytes(swapped.data);
      for (let at = 0; at < source.length; at++) target[at] = source[at ^ (type.width - 1)];
      return swapped;
    },
  };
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
  if (!call.types.every(isStringLike))
    return asImplementation(callTerm(call, 'bitCount', callTerm(call, 'bitXor', ...argumentTerms(call))));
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
  bitTests('All'),
  bitTests('Any'),
  {
    name: 'bitHammingDistance',
    description: 'The number of bits in which two integers or strings differ.',
    arity: 2,
    bind: bindHamming,
  },
];

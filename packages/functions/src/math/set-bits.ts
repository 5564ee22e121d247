// The bits that are set in an integer, as a list.
import { asBytes } from '@mt/bytes';
import {
  type ArrayColumn,
  allocateFixed,
  arrayColumn,
  arrayType,
  type FixedColumn,
  type FixedType,
  isInteger,
  isSigned,
  types,
} from '@mt/columns';
import { checkColumnBytes } from '@mt/columns/internal';
import type { Arena } from '@mt/kernels';
import { kernels, scalars } from '@mt/kernels/internal';
import type { Call } from '../define/call.js';
import { argumentTerm, asImplementation, callTerm, constantTerm } from '../define/compose.js';
import type { FunctionDefinition, Implementation } from '../define/definition.js';
import { BIG_INTEGER } from '../define/formula.js';
import { bindScalar } from '../define/scalar.js';

/** With `powers`, the items are values of the column's own type. Otherwise they are UInt64 positions. */
function listSetBits(
  { data, width, length }: FixedColumn,
  item: FixedType,
  powers: boolean,
  arena: Arena,
): ArrayColumn {
  const source = arena.address(data);
  const offsets = arena.array(Uint32Array, length + 1);
  const itemCount = kernels.countSetBits(source, width, length, offsets.byteOffset);
  checkColumnBytes(itemCount * item.width);
  const items = allocateFixed(item, itemCount, arena);
  asBytes(items.data).fill(0);
  kernels.listSetBits(source, width, length, Number(powers), items.data.byteOffset);
  return arrayColumn(offsets, items);
}

function lister(name: string, description: string, powers: boolean): FunctionDefinition {
  const bind = (call: Call): Implementation => {
    const type = call.expect(0, isInteger, 'an integer');
    const item = powers ? type : types.UInt64;
    return {
      type: arrayType(item),
      run: ([column], _, arena) => listSetBits(column as FixedColumn, item, powers, arena),
    };
  };
  return { name, description, arity: 1, bind };
}

function bindText(call: Call): Implementation {
  const type = call.expect(0, isInteger, 'an integer');
  if (type.width <= 8)
    return bindScalar(call, [BIG_INTEGER], types.String, (value) =>
      scalars.powersOfTwoText(value, type.width, isSigned(type)),
    );
  const powers = callTerm(call, 'bitmaskToArray', argumentTerm(call, 0));
  return asImplementation(callTerm(call, 'arrayStringConcat', powers, constantTerm(types.String, Uint8Array.of(0x2c))));
}

export const setBitFunctions = (): FunctionDefinition[] => [
  lister('bitPositionsToArray', 'The positions of the bits that are set.', false),
  lister('bitmaskToArray', 'The powers of two that add up to an integer.', true),
  { name: 'bitmaskToList', description: 'bitmaskToArray, as text with commas.', arity: 1, bind: bindText },
];

// The Hilbert curve, in one dimension or two. A constant tuple may say how far each coordinate is shifted.
import { isUnsignedInteger, tupleColumn, tupleType, types } from '@mt/columns';
import { scalars } from '@mt/kernels/internal';
import type { Call } from '../define/call.js';
import { argumentTerm, asImplementation, callTerm, constantTerm, type Term } from '../define/compose.js';
import type { FunctionDefinition, Implementation } from '../define/definition.js';
import { parameter } from '../define/formula.js';
import { columnOf } from '../define/scalar.js';

const { UInt64 } = types;
const MAX_SHIFT = 32;
const UNSIGNED = parameter('an unsigned integer', (type) => isUnsignedInteger(type) && type.width <= 8);

function shiftsOf(call: Call): number[] | undefined {
  const [type] = call.types;
  if (type.kind !== 'Tuple') return undefined;
  if (!type.elements.every(UNSIGNED.test)) throw call.illegalTypes();
  const shifts = (call.constant(0) as number[]).map(Number);
  if (shifts.some((shift) => shift > MAX_SHIFT))
    throw call.error('ARGUMENT_OUT_OF_BOUND', `a shift must be from 0 to ${MAX_SHIFT}`);
  return shifts;
}

function checkDimensions(call: Call, count: number): void {
  if (count !== 1 && count !== 2) throw call.error('ARGUMENT_OUT_OF_BOUND', 'there must be one dimension or two');
}

function shifted(call: Call, direction: 'Left' | 'Right', index: number, shift = 0): Term {
  const wide = callTerm(call, 'toUInt64', argumentTerm(call, index));
  return callTerm(call, `bitShift${direction}`, wide, constantTerm(types.UInt8, shift));
}

function bindEncoding(call: Call): Implementation {
  const shifts = shiftsOf(call);
  const first = shifts ? 1 : 0;
  const count = call.args.length - first;
  call.expectAll(UNSIGNED.test, UNSIGNED.expected, first);
  if (shifts && shifts.length !== count) throw call.error('ARGUMENT_OUT_OF_BOUND', 'each coordinate needs a shift');
  checkDimensions(call, count);
  const [xShift, yShift] = shifts ?? [0, 0];
  if (count === 1) return asImplementation(shifted(call, 'Left', first, xShift));
  return {
    type: UInt64,
    run: (columns, rowCount, arena) =>
      columnOf(scalars.hilbertCode(columns[first], columns[first + 1], xShift, yShift), UInt64, rowCount, arena),
  };
}

function bindDecoding(call: Call): Implementation {
  call.expect(1, UNSIGNED.test, UNSIGNED.expected);
  const given = shiftsOf(call);
  const count = given?.length ?? call.constantInteger(0);
  checkDimensions(call, count);
  const shifts = given ?? [0, 0];
  if (count === 1) return asImplementation(callTerm(call, 'tuple', shifted(call, 'Right', 1, shifts[0])));
  return {
    type: tupleType([UInt64, UInt64]),
    run: ([, code], rowCount, arena) =>
      tupleColumn(
        shifts.map((shift, axis) =>
          columnOf(scalars.hilbertCoordinate(code, axis === 1, shift), UInt64, rowCount, arena),
        ),
      ),
  };
}

export const hilbertFunctions = (): FunctionDefinition[] => [
  {
    name: 'hilbertEncode',
    description: 'How far along the Hilbert curve a point lies.',
    arity: [1, 3],
    bind: bindEncoding,
  },
  {
    name: 'hilbertDecode',
    description: 'The point that lies so far along the Hilbert curve.',
    arity: 2,
    bind: bindDecoding,
  },
];

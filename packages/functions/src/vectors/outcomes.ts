// A comparison is the set of outcomes that make it true, one bit for each.
import type { Element } from '@mt/columns';
import type { Arena } from '@mt/kernels';
import { EQUAL, GREATER, kernels, LESS, UNORDERED } from '@mt/kernels/internal';
import { columnOperand, constantOperand, type Numeric, type Operand } from './numbers.js';

export { EQUAL, GREATER, LESS, UNORDERED };
export const NOT_EQUAL = LESS | GREATER | UNORDERED;

/** The same comparison with its sides exchanged. */
export function mirrored(outcomes: number): number {
  return (outcomes & (EQUAL | UNORDERED)) | (outcomes & LESS ? GREATER : 0) | (outcomes & GREATER ? LESS : 0);
}

export function outcomeOf(left: Numeric, right: Numeric): number {
  if (left < right) return LESS;
  if (left > right) return GREATER;
  return left <= right ? EQUAL : UNORDERED;
}

/** `outcomes` are those of one of the six operators. */
export function compareOperands(
  outcomes: number,
  left: Operand,
  right: Operand,
  element: Element,
  rowCount: number,
  arena: Arena,
): Uint8Array {
  if (outcomes & GREATER && !(outcomes & LESS))
    return compareOperands(mirrored(outcomes), right, left, element, rowCount, arena);
  const mask = arena.array(Uint8Array, rowCount);
  kernels.compareNumbers[element](outcomes, ...left, ...right, rowCount, mask.byteOffset);
  return mask;
}

export function nonZeroNumbers(numbers: Uint32Array, arena: Arena): Uint8Array {
  return compareOperands(
    NOT_EQUAL,
    columnOperand(numbers, arena),
    constantOperand(0, 'u32', arena),
    'u32',
    numbers.length,
    arena,
  );
}

/** Marks the strings or arrays that are empty, or else those that are not. */
export function emptiness(offsets: Uint32Array, wantsEmpty: boolean, arena: Arena): Uint8Array {
  const address = arena.address(offsets);
  return compareOperands(
    wantsEmpty ? EQUAL : NOT_EQUAL,
    [address, 1],
    [address + 4, 1],
    'u32',
    offsets.length - 1,
    arena,
  );
}

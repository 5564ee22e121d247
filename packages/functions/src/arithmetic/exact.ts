import type { Operation } from '../vectors/numbers.js';

/** The kernels' operations on integers of any size. */
export const EXACT_OPERATIONS: Readonly<Record<Operation, (left: bigint, right: bigint) => bigint>> = {
  add: (left, right) => left + right,
  subtract: (left, right) => left - right,
  multiply: (left, right) => left * right,
  divide: (left, right) => left / right,
  and: (left, right) => left & right,
  or: (left, right) => left | right,
  xor: (left, right) => left ^ right,
};

// A box is a range for each column of a key. A test says what a condition can be for the rows inside one.
import type { Range } from './range.js';

export const CAN_BE_TRUE = 1;
/** False or NULL, which are alike once no `not` stands above. */
export const CAN_BE_FALSE = 2;
export const CAN_BE_EITHER = CAN_BE_TRUE | CAN_BE_FALSE;

/** Some of the flags above. A flag may be set needlessly, but is never missing. */
export type Outcomes = number;
export type BoxTest = (box: readonly Range[]) => Outcomes;

export function allOf(tests: readonly BoxTest[]): BoxTest {
  if (tests.length === 1) return tests[0];
  return (box) => {
    let outcomes = CAN_BE_TRUE;
    for (const test of tests) {
      const next = test(box);
      if (!(next & CAN_BE_TRUE)) return CAN_BE_FALSE;
      outcomes |= next;
    }
    return outcomes;
  };
}

export function anyOf(tests: readonly BoxTest[]): BoxTest {
  if (tests.length === 1) return tests[0];
  return (box) => {
    let outcomes = CAN_BE_FALSE;
    for (const test of tests) {
      const next = test(box);
      if (next === CAN_BE_TRUE) return CAN_BE_TRUE;
      outcomes |= next;
    }
    return outcomes;
  };
}

/** Tests of one and the same atom: whatever any of them rules out is ruled out. */
export function sharpestOf(tests: readonly BoxTest[]): BoxTest {
  if (tests.length === 1) return tests[0];
  return (box) => tests.reduce((outcomes, test) => outcomes & test(box), CAN_BE_EITHER);
}

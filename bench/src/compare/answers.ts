import type { Answer } from '../engines/engine.js';

/** Floats that are summed in another order differ in their last digits. */
const TOLERANCE = 1e-9;

/** An engine may give a wide integer as text. */
function sameValue(expected: unknown, found: unknown): boolean {
  if (String(expected) === String(found)) return true;
  if (typeof expected !== 'number' || typeof found !== 'number') return false;
  if (Number.isInteger(expected) && Number.isInteger(found)) return false;
  return Math.abs(expected - found) <= TOLERANCE * Math.abs(expected);
}

/** Says where two answers first differ, if they do. */
export function difference(expected: Answer, found: Answer): string | undefined {
  if (expected.length !== found.length) return `expected ${expected.length} rows, found ${found.length}`;
  const index = expected.findIndex(
    (row, at) => row.length !== found[at].length || row.some((value, column) => !sameValue(value, found[at][column])),
  );
  if (index < 0) return undefined;
  return `row ${index + 1}: expected ${JSON.stringify(expected[index])}, found ${JSON.stringify(found[index])}`;
}

import fc from 'fast-check';
import { expect, test } from 'vitest';
import { firstIndexWhere } from '../src/binary-search.js';

test('finds where a condition starts to hold, and asks only about indexes in the range', () => {
  fc.assert(
    fc.property(fc.nat(20), fc.nat(20), fc.nat(25), (begin, end, turn) => {
      const found = firstIndexWhere(begin, end, (index) => {
        expect(index >= begin && index < end).toBe(true);
        return index >= turn;
      });
      expect(found).toBe(Math.min(Math.max(begin, turn), end));
    }),
  );
});

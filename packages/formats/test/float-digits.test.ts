import fc from 'fast-check';
import { expect, test } from 'vitest';
import { floatLosesDigits, floatSurelyHolds } from '../src/text/float-digits.js';

const surelyHolds = (text) => floatSurelyHolds(Buffer.from(text), 0, text.length);

test('a printed float loses nothing', () =>
  fc.assert(
    fc.property(fc.double({ noNaN: true, noDefaultInfinity: true }), (value) =>
      [String(value), value.toPrecision(17), value.toExponential(18)].every((text) => !floatLosesDigits(text)),
    ),
    { numRuns: 3000 },
  ));

test('the quick test agrees with the exact one', () =>
  fc.assert(
    fc.property(fc.stringMatching(/^[1-9]\d{14,17}[1-9]$/), fc.integer({ min: 1, max: 15 }), (digits, point) => {
      const text = `${digits.slice(0, point)}.${digits.slice(point)}`;
      expect(surelyHolds(text)).toBe(!floatLosesDigits(text));
    }),
    { numRuns: 5000 },
  ));

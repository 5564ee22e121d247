// The kernels that take many rows a step, against plain loops: at any length, and with stray bytes past the end.
import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { withArena } from '../src/index.js';
import { kernels } from '../src/internal.js';

const INTEGERS = {
  u8: Uint8Array,
  u16: Uint16Array,
  u32: Uint32Array,
  u64: BigUint64Array,
  i8: Int8Array,
  i16: Int16Array,
  i32: Int32Array,
  i64: BigInt64Array,
};
const NUMBERS = { ...INTEGERS, f32: Float32Array, f64: Float64Array };

const manyOf = (item) => fc.array(item, { maxLength: 300, size: 'max' });

function anyNumbers(element) {
  const integers = fc.oneof(fc.bigInt(-2n, 2n), fc.bigInt(-(2n ** 63n), 2n ** 63n));
  const floats = fc.constantFrom(0, -0, 1, -2.5, 7, Number.NaN, Infinity);
  const wrapped = /[ui]64/.test(element) ? integers : integers.map((value) => Number(BigInt.asIntN(32, value)));
  return manyOf(element[0] === 'f' ? floats : wrapped).map((values) => NUMBERS[element].from(values));
}

const anyMask = fc
  .tuple(manyOf(fc.nat(99)), fc.constantFrom(0, 3, 12, 50, 100))
  .map(([draws, percent]) => Uint8Array.from(draws, (draw) => (draw < percent ? 1 + draw * 2 : 0)));

/** `check` is given the values, their address, and a maker of heap arrays. */
function forAll(arbitrary, check) {
  fc.assert(
    fc.property(arbitrary, (values) =>
      withArena((arena) => {
        const room = arena.array(Uint8Array, values.byteLength + 64).fill(0xa5);
        room.set(new Uint8Array(values.buffer));
        check(values, room.byteOffset, (type, length = values.length) => arena.zeros(type, length));
      }),
    ),
  );
}

test('a mask is counted and listed, however dense', () =>
  forAll(anyMask, (mask, address, array) => {
    expect(kernels.countNonZeroBytes(address, mask.length)).toBe(mask.filter(Boolean).length);
    for (const invert of [0, 1]) {
      const rows = array(Uint32Array);
      const found = rows.subarray(0, kernels.maskToRows(address, mask.length, invert, rows.byteOffset));
      expect([...found]).toEqual([...mask.keys()].filter((row) => Number(mask[row] === 0) === invert));
    }
  }));

test('the marked items of arrays give new offsets', () =>
  forAll(anyMask, (mask, address, array) => {
    const ends = [...mask.keys(), mask.length].filter((end) => end % 5 !== 2 || end === mask.length);
    const offsets = array(Uint32Array, ends.length);
    const kept = array(Uint32Array, ends.length);
    offsets.set(ends);
    const sums = array(Uint32Array, mask.length + 1);
    kernels.offsetsOfMarked(offsets.byteOffset, ends.length - 1, address, sums.byteOffset, kept.byteOffset);
    expect([...kept]).toEqual(ends.map((end) => mask.subarray(0, end).filter(Boolean).length));
  }));

test('a few bytes are gathered', () =>
  forAll(
    manyOf(fc.nat(31)).map((rows) => Uint32Array.from(rows)),
    (rows, address, array) => {
      const source = array(Uint8Array, 32);
      const taken = array(Uint8Array);
      for (const index of source.keys()) source[index] = 255 - index * 3;
      kernels.gatherFewBytes(source.byteOffset, address, rows.length, taken.byteOffset);
      expect([...taken]).toEqual(Array.from(rows, (row) => source[row]));
    },
  ));

test('lengths become offsets, unless their total passes 32 bits', () => {
  const anyLength = fc.oneof(
    { arbitrary: fc.bigInt(0n, 300n), weight: 200 },
    { arbitrary: fc.constantFrom(2n ** 31n, 2n ** 32n, 2n ** 64n - 1n), weight: 1 },
  );
  forAll(
    manyOf(anyLength).map((lengths) => BigUint64Array.from(lengths)),
    (lengths, address, array) => {
      const ends = [0];
      for (const length of lengths) ends.push(ends.at(-1) + Number(length));
      const offsets = array(Uint32Array, ends.length);
      const total = kernels.streamLengthsToOffsets(address, lengths.length, offsets.byteOffset);
      expect(total).toBe(ends.at(-1) < 2 ** 32 ? ends.at(-1) : -1);
      if (total >= 0) expect([...offsets]).toEqual(ends);
    },
  );
});

test.each(['u8', 'u16', 'u32', 'u64', 'f32', 'f64'])(
  '%s values are marked where they change, or are not zero',
  (element) =>
    forAll(anyNumbers(element), (values, address, array) => {
      const starts = array(Uint8Array);
      const mask = array(Uint8Array);
      kernels.markChanges[element](address, values.length, starts.byteOffset);
      kernels.maskOfNonZero[element](address, values.length, mask.byteOffset);
      // `includes` takes one NaN for another, and one zero for the other.
      const changes = (value, row) => Number(row > 0 && ![values[row - 1]].includes(value));
      expect([...starts]).toEqual([...values].map(changes));
      expect([...mask]).toEqual([...values].map((value) => Number(Number(value) !== 0)));
    }),
);

describe.each(Object.keys(INTEGERS))('%s', (element) => {
  test('sums wrap at 64 bits', () =>
    forAll(anyNumbers(element), (values, address, array) => {
      const sums = array(BigUint64Array, 1);
      kernels.sumIntegers[element](address, 0, values.length, sums.byteOffset);
      const total = [...values].reduce((sum, value) => sum + BigInt(value), 0n);
      expect(sums[0]).toBe(BigInt.asUintN(64, total));
    }));

  test('bounds widen', () =>
    forAll(anyNumbers(element), (values, address, array) => {
      fc.pre(values.length > 0);
      const bounds = array(INTEGERS[element], 32).fill(values[0]);
      kernels.widenBounds[element](address, values.length, bounds.byteOffset);
      const sorted = values.toSorted();
      expect([bounds[0], bounds[1]]).toEqual([sorted[0], sorted.at(-1)]);
    }));

  test.each(['u8', 'u16', 'u32', 'u64', 'f64'])('converts to %s', (target) =>
    forAll(anyNumbers(element), (values, address, array) => {
      const converted = array(NUMBERS[target]);
      kernels.convertNumbers[element][target](address, values.length, converted.byteOffset);
      const expected = [...values].map((value) =>
        target === 'f64' ? Number(value) : BigInt.asUintN(converted.BYTES_PER_ELEMENT * 8, BigInt(value)),
      );
      expect([...converted].map(target === 'f64' ? Number : BigInt)).toEqual(expected);
    }),
  );
});

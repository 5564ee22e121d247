// Turns key columns into u64 words that order as the keys do. Each call shifts the words left and adds its own bits.
import { get, set } from '../memory';

@inline
function append(words: usize, row: usize, bits: u64, code: u64): void {
  set<u64>(words, row, (bits == 64 ? 0 : get<u64>(words, row) << bits) | code);
}

/** Adds each value's distance from `origin`: the least value, or the greatest when descending. @kernel T=integer */
export function appendIntegerKey<T>(values: usize, count: usize, origin: u64, descending: bool, bits: u32, words: usize): void {
  for (let row: usize = 0; row < count; row++) {
    const distance = <u64>(<i64>get<T>(values, row)) - origin;
    append(words, row, bits, descending ? 0 - distance : distance);
  }
}

/** Fills whole words. The two zeros are equal, and NaN comes first or last in either direction. @kernel T=float */
export function fillFloatKey<T>(values: usize, count: usize, descending: bool, nanFirst: bool, words: usize): void {
  for (let row: usize = 0; row < count; row++) {
    const value = <f64>get<T>(values, row);
    const pattern = reinterpret<i64>(value == 0 ? 0.0 : value);
    const code = <u64>(pattern ^ ((pattern >> 63) | i64.MIN_VALUE));
    set<u64>(words, row, isNaN(value) ? (nanFirst ? 0 : u64.MAX_VALUE) : descending ? ~code : code);
  }
}

/** Fills whole words from one u64 limb of each wide integer, with the bits of `flip` inverted. @kernel */
export function fillLimbKey(limbs: usize, stride: usize, count: usize, flip: u64, words: usize): void {
  for (let row: usize = 0; row < count; row++) set<u64>(words, row, load<u64>(limbs + row * stride) ^ flip);
}

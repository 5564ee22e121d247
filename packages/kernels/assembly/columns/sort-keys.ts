// Turns key columns into u64 words that order as the keys do.
import { get, set } from '../memory';
import { loadWidened } from './convert';

/** Two rows of `appendIntegerKey`. `signs` is all ones to negate the distances, and otherwise zeros. */
@inline
function appendPair<T>(values: usize, origins: v128, signs: v128, shift: i32, words: usize): void {
  const pair = sizeof<T>() == 8 ? v128.load(values) : loadWidened<T, u64>(values);
  const distances = i64x2.sub(v128.xor(pair, signs), origins);
  v128.store(words, shift == 0 ? distances : v128.or(i64x2.shl(v128.load(words), shift), distances));
}

/**
 * Shifts the words left, or with a `shift` of 0 clears them. It then adds each value's distance from `origin`: the
 * least value, or the greatest when descending. @kernel T=integer
 */
export function appendIntegerKey<T>(values: usize, count: usize, origin: u64, descending: bool, shift: i32, words: usize): void {
  // With both inverted, a value less the origin is the origin less the value.
  const signs = i64x2.splat(descending ? -1 : 0);
  const origins = v128.xor(i64x2.splat(origin), signs);
  for (const end = words + count * 8; words < end; words += 32, values += 4 * sizeof<T>()) {
    appendPair<T>(values, origins, signs, shift, words);
    appendPair<T>(values + 2 * sizeof<T>(), origins, signs, shift, words + 16);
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

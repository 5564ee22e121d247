// The first 128 bits of each power of ten that a float can need, rounded down. They are worked out on first use.
import { get, set } from '../memory';

const MIN_POWER = -292;
const MAX_POWER = 324;
const POWERS = memory.data((MAX_POWER - MIN_POWER + 1) * 16, 16);

/** A long number in 32-bit limbs, the lowest first, with room for 2^128 times 5^324. */
const LIMB_COUNT: usize = 32;
const LIMBS = memory.data(<i32>LIMB_COUNT * 4, 8);

let isFilled = false;

function startAtLimb(limb: usize): void {
  memory.fill(LIMBS, 0, LIMB_COUNT * 4);
  set<u32>(LIMBS, limb, 1);
}

function keepFirstBits(power: i32): void {
  let top: usize = LIMB_COUNT - 1;
  while (get<u32>(LIMBS, top) == 0) top--;
  const spare = <u64>clz(get<u32>(LIMBS, top));
  for (let limb: usize = 0; limb < 4; limb++) {
    const pair = load<u64>(LIMBS + (top - 4 + limb) * 4);
    set<u32>(POWERS + <usize>(power - MIN_POWER) * 16, limb, <u32>((pair << spare) >> 32));
  }
}

/** A power of ten has the bits of the same power of five. */
function fill(): void {
  startAtLimb(4);
  for (let power = 0; power <= MAX_POWER; power++) {
    keepFirstBits(power);
    let carry: u64 = 0;
    for (let limb: usize = 0; limb < LIMB_COUNT; limb++, carry >>= 32) {
      carry += <u64>get<u32>(LIMBS, limb) * 5;
      set<u32>(LIMBS, limb, <u32>carry);
    }
  }
  startAtLimb(LIMB_COUNT - 1);
  for (let power = -1; power >= MIN_POWER; power--) {
    let rest: u64 = 0;
    for (let limb = <i32>LIMB_COUNT - 1; limb >= 0; limb--, rest %= 5) {
      rest = (rest << 32) | <u64>get<u32>(LIMBS, limb);
      set<u32>(LIMBS, limb, <u32>(rest / 5));
    }
    keepFirstBits(power);
  }
  isFilled = true;
}

/** The address of two u64, the low one first. The top bit of the high one is set. */
@inline
export function bitsOfPower(power: i32): usize {
  if (!isFilled) fill();
  return POWERS + <usize>(power - MIN_POWER) * 16;
}

/** log2(10^power), rounded down. */
@inline
export function binaryExponentOf(power: i32): i32 {
  return (power * 1741647) >> 19;
}

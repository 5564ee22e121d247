// Special functions, which both SQL's maths and its statistical tests need.
const TINY = 1e-300;
const MAX_TERMS = 10_000;
const ROOT_PI = Math.sqrt(Math.PI);
/** Of Stirling's series for the logarithm of the gamma function. */
const STIRLING = [1 / 12, -1 / 360, 1 / 1260, -1 / 1680, 1 / 1188, -691 / 360360, 1 / 156];
const ERF_TERMS = 19;
/** 1 / (n! (2n + 1)). */
const ERF_SERIES = Float64Array.from({ length: ERF_TERMS + 1 }, (_, term) => 1 / (factorial(term) * (2 * term + 1)));
const STIRLING_START = 12;
const MAX_GAMMA_ARGUMENT = 172;

function factorial(count: number): number {
  return count < 2 ? 1 : count * factorial(count - 1);
}

/** a1 / (b1 + a2 / (b2 + …)), by Lentz's method. `term` gives each a and b, counting from 1. */
function continuedFraction(term: (index: number) => [number, number]): number {
  let value = TINY;
  let upper = TINY;
  let lower = 0;
  for (let index = 1; index < MAX_TERMS; index++) {
    const [numerator, denominator] = term(index);
    lower = 1 / (denominator + numerator * lower || TINY);
    upper = denominator + numerator / upper || TINY;
    value *= upper * lower;
    if (!(Math.abs(upper * lower - 1) > Number.EPSILON)) break;
  }
  return value;
}

export function erf(x: number): number {
  if (Math.abs(x) >= 1) return Math.sign(x) * (1 - erfc(Math.abs(x)));
  let total = 0;
  for (let index = ERF_TERMS; index > 0; index--) total = -x * x * (ERF_SERIES[index] + total);
  return (2 / ROOT_PI) * (x + x * total);
}

export function erfc(x: number): number {
  if (x <= -1) return 2 - erfc(-x);
  if (!(x >= 1)) return 1 - erf(x);
  if (x === Infinity) return 0;
  // Summed from its far end, the fraction gathers no rounding error.
  let tail = 0;
  for (let index = Math.ceil(230 / (x * x)) + 20; index > 0; index--) tail = index / 2 / (x + tail);
  return Math.exp(-x * x) / ROOT_PI / (x + tail);
}

function stirlingCorrection(x: number): number {
  return STIRLING.reduceRight((total, factor) => factor + total / (x * x), 0) / x;
}

export function gamma(x: number): number {
  if (x === 0) return 1 / x;
  if (x < 0) return Number.isInteger(x) ? Number.NaN : Math.PI / (Math.sin(Math.PI * x) * gamma(1 - x));
  if (x >= MAX_GAMMA_ARGUMENT) return Infinity;
  if (Number.isInteger(x * 2)) return x <= 1 ? (x === 1 ? 1 : ROOT_PI) : (x - 1) * gamma(x - 1);
  if (x < STIRLING_START) return gamma(x + 1) / x;
  const halfPower = x ** (x / 2 - 0.25);
  return Math.sqrt(2 * Math.PI) * halfPower * Math.exp(-x) * halfPower * Math.exp(stirlingCorrection(x));
}

export function logGamma(x: number): number {
  if (Math.abs(x) === Infinity || (x <= 0 && Number.isInteger(x))) return Infinity;
  if (x < 0) return Math.log(Math.PI / Math.abs(Math.sin(Math.PI * x))) - logGamma(1 - x);
  if (x < STIRLING_START) return Math.log(gamma(x));
  return (x - 0.5) * Math.log(x) - x + Math.log(2 * Math.PI) / 2 + stirlingCorrection(x);
}

/** The regularised incomplete beta function. */
function betaShare(x: number, a: number, b: number): number {
  if (x <= 0 || x >= 1) return Number(x >= 1);
  if (x > (a + 1) / (a + b + 2)) return 1 - betaShare(1 - x, b, a);
  const fraction = continuedFraction((index) => {
    const step = Math.floor((index - 1) / 2);
    if (index === 1) return [1, 1];
    const top = index % 2 === 0 ? -(a + step) * (a + b + step) : step * (b - step);
    return [(top * x) / ((a + index - 2) * (a + index - 1)), 1];
  });
  return (Math.exp(a * Math.log(x) + b * Math.log1p(-x) + logGamma(a + b) - logGamma(a) - logGamma(b)) * fraction) / a;
}

/** The chance that a standard normal variable is above `z`. */
export function normalTail(z: number): number {
  return erfc(z / Math.SQRT2) / 2;
}

/** The positive number at which a falling function has a value. */
export function inverseOf(falling: (x: number) => number, value: number): number {
  let low = 0;
  let high = 2 ** 20;
  for (let step = 0; step < 80; step++) {
    if (falling((low + high) / 2) > value) low = (low + high) / 2;
    else high = (low + high) / 2;
  }
  return high;
}

/** The chance that Student's variable is further from zero than `t`. */
export function studentTails(t: number, freedom: number): number {
  return betaShare(freedom / (freedom + t * t), freedom / 2, 0.5);
}

/** The chance that Fisher's variable is above `f`. */
export function fisherTail(f: number, upperFreedom: number, lowerFreedom: number): number {
  return betaShare(lowerFreedom / (lowerFreedom + upperFreedom * f), lowerFreedom / 2, upperFreedom / 2);
}

// What a function makes of a range. This serves both ways round: a condition on `toDate(ts)` is tested against the
// image of a key range of `ts`, and a key of `toDate(ts)` is tested against the image of a condition on `ts`.
import { pushAll } from '@mt/bytes';
import type { Value } from '@mt/columns';
import { belowSpecials, isFloat, isSpecial, isStorable, ordinaryPart, specialValues } from './domain.js';
import { compare, contains, isPoint, point, type Range, range } from './range.js';
import type { Step } from './term.js';

function imageOfValues(values: readonly Value[], step: Step): Range[] | undefined {
  const results = values.map((value) => step.function.apply(value));
  return results.includes(undefined) ? undefined : (results as Value[]).map(point);
}

function imageOfOrdinary(ordinary: Range, step: Step): Range[] | undefined {
  const { low, high } = ordinary;
  const { type } = step.argument;
  if ([low, high].some((end) => end !== undefined && !isStorable(end, type))) return undefined;
  // 0 and -0 are one point in a key, yet a function may tell them apart.
  if (isPoint(ordinary)) return imageOfValues(low === 0 && isFloat(type) ? [0, -0] : [low as Value], step);

  const direction = step.function.monotonicity?.(low, high);
  if (!direction) return undefined;
  const ends: (Value | undefined)[] = [];
  for (const end of direction === 'increasing' ? [low, high] : [high, low]) {
    const result = end === undefined ? undefined : step.function.apply(end);
    if (end !== undefined && (result === undefined || isSpecial(result))) return undefined;
    ends.push(result);
  }
  const [first, last] = ends;
  // Ends out of order mean that the function overflowed, whatever it claims.
  if (first !== undefined && last !== undefined && compare(first, last) > 0) return undefined;
  const image = [belowSpecials(range(first, last), step.result.type)];
  // An infinity that was not tried may give NaN, as it does when multiplied by zero.
  const untried = (low === undefined || high === undefined) && isFloat(type) && isFloat(step.result.type);
  return untried ? [...image, point(Number.NaN)] : image;
}

function imageOfRange(source: Range, step: Step): Range[] | undefined {
  const specials = specialValues(step.argument.type).filter((value) => contains(source, point(value)));
  const ordinary = ordinaryPart(source, step.argument.type);
  const ofOrdinary = ordinary ? imageOfOrdinary(ordinary, step) : [];
  const ofSpecials = ofOrdinary && imageOfValues(specials, step);
  return ofSpecials && [...ofOrdinary, ...ofSpecials];
}

/** Ranges that hold every result of the steps for an argument in `ranges`, or `undefined` if that could be anything. */
export function imageOf(ranges: readonly Range[], steps: readonly Step[]): readonly Range[] | undefined {
  let current = ranges;
  for (const step of steps) {
    const next: Range[] = [];
    for (const source of current) {
      const image = imageOfRange(source, step);
      if (!image) return undefined;
      pushAll(next, image);
    }
    current = next;
  }
  return current;
}

/** The same step, remembering its results: a search asks for the value at one mark many times. */
export function remembering(step: Step): Step {
  const results = new Map<Value, Value | undefined>();
  const apply = (value: Value): Value | undefined => {
    // A Map takes -0 for 0.
    if (Object.is(value, -0)) return step.function.apply(value);
    if (!results.has(value)) results.set(value, step.function.apply(value));
    return results.get(value);
  };
  return { ...step, function: { apply, monotonicity: step.function.monotonicity?.bind(step.function) } };
}

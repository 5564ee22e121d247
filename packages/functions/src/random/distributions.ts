// Random values of various distributions.

import { asBytes } from '@mt/bytes';
import {
  type DataType,
  fixedColumn,
  fixedStringType,
  isFixed,
  isInteger,
  stringColumn,
  types,
  valueReader,
} from '@mt/columns';
import type { Arena } from '@mt/kernels';
import type { Call } from '../define/call.js';
import type { FunctionDefinition, Implementation, Run } from '../define/definition.js';
import type { Parameter } from '../define/formula.js';
import { ANY, BadValue, constant, formula, INTEGER, NUMBER, optional } from '../define/formula.js';
import type { Result } from '../define/results.js';
import { constantResult } from '../define/templates.js';
import { toByteText } from '../strings/text.js';
import { randomBits } from './uniform.js';

const MAX_RANDOM_BYTES = 2 ** 30;
/** Draws that add up this many trials or more are refused, since each trial is drawn. */
const MAX_TRIALS = 1e6;
const FIRST_PRINTABLE = 32;
const PRINTABLE_COUNT = 95;

function normal(): number {
  return Math.sqrt(-2 * Math.log(1 - Math.random())) * Math.cos(2 * Math.PI * Math.random());
}

/** Marsaglia and Tsang's method. */
function gammaDraw(shape: number): number {
  if (shape < 1) return gammaDraw(shape + 1) * Math.random() ** (1 / shape);
  const base = shape - 1 / 3;
  for (;;) {
    const deviate = normal();
    const cube = (1 + deviate / Math.sqrt(9 * base)) ** 3;
    if (cube > 0 && Math.log(Math.random()) < deviate ** 2 / 2 + base * (1 - cube + Math.log(cube))) return base * cube;
  }
}

function chiSquared(freedom: number): number {
  if (!(freedom > 0 && freedom < Infinity)) throw new BadValue('the degrees of freedom must be positive');
  return 2 * gammaDraw(freedom / 2);
}

function trial(chance: number): boolean {
  if (!(chance >= 0 && chance <= 1)) throw new BadValue('a chance must be from 0 to 1');
  return Math.random() < chance;
}

function limited(trials: number): number {
  if (trials >= 0 && trials <= MAX_TRIALS) return trials;
  throw new BadValue(`the number of trials must be from 0 to ${MAX_TRIALS}`);
}

function binomial(trials: number, chance: number): number {
  let successes = 0;
  for (let left = limited(trials); left > 0; left--) successes += Number(trial(chance));
  return successes;
}

function poisson(mean: number): number {
  let count = 0;
  for (let left = limited(mean); left >= 0; count++) left += Math.log(1 - Math.random());
  return count - 1;
}

/** One more argument than it needs is ignored: it only makes two calls differ. */
function drawn(
  name: string,
  description: string,
  type: DataType,
  draw: (...parameters: number[]) => Result,
): FunctionDefinition {
  const parameters = [
    ...Array.from({ length: draw.length }, () => constant(NUMBER)),
    optional(ANY),
  ] as Parameter<number>[];
  const definition = formula(name, description, parameters, type, draw);
  return { ...definition, bind: (call) => ({ ...definition.bind(call), dependsOn: 'chance' }) };
}

/** `drawn`, for a float that takes a few steps and cannot fail. */
function drawnQuickly(
  name: string,
  description: string,
  draw: (first: number, second: number) => number,
): FunctionDefinition {
  const definition = drawn(name, description, types.Float64, draw);
  const bind = (call: Call): Implementation => ({
    ...definition.bind(call),
    run(columns, rowCount, arena) {
      const [first, second] = columns
        .slice(0, draw.length)
        .map((column, index) => NUMBER.reader(column, call.types[index])(0));
      const values = arena.array(Float64Array, rowCount);
      for (let row = 0; row < rowCount; row++) values[row] = draw(first, second);
      return fixedColumn(values);
    },
  });
  return { ...definition, bind };
}

function randomText(
  name: string,
  description: string,
  typeOf: (call: Call) => DataType,
  unit: () => string,
): FunctionDefinition {
  const make = (length: number): string => {
    if (length < 0 || length > MAX_RANDOM_BYTES / 16)
      throw new BadValue(`a string cannot have ${length} characters`, 'TOO_LARGE_STRING_SIZE');
    let text = '';
    for (let left = length; left > 0; left--) text += unit();
    return text;
  };
  const definition = formula(name, description, [INTEGER, optional(ANY)], typeOf, make);
  return { ...definition, bind: (call) => ({ ...definition.bind(call), dependsOn: 'chance' }) };
}

function between(first: number, last: number): number {
  return first + Math.floor(Math.random() * (last - first + 1));
}

function anyBytes(count: number, arena: Arena): Uint8Array {
  return asBytes(randomBits(types.UInt8, count, arena).data);
}

function printableBytes(count: number, arena: Arena): Uint8Array {
  const shares = randomBits(types.UInt16, count, arena).data as Uint16Array;
  const bytes = arena.array(Uint8Array, count);
  for (let at = 0; at < count; at++) bytes[at] = FIRST_PRINTABLE + ((shares[at] * PRINTABLE_COUNT) >> 16);
  return bytes;
}

function bindRandomBytes(call: Call, isFixedString: boolean, draw = anyBytes): Implementation {
  const lengthType = call.expect(0, isInteger, 'an integer');
  const type = isFixedString ? fixedStringType(call.constantInteger(0)) : types.String;
  const run: Run = ([lengths], rowCount, arena) => {
    const lengthAt = valueReader(lengths, lengthType);
    const offsets = arena.zeros(Uint32Array, rowCount + 1);
    for (let row = 0; row < rowCount; row++) {
      const end = offsets[row] + Number(lengthAt(row));
      if (end < offsets[row] || end > MAX_RANDOM_BYTES)
        throw call.error('TOO_LARGE_STRING_SIZE', 'the strings would be too long');
      offsets[row + 1] = end;
    }
    const bytes = draw(offsets[rowCount], arena);
    return isFixed(type) ? fixedColumn(bytes, type.width) : stringColumn(offsets, bytes);
  };
  return { type, dependsOn: 'chance', canThrow: true, run };
}

const { Float64, UInt64 } = types;

export const distributionFunctions = (): FunctionDefinition[] => [
  drawnQuickly(
    'randUniform',
    'A random number between two bounds.',
    (least, most) => least + Math.random() * (most - least),
  ),
  drawnQuickly(
    'randNormal',
    'A normal variable, by its mean and deviation.',
    (mean, deviation) => mean + deviation * normal(),
  ),
  drawnQuickly('randLogNormal', 'e to the power of a normal variable.', (mean, deviation) =>
    Math.exp(mean + deviation * normal()),
  ),
  drawnQuickly(
    'randExponential',
    'An exponential variable, by its rate.',
    (rate) => -Math.log(1 - Math.random()) / rate,
  ),
  drawn('randChiSquared', 'A chi-squared variable.', Float64, chiSquared),
  drawn(
    'randStudentT',
    "Student's variable.",
    Float64,
    (freedom) => normal() / Math.sqrt(chiSquared(freedom) / freedom),
  ),
  drawn(
    'randFisherF',
    "Fisher's variable.",
    Float64,
    (upper, lower) => chiSquared(upper) / upper / (chiSquared(lower) / lower),
  ),
  drawn('randBernoulli', '1 with some chance, or else 0.', types.UInt8, trial),
  drawn('randBinomial', 'The successes in some trials.', UInt64, binomial),
  drawn('randNegativeBinomial', 'The failures before some successes.', UInt64, (successes, chance) =>
    poisson((chiSquared(2 * successes) * (1 - chance)) / chance / 2),
  ),
  drawn('randPoisson', "Poisson's variable, by its mean.", UInt64, poisson),
  {
    name: 'randConstant',
    description: 'One random UInt32 for the whole statement.',
    arity: [0, 1],
    seesNulls: true,
    bind: () => ({ ...constantResult(types.UInt32, between(0, 2 ** 32 - 1)), dependsOn: 'statement' }),
  },
  {
    name: 'randomString',
    description: 'Some random bytes.',
    arity: [1, 2],
    bind: (call) => bindRandomBytes(call, false),
  },
  {
    name: 'randomFixedString',
    description: 'A FixedString of random bytes.',
    arity: 1,
    bind: (call) => bindRandomBytes(call, true),
  },
  {
    name: 'randomPrintableASCII',
    description: 'Some random printable characters.',
    arity: [1, 2],
    bind: (call) => bindRandomBytes(call, false, printableBytes),
  },
  randomText(
    'randomStringUTF8',
    'Some random code points.',
    () => types.String,
    () => toByteText(String.fromCodePoint(between(0, 0x3ffff))),
  ),
];

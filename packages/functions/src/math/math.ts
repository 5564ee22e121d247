import { type DataType, fixedColumn, flatten, isNumber, types } from '@mt/columns';
import { FloatFunction, FloatTest, kernels, MAX_TEN_EXPONENT, type ScalarCall, scalars } from '@mt/kernels/internal';
import type { Call } from '../define/call.js';
import { afterCasts } from '../define/casts.js';
import { defineFunction } from '../define/define.js';
import type { FunctionDefinition, Implementation, Input, Run } from '../define/definition.js';
import { once } from '../define/once.js';
import { columnOf } from '../define/scalar.js';
import { constantResult } from '../define/templates.js';
import type { ScalarFunction } from '../scalar-function.js';
import { dataOf, fill, numberOperand } from '../vectors/numbers.js';

const { Float64 } = types;
const STANDARD_NAMES =
  /^(?:sqrt|exp|log|log2|log10|pow|a?sin|a?cos|a?tan|atan2|tanh|hypot|degrees|radians|pi|min2|max2)$/;

function onFloats(
  name: string,
  description: string,
  arity: number,
  run: Run,
  type: DataType = Float64,
): FunctionDefinition {
  const bind = (call: Call): Implementation => {
    call.expectAll(isNumber, 'a number');
    return afterCasts(
      call,
      call.types.map(() => Float64),
      () => ({ type, run }),
    );
  };
  return { name, anyCase: STANDARD_NAMES.test(name), description, arity, bind };
}

function byKernel(
  name: string,
  description: string,
  kernel: 'squareRoots' | 'exponentials' | 'logarithms',
): FunctionDefinition {
  return onFloats(name, description, 1, ([column], rowCount, arena) =>
    fill(Float64, rowCount, arena, (target) => kernels[kernel](arena.address(dataOf(column)), rowCount, target)),
  );
}

function byScalar(
  name: string,
  description: string,
  arity: number,
  kernel: (...values: Input[]) => ScalarCall,
  type: DataType = Float64,
): FunctionDefinition {
  return onFloats(
    name,
    description,
    arity,
    (columns, rowCount, arena) => columnOf(kernel(...columns), type, rowCount, arena),
    type,
  );
}

export function floatFunction(name: keyof typeof FloatFunction, description: string): FunctionDefinition {
  return byScalar(name, description, 1, (value) => scalars.floatFunction(value, FloatFunction[name]));
}

function floatTest(name: keyof typeof FloatTest, description: string): FunctionDefinition {
  return byScalar(name, description, 1, (value) => scalars.testFloat(value, FloatTest[name]), types.UInt8);
}

export function unary(name: string, description: string, compute: (value: number) => number): FunctionDefinition {
  return onFloats(name, description, 1, ([column], rowCount, arena) => {
    const values = dataOf(column) as Float64Array;
    const results = arena.array(Float64Array, rowCount);
    for (let row = 0; row < rowCount; row++) results[row] = compute(values[row]);
    return fixedColumn(results);
  });
}

function binary(
  name: string,
  description: string,
  compute: (left: number, right: number) => number,
): FunctionDefinition {
  return onFloats(name, description, 2, (columns, rowCount, arena) => {
    const [left, right] = columns.map((column) => dataOf(flatten(column, arena)) as Float64Array);
    const results = arena.array(Float64Array, rowCount);
    for (let row = 0; row < rowCount; row++) results[row] = compute(left[row], right[row]);
    return fixedColumn(results);
  });
}

const power: Run = (columns, rowCount, arena) => {
  const [bases, exponents] = columns.map((column) => numberOperand(column, Float64, Float64, arena));
  return fill(Float64, rowCount, arena, (target) => kernels.raiseToPower(...bases, ...exponents, rowCount, target));
};

function integerPower(base: 2 | 10): FunctionDefinition {
  const kernel = (exponent: Input): ScalarCall => scalars.integerPower(exponent, base === 10);
  return byScalar(`intExp${base}`, `${base} to a whole power, as a UInt64.`, 1, kernel, types.UInt64);
}

const exactPowers = once(() =>
  Float64Array.from({ length: MAX_TEN_EXPONENT * 2 + 1 }, (_, index) => Number(`1e${index - MAX_TEN_EXPONENT}`)),
);

const TRIGONOMETRY = ['sin', 'cos', 'tan', 'asin', 'acos', 'atan'] as const;
const HYPERBOLIC = ['sinh', 'cosh', 'tanh', 'asinh', 'acosh', 'atanh'] as const;

const DEFINITIONS: readonly FunctionDefinition[] = [
  { name: 'e', description: "Euler's number.", arity: 0, bind: () => constantResult(Float64, Math.E) },
  { name: 'pi', anyCase: true, description: 'π.', arity: 0, bind: () => constantResult(Float64, Math.PI) },
  { ...onFloats('pow', 'a to the power b.', 2, power), sqlAliases: ['power'] },
  byKernel('sqrt', 'The square root.', 'squareRoots'),
  byKernel('exp', 'e to a power.', 'exponentials'),
  { ...byKernel('log', 'The natural logarithm.', 'logarithms'), sqlAliases: ['ln'] },
  floatFunction('log2', 'The logarithm to base 2.'),
  floatFunction('log10', 'The logarithm to base 10.'),
  unary('log1p', 'log(1 + a), exact for small a too.', Math.log1p),
  floatFunction('exp2', '2 to a power.'),
  byScalar('exp10', '10 to a power.', 1, (value) => scalars.powerOfTenAsFloat(value, exactPowers())),
  unary('cbrt', 'The cube root.', Math.cbrt),
  floatFunction('degrees', 'Radians as degrees.'),
  floatFunction('radians', 'Degrees as radians.'),
  ...TRIGONOMETRY.map((name) => floatFunction(name, `The function ${name}, with angles in radians.`)),
  ...HYPERBOLIC.map((name) => unary(name, `The function ${name}, with angles in radians.`, Math[name])),
  binary('atan2', 'The angle of the point (b, a).', Math.atan2),
  binary('hypot', 'The distance of the point (a, b) from the origin.', Math.hypot),
  byScalar('min2', 'The lesser of two numbers, as a Float64.', 2, (left, right) =>
    scalars.extremeOfTwo(left, right, false),
  ),
  byScalar('max2', 'The greater of two numbers, as a Float64.', 2, (left, right) =>
    scalars.extremeOfTwo(left, right, true),
  ),
  floatTest('isNaN', 'Whether a float is NaN.'),
  floatTest('isFinite', 'Whether a float is neither infinite nor NaN.'),
  floatTest('isInfinite', 'Whether a float is infinite.'),
  integerPower(2),
  integerPower(10),
];

export const mathFunctions: readonly ScalarFunction[] = DEFINITIONS.map(defineFunction);

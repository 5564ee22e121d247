import { allocateFixed, type DataType, type FixedType, fixedColumn, flatten, isNumber, types } from '@mt/columns';
import { kernels } from '@mt/kernels/internal';
import type { Call } from '../define/call.js';
import { afterCasts } from '../define/casts.js';
import { defineFunction } from '../define/define.js';
import type { FunctionDefinition, Implementation, Run } from '../define/definition.js';
import { constantResult, rowByRow } from '../define/templates.js';
import type { ScalarFunction } from '../scalar-function.js';
import { dataOf, fill, type Numeric, numberOperand } from '../vectors/numbers.js';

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

function unary(
  name: string,
  description: string,
  compute: (value: number) => number,
  type: FixedType = Float64,
): FunctionDefinition {
  const run: Run = ([column], rowCount, arena) => {
    const values = dataOf(column) as Float64Array;
    const { data } = allocateFixed(type, rowCount, arena);
    for (let row = 0; row < rowCount; row++) data[row] = compute(values[row]);
    return fixedColumn(data);
  };
  return onFloats(name, description, 1, run, type);
}

function binary(
  name: string,
  description: string,
  compute: (left: number, right: number) => number,
): FunctionDefinition {
  return onFloats(name, description, 2, (columns, _, arena) => {
    const [left, right] = columns.map((column) => dataOf(flatten(column, arena)) as Float64Array);
    return fixedColumn(left.map((value, row) => compute(value, right[row])));
  });
}

const power: Run = (columns, rowCount, arena) => {
  const [bases, exponents] = columns.map((column) => numberOperand(column, Float64, Float64, arena));
  return fill(Float64, rowCount, arena, (target) => kernels.raiseToPower(...bases, ...exponents, rowCount, target));
};

/** `base` to a whole power as a UInt64: 0 for a negative power, and the greatest value for one too large. */
function integerPower(base: bigint, largest: number): FunctionDefinition {
  return {
    name: `intExp${base}`,
    description: `${base} to a whole power, as a UInt64.`,
    arity: 1,
    bind(call) {
      call.expect(0, isNumber, 'a number');
      return rowByRow(call, types.UInt64, (exponent: Numeric) => {
        if (!(exponent >= 0)) return 0n;
        return exponent > largest ? 2n ** 64n - 1n : base ** BigInt(Math.trunc(Number(exponent)));
      });
    },
  };
}

const TRIGONOMETRY = [
  'sin',
  'cos',
  'tan',
  'asin',
  'acos',
  'atan',
  'sinh',
  'cosh',
  'tanh',
  'asinh',
  'acosh',
  'atanh',
] as const;

const DEFINITIONS: readonly FunctionDefinition[] = [
  { name: 'e', description: "Euler's number.", arity: 0, bind: () => constantResult(Float64, Math.E) },
  { name: 'pi', anyCase: true, description: 'π.', arity: 0, bind: () => constantResult(Float64, Math.PI) },
  { ...onFloats('pow', 'a to the power b.', 2, power), sqlAliases: ['power'] },
  byKernel('sqrt', 'The square root.', 'squareRoots'),
  byKernel('exp', 'e to a power.', 'exponentials'),
  { ...byKernel('log', 'The natural logarithm.', 'logarithms'), sqlAliases: ['ln'] },
  unary('log2', 'The logarithm to base 2.', Math.log2),
  unary('log10', 'The logarithm to base 10.', Math.log10),
  unary('log1p', 'log(1 + a), exact for small a too.', Math.log1p),
  unary('exp2', '2 to a power.', (value) => 2 ** value),
  unary('exp10', '10 to a power.', (value) => (Number.isSafeInteger(value) ? Number(`1e${value}`) : 10 ** value)),
  unary('cbrt', 'The cube root.', Math.cbrt),
  unary('degrees', 'Radians as degrees.', (value) => value * (180 / Math.PI)),
  unary('radians', 'Degrees as radians.', (value) => value * (Math.PI / 180)),
  ...TRIGONOMETRY.map((name) => unary(name, `The function ${name}, with angles in radians.`, Math[name])),
  binary('atan2', 'The angle of the point (b, a).', Math.atan2),
  binary('hypot', 'The distance of the point (a, b) from the origin.', Math.hypot),
  binary('min2', 'The lesser of two numbers, as a Float64.', Math.min),
  binary('max2', 'The greater of two numbers, as a Float64.', Math.max),
  unary('isNaN', 'Whether a float is NaN.', (value) => Number(Number.isNaN(value)), types.UInt8),
  unary(
    'isFinite',
    'Whether a float is neither infinite nor NaN.',
    (value) => Number(Number.isFinite(value)),
    types.UInt8,
  ),
  unary(
    'isInfinite',
    'Whether a float is infinite.',
    (value) => Number(Math.abs(value) === Number.POSITIVE_INFINITY),
    types.UInt8,
  ),
  integerPower(2n, 63),
  integerPower(10n, 19),
];

export const mathFunctions: readonly ScalarFunction[] = DEFINITIONS.map(defineFunction);

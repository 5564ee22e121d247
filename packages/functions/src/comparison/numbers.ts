// Numbers compare by their exact values, whatever their types. Only a Decimal is rounded, to meet a float.

import { type DataType, type FixedType, fixedColumn, integerType, isSigned, repeatValue, types } from '@mt/columns';
import { MAX_INT64_DIGITS, narrowType, rescaleWide } from '@mt/columns/internal';
import type { Arena } from '@mt/kernels';
import { kernels, Operation as OperationCode, scalars } from '@mt/kernels/internal';
import { isFloat } from '../arithmetic/number-types.js';
import type { Call } from '../define/call.js';
import { afterCasts } from '../define/casts.js';
import type { Implementation, Input } from '../define/definition.js';
import { storedRange } from '../define/monotonicity.js';
import { columnOf } from '../define/scalar.js';
import { rowByRow, withFastPath } from '../define/templates.js';
import { narrowInput } from '../define/wide-decimals.js';
import {
  columnOperand,
  constantOperand,
  dataOf,
  elementOf,
  fill,
  isNative,
  type NativeType,
  type Numeric,
  numberOperand,
  powerOfTen,
  scaleOf,
} from '../vectors/numbers.js';
import { compareOperands, EQUAL, GREATER, LESS, mirrored, outcomeOf, UNORDERED } from '../vectors/outcomes.js';

interface Side {
  readonly column: Input;
  readonly type: NativeType;
}

function always(outcomes: number, outcome: number, rowCount: number): Input {
  return repeatValue(types.UInt8, rowCount, Number((outcomes & outcome) !== 0));
}

/** The greatest number that a column of `type` could store and that is not above the constant, and whether it is equal. */
function floorIn(type: DataType, { column, type: constantType }: Side): [floor: bigint, isEqual: boolean] {
  const value = dataOf(column)[0];
  if (isFloat(constantType)) return [BigInt(Math.floor(value as number)), Number.isInteger(value)];
  const scaled = BigInt(value) * powerOfTen(scaleOf(type));
  const unit = powerOfTen(scaleOf(constantType));
  const rest = ((scaled % unit) + unit) % unit;
  return [(scaled - rest) / unit, rest === 0n];
}

/** Brings the constant to the column's type, so that the column is read once and as it is. */
function compareWithConstant(
  outcomes: number,
  { column, type }: Side,
  constant: Side,
  arena: Arena,
): Input | undefined {
  const value = dataOf(constant.column)[0];
  const compare = (wanted: number, bound: Numeric): Input => {
    const operands = [columnOperand(dataOf(column), arena), constantOperand(bound, type.element, arena)] as const;
    return fixedColumn(compareOperands(wanted, ...operands, type.element, column.length, arena));
  };
  if (isFloat(type)) {
    const rounded = type.width === 4 ? Math.fround(Number(value)) : Number(value);
    return outcomeOf(rounded, value) & (EQUAL | UNORDERED) ? compare(outcomes, rounded) : undefined;
  }
  if (!Number.isFinite(Number(value))) return always(outcomes, outcomeOf(0, value), column.length);
  const [floor, isEqual] = floorIn(type, constant);
  const [least, greatest] = storedRange(type);
  if (floor < least || floor > greatest) return always(outcomes, floor < least ? GREATER : LESS, column.length);
  if (isEqual) return compare(outcomes, floor);
  const strict = outcomes & (LESS | GREATER);
  if (strict === LESS || strict === GREATER) return compare(strict === LESS ? LESS | EQUAL : GREATER, floor);
  return always(outcomes, LESS, column.length);
}

/** A type that holds every value of both, if 64 bits are enough. */
function exactCommonType(left: FixedType, right: FixedType): FixedType | undefined {
  if (left.element === right.element) return left;
  if (isFloat(left) || isFloat(right)) {
    return [left, right].every((side) => isFloat(side) || side.width < 8) ? types.Float64 : undefined;
  }
  const signed = isSigned(left) || isSigned(right);
  const width = Math.max(...[left, right].map((side) => (isSigned(side) === signed ? side.width : side.width * 2)));
  return width <= 8 ? integerType(signed, width) : undefined;
}

function compareMixed(outcomes: number, left: Side, right: Side, arena: Arena): Input {
  if (isFloat(left.type) || !(isFloat(right.type) || isSigned(left.type)))
    return compareMixed(mirrored(outcomes), right, left, arena);
  const leftType = integerType(isSigned(left.type), 8);
  const rightType = isFloat(right.type) ? types.Float64 : types.UInt64;
  const kernel = kernels.compareMixedNumbers[leftType.element as 'i64' | 'u64'][rightType.element as 'u64' | 'f64'];
  const operands = [
    ...numberOperand(left.column, left.type, leftType, arena),
    ...numberOperand(right.column, right.type, rightType, arena),
  ] as const;
  return fill(types.UInt8, left.column.length, arena, (target) =>
    kernel(outcomes, ...operands, left.column.length, target),
  );
}

/** Compares the difference, at the larger scale, with zero. Gives nothing unless all of that fits 64 bits. */
function compareScaled(outcomes: number, left: Side, right: Side, arena: Arena): Input | undefined {
  const scale = Math.max(scaleOf(left.type), scaleOf(right.type));
  if (scale > MAX_INT64_DIGITS || [left, right].some(({ type }) => type.element === 'u64')) return undefined;
  const [first, second] = [left, right].map(
    ({ column, type }) =>
      [...numberOperand(column, type, types.Int64, arena), powerOfTen(scale - scaleOf(type))] as const,
  );
  const { length } = left.column;
  const differences = arena.array(BigInt64Array, length);
  if (!kernels.combineDecimals(OperationCode.subtract, ...first, ...second, 2 ** 62, length, differences.byteOffset))
    return undefined;
  return fixedColumn(
    compareOperands(
      outcomes,
      columnOperand(differences, arena),
      constantOperand(0n, 'i64', arena),
      'i64',
      length,
      arena,
    ),
  );
}

function compareSides(outcomes: number, left: Side, right: Side, arena: Arena): Input | undefined {
  if (left.column.kind === 'constant') return compareSides(mirrored(outcomes), right, left, arena);
  const narrowed = right.column.kind === 'constant' && compareWithConstant(outcomes, left, right, arena);
  if (narrowed) return narrowed;
  if (scaleOf(left.type) !== scaleOf(right.type)) return compareScaled(outcomes, left, right, arena);
  const type = exactCommonType(left.type, right.type);
  if (!type) return compareMixed(outcomes, left, right, arena);
  const [first, second] = [left, right].map((side) => numberOperand(side.column, side.type, type, arena));
  return fixedColumn(compareOperands(outcomes, first, second, elementOf(type), left.column.length, arena));
}

function withWideKernel(call: Call, outcomes: number, exact: Implementation): Implementation {
  const sides = call.types as FixedType[];
  const scale = Math.max(...sides.map(scaleOf));
  const work = integerType(sides.some(isSigned), Math.max(...sides.map(({ width }) => width)));
  return withFastPath(exact, (columns, rowCount, arena) => {
    const [left, right] = columns.map((column, side) =>
      rescaleWide(column, sides[side], work, scale - scaleOf(sides[side]), arena),
    );
    return (
      left &&
      right &&
      columnOf(scalars.compareWide(left, right, work.width, isSigned(work), outcomes), types.UInt8, rowCount, arena)
    );
  });
}

/** Takes any two types that store numbers, and compares those numbers. */
export function bindNumberComparison(call: Call, outcomes: number): Implementation {
  const [leftType, rightType] = call.types;
  if (call.types.some(isFloat) && call.types.some((type) => 'scale' in type)) {
    return afterCasts(call, [types.Float64, types.Float64], (cast) => bindNumberComparison(cast, outcomes));
  }
  const [leftUnit, rightUnit] = call.types.map((type) => powerOfTen(scaleOf(type)));
  const exact = rowByRow(call, types.UInt8, (left: Numeric, right: Numeric) => {
    const outcome =
      leftUnit === rightUnit ? outcomeOf(left, right) : outcomeOf(BigInt(left) * rightUnit, BigInt(right) * leftUnit);
    return Number((outcome & outcomes) !== 0);
  });
  const general =
    call.types.every(isNative) || call.types.some(isFloat) ? exact : withWideKernel(call, outcomes, exact);
  const [leftNarrow, rightNarrow] = [leftType, rightType].map(narrowType);
  if (!isNative(leftNarrow) || !isNative(rightNarrow)) return general;
  return withFastPath(general, (columns, _, arena) => {
    const [left, right] = columns.map((column, place) => narrowInput(column, call.types[place], arena));
    return (
      left &&
      right &&
      compareSides(outcomes, { column: left, type: leftNarrow }, { column: right, type: rightNarrow }, arena)
    );
  });
}

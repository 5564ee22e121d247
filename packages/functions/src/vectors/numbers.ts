// Number kernels take each operand as an address and a step: 1 for a column, and 0 for a constant.
import {
  allocateFixed,
  castColumn,
  convertNumbers,
  type DataType,
  type Element,
  type FixedColumn,
  type FixedType,
  fixedColumn,
  isFixed,
  type UnsignedElement,
} from '@mt/columns';
import { ARRAY_CLASSES, unsignedOfWidth } from '@mt/columns/internal';
import type { Arena, TypedArray } from '@mt/kernels';
import { DivisionResult, kernels, Operation as OperationCode } from '@mt/kernels/internal';
import type { Input } from '../define/definition.js';

export type Numeric = number | bigint;
export type Operand = readonly [address: number, step: number];

/** A type whose values lie in a typed array, so that kernels can work on them. */
export type NativeType = FixedType & { readonly element: Element };

export type Operation = keyof typeof OperationCode;

/** The most rows that a kernel reads in one step. */
const CONSTANT_COPIES = 32;

export function isNative(type: DataType): type is NativeType {
  return isFixed(type) && type.element !== undefined;
}

export function elementOf(type: DataType): Element {
  return (type as NativeType).element;
}

export function scaleOf(type: DataType): number {
  return 'scale' in type ? type.scale : 0;
}

export function powerOfTen(digits: number): bigint {
  return 10n ** BigInt(digits);
}

/** The numbers of a flat column, or the one number of a constant. */
export function dataOf(column: Input): TypedArray {
  return ((column.kind === 'constant' ? column.value : column) as FixedColumn).data;
}

/** The stored numbers as `to` would hold them, converted as C++ does. */
export function numbersAs(column: Input, from: DataType, to: DataType, arena: Arena): FixedColumn {
  // convertNumbers takes no integers of over 64 bits.
  if (!(from as FixedType).element)
    return castColumn(column.kind === 'constant' ? column.value : column, from, to, arena, {
      timeZone: 'UTC',
    }) as FixedColumn;
  return convertNumbers(fixedColumn(dataOf(column)), from as FixedType, to as FixedType, arena);
}

export function constantOperand(value: Numeric, element: Element, arena: Arena): Operand {
  const copies = arena.array(ARRAY_CLASSES[element], CONSTANT_COPIES);
  copies.fill((element === 'u64' || element === 'i64' ? BigInt(value) : Number(value)) as never);
  return [copies.byteOffset, 0];
}

export function columnOperand(data: TypedArray, arena: Arena): Operand {
  return [arena.address(data), 1];
}

export function numberOperand(column: Input, from: DataType, to: DataType, arena: Arena): Operand {
  const { data } = numbersAs(column, from, to, arena);
  return column.kind === 'constant' ? constantOperand(data[0], elementOf(to), arena) : columnOperand(data, arena);
}

/** A new column, which `write` fills at the address that it is given. */
export function fill(type: DataType, rowCount: number, arena: Arena, write: (target: number) => void): FixedColumn {
  const column = allocateFixed(type as FixedType, rowCount, arena);
  write(column.data.byteOffset);
  return column;
}

export function combine(
  operation: Operation,
  left: Operand,
  right: Operand,
  type: DataType,
  rowCount: number,
  arena: Arena,
): FixedColumn {
  const { element, width } = type as NativeType;
  const variant = element === 'f32' || element === 'f64' ? element : (unsignedOfWidth(width) as UnsignedElement);
  return fill(type, rowCount, arena, (target) =>
    kernels.combineNumbers[variant](OperationCode[operation], ...left, ...right, rowCount, target),
  );
}

/** Divides a UInt32 or UInt64 column by a positive constant, without a division for each row. */
export function divideByConstant(
  column: FixedColumn,
  type: DataType,
  divisor: Numeric,
  wants: keyof typeof DivisionResult,
  arena: Arena,
): FixedColumn {
  const { length, data, width } = column;
  const exact = BigInt(divisor);
  if (wants === 'remainder' && (exact & (exact - 1n)) === 0n) {
    return combine(
      'and',
      columnOperand(data, arena),
      constantOperand(exact - 1n, elementOf(type), arena),
      type,
      length,
      arena,
    );
  }
  if (exact === 1n) return column;
  const bits = (exact - 1n).toString(2).length;
  const magic = (((1n << BigInt(bits)) - exact) << BigInt(width * 8)) / exact + 1n;
  const head = [DivisionResult[wants], arena.address(data)] as const;
  return fill(type, length, arena, (target) =>
    width === 4
      ? kernels.divideByConstant32(...head, Number(exact), Number(magic), bits - 1, length, target)
      : kernels.divideByConstant64(...head, exact, magic, bits - 1, length, target),
  );
}

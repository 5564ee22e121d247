// Turns the arguments of a one-value function into the words that its loop takes.
import { asBytes, assert } from '@mt/bytes';
import { type Arena, arrayClassOf, type TypedArray } from '@mt/kernels';
import { type AddressSetting, kernels } from '@mt/kernels/internal';
import type { Column, FixedColumn, StringColumn } from '../column.js';
import { flatten } from '../rows/flatten.js';
import { sequence } from '../rows/row-numbers.js';
import type { Element } from '../types/data-type.js';
import { ARRAY_CLASSES, type UnsignedElement } from '../types/elements.js';

export interface Operand {
  readonly words: readonly number[];
  /** The bytes of a string column, or of a constant string in one row. */
  readonly textBytes?: number;
  readonly isConstant?: boolean;
}

function isColumn(argument: unknown): argument is Column {
  return typeof argument === 'object' && !ArrayBuffer.isView(argument);
}

function storedOf(column: Column, arena: Arena): FixedColumn | StringColumn {
  const stored = column.kind === 'constant' ? column.value : flatten(column, arena);
  assert(stored.kind === 'fixed' || stored.kind === 'string', 'a one-value function takes plain columns');
  return stored;
}

function elementOf(data: TypedArray): Element {
  const arrayClass: unknown = arrayClassOf(data);
  return (Object.keys(ARRAY_CLASSES) as Element[]).find((element) => ARRAY_CLASSES[element] === arrayClass) as Element;
}

/** Integers of one width have the same bits, whatever their signs. */
function bitsOf(element: Element): UnsignedElement | 'f32' | 'f64' {
  return element.replace('i', 'u') as UnsignedElement;
}

function numberOperand(argument: unknown, element: Element, arena: Arena): Operand {
  const arrayClass = ARRAY_CLASSES[element];
  if (!isColumn(argument)) {
    const value = bitsOf(element) === 'u64' ? BigInt(argument as number) : Number(argument);
    return { words: [arena.array(arrayClass, 1).fill(value as never).byteOffset, 0] };
  }
  const { data, length } = storedOf(argument, arena) as FixedColumn;
  assert(data.length === length, 'a number has at most 64 bits');
  const step = argument.kind === 'constant' ? 0 : arrayClass.BYTES_PER_ELEMENT;
  const from = elementOf(data);
  if (bitsOf(from) === bitsOf(element)) return { words: [arena.address(data), step] };
  const converted = arena.allocate(length * arrayClass.BYTES_PER_ELEMENT);
  kernels.convertNumbers[from][bitsOf(element)](arena.address(data), length, converted);
  return { words: [converted, step] };
}

function bytesOperand(argument: unknown, arena: Arena): Operand {
  if (!isColumn(argument)) {
    const bytes = argument as Uint8Array;
    const offsets = arena.address(Uint32Array.of(0, bytes.length));
    return { words: [offsets, 0, arena.address(bytes)], textBytes: bytes.length, isConstant: true };
  }
  const stored = storedOf(argument, arena);
  const isConstant = argument.kind === 'constant';
  const offsets = stored.kind === 'string' ? stored.offsets : sequence(stored.length + 1, arena, 0, stored.width);
  const bytes = stored.kind === 'string' ? stored.bytes : asBytes(stored.data);
  const words = [arena.address(offsets), isConstant ? 0 : 4, arena.address(bytes)];
  return { words, textBytes: bytes.length, isConstant };
}

function wideOperand(argument: unknown, arena: Arena): Operand {
  if (!isColumn(argument)) return { words: [arena.address(argument as Uint8Array), 0] };
  const { data, width } = storedOf(argument, arena) as FixedColumn;
  return { words: [arena.address(data), argument.kind === 'constant' ? 0 : width] };
}

function settingOf(setting: AddressSetting | boolean, arena: Arena): number {
  if (typeof setting !== 'object') return Number(setting);
  return ArrayBuffer.isView(setting) ? arena.address(setting as TypedArray) : arena.allocate(setting.scratchBytes);
}

export function operandOf(argument: unknown, type: string, arena: Arena): Operand {
  if (type === 'Bytes') return bytesOperand(argument, arena);
  if (type === 'Wide') return wideOperand(argument, arena);
  if (type in ARRAY_CLASSES) return numberOperand(argument, type as Element, arena);
  return { words: [settingOf(argument as AddressSetting | boolean, arena)] };
}

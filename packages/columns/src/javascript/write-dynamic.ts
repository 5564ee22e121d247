// JavaScript values as a Dynamic. Each takes the type that its JSON would, but a string stays one and a Date is a time.
import type { ByteWriter } from '@mt/bytes';
import { TypeTag } from '@mt/kernels/internal';
import { arrayType, dateTime64Type, mapType, nullableType, types } from '../types/constructors.js';
import type { DataType, JsonType } from '../types/data-type.js';
import { unwrapType } from '../types/predicates.js';
import { dynamicType } from '../types/semi-structured.js';
import { typeCode } from '../types/type-code.js';
import { writeValue } from '../values/binary.js';
import { MAX_DYNAMIC_DEPTH, tooDeep } from '../values/semi-structured.js';
import type { Value } from '../values/value.js';
import { isPlainObject, plainList, unfit } from './plain-values.js';

/** Appends a value's RowBinary. `depth` counts the arrays around it, and `level` the objects. */
export type ValueWriter = (writer: ByteWriter, value: unknown, depth: number, level: number) => void;

export interface DynamicRules {
  /** Within a JSON, where an array's items are Nullable, a Map is an object and a number must be finite. */
  readonly isInObject: boolean;
  readonly objectType: JsonType;
  readonly hasNullableObjects?: boolean;
  readonly writeObject: ValueWriter;
  importerOf(type: DataType): (value: unknown) => Value;
}

/** A value's shape is a bit for each kind of its leaves, and above those the number of arrays around them. */
const Leaf = {
  null: 1,
  bool: 2,
  integer: 4,
  negative: 8,
  long: 16,
  unsigned: 32,
  float: 64,
  string: 128,
  time: 256,
  object: 512,
  mixed: 1024,
};
const LEAVES = 0xffff;
const LEVEL_SHIFT = 16;
const MIXED_ARRAY = (1 << LEVEL_SHIFT) | Leaf.mixed;
const NUMBERS = Leaf.integer | Leaf.negative | Leaf.long | Leaf.unsigned | Leaf.float;

const DYNAMIC = dynamicType();
const TIME = dateTime64Type(3);
const WIDE_INTEGERS = [types.Int128, types.UInt128, types.Int256, types.UInt256];
/** A shorter string is copied sooner than the encoder is called. */
const MIN_ENCODED_LENGTH = 48;
const MAX_UTF8_BYTES = 3;
const encoder = new TextEncoder();

const isInteger = (value: number): boolean => Number.isSafeInteger(value) && !Object.is(value, -0);

function leafOf(value: unknown): number {
  if (typeof value === 'string' || value instanceof Uint8Array) return Leaf.string;
  if (typeof value === 'number') return isInteger(value) ? Leaf.integer | (value < 0 ? Leaf.negative : 0) : Leaf.float;
  if (typeof value === 'boolean') return Leaf.bool;
  if (value === null || value === undefined) return Leaf.null;
  if (typeof value !== 'bigint')
    return value instanceof Date ? Leaf.time : isPlainObject(value) ? Leaf.object : Leaf.mixed;
  if (value === BigInt.asIntN(64, value)) return Leaf.long | Leaf.integer | (value < 0n ? Leaf.negative : 0);
  return value === BigInt.asUintN(64, value) ? Leaf.long | Leaf.unsigned : Leaf.mixed;
}

/** Whether no one type holds all these leaves as they are. */
function areMixed(leaves: number): boolean {
  const hasBoth = (one: number, other: number): boolean => (leaves & one) !== 0 && (leaves & other) !== 0;
  const families = (leaves & ~NUMBERS & ~Leaf.null) | (leaves & NUMBERS ? Leaf.integer : 0);
  return (families & (families - 1)) !== 0 || hasBoth(Leaf.negative, Leaf.unsigned) || hasBoth(Leaf.long, Leaf.float);
}

/** An empty array fits among deeper ones, and anything else only among its like. */
function shapeOfList(list: readonly unknown[]): number {
  let leaves = 0;
  let depth = 0;
  let filledDepth = -1;
  for (const item of list) {
    const shape = Array.isArray(item) ? shapeOfList(item) : leafOf(item);
    const own = shape >> LEVEL_SHIFT;
    if (shape & LEAVES && filledDepth >= 0 && filledDepth !== own) return MIXED_ARRAY;
    if (shape & LEAVES) filledDepth = own;
    leaves |= shape & LEAVES;
    depth = Math.max(depth, own);
  }
  if ((filledDepth >= 0 && filledDepth !== depth) || (!(leaves & Leaf.mixed) && areMixed(leaves))) return MIXED_ARRAY;
  return ((depth + 1) << LEVEL_SHIFT) | leaves;
}

function writeString(writer: ByteWriter, text: string): void {
  const { length } = text;
  const start = writer.length;
  if (length < MIN_ENCODED_LENGTH) {
    const first = writer.extend(length + 1) + 1;
    const { buffer } = writer;
    let bits = 0;
    buffer[start] = length;
    for (let index = 0; index < length; index++) {
      const code = text.charCodeAt(index);
      buffer[first + index] = code;
      bits |= code;
    }
    if (bits < 0x80) return;
    writer.length = start;
  }
  if (!text.isWellFormed()) throw unfit(text, 'has half of a surrogate pair');
  writer.varint(length);
  const first = writer.extend(length * MAX_UTF8_BYTES);
  const { written } = encoder.encodeInto(text, writer.buffer.subarray(first));
  writer.length = first + written;
  if (written === length) return;
  // The length goes first, and may now take more bytes.
  const bytes = writer.buffer.slice(first, first + written);
  writer.length = start;
  writer.string(bytes);
}

function writeInteger(writer: ByteWriter, value: unknown): void {
  if (typeof value === 'bigint') writer.uint64(value);
  else {
    writer.uint32((value as number) >>> 0);
    writer.uint32(Math.floor((value as number) / 2 ** 32));
  }
}

interface Form {
  readonly type: DataType;
  readonly code: Uint8Array;
  readonly write: ValueWriter;
}

/** Where values were met before. An empty array takes the type that the last array there had. */
export interface Site {
  lastShape: number;
}

export class DynamicWriter {
  readonly #rules: DynamicRules;
  readonly #forms = new Map<number, Form>();

  constructor(rules: DynamicRules) {
    this.#rules = rules;
  }

  /** `value` is one that `plainValue` gave. */
  write(writer: ByteWriter, value: unknown, depth: number, level: number, site?: Site): void {
    if (typeof value === 'string') {
      writer.uint8(TypeTag.String);
      writeString(writer, value);
    } else if (typeof value === 'number' && isInteger(value)) {
      writer.uint8(TypeTag.Int64);
      writeInteger(writer, value);
    } else if (Array.isArray(value)) {
      const list = plainList(value, !this.#rules.isInObject, depth);
      const shape = (list.length === 0 && site?.lastShape) || shapeOfList(list);
      if (site) site.lastShape = shape;
      this.#writeAs(this.#formOf(shape), writer, list, depth, level);
    } else if (value === null || value === undefined) writer.uint8(TypeTag.Nothing);
    else if (value instanceof Map) this.#writeMap(writer, value, depth, level);
    else
      this.#writeAs(
        leafOf(value) === Leaf.mixed ? this.#wideForm(value) : this.#formOf(leafOf(value)),
        writer,
        value,
        depth,
        level,
      );
  }

  #writeAs({ code, write }: Form, writer: ByteWriter, value: unknown, depth: number, level: number): void {
    for (let index = 0; index < code.length; index++) writer.uint8(code[index]);
    write(writer, value, depth, level);
  }

  #writeMap(writer: ByteWriter, map: ReadonlyMap<unknown, unknown>, depth: number, level: number): void {
    if (depth >= MAX_DYNAMIC_DEPTH) throw tooDeep();
    const [keys, values] = [map.keys(), map.values()].map((all) => plainList([...all], true, depth));
    const [key, value] = [keys, values].map((list) => this.#formOf(shapeOfList(list), true));
    if (key.type.kind === 'Nullable' || key.type.kind === 'Dynamic') throw unfit(map, 'has keys of several types');
    writer.bytes(typeCode(mapType(key.type, value.type)));
    writer.varint(keys.length);
    for (const [index, each] of keys.entries()) {
      key.write(writer, each, depth + 1, level);
      value.write(writer, values[index], depth + 1, level);
    }
  }

  #wideForm(value: unknown): Form {
    if (typeof value !== 'bigint') throw unfit(value);
    const type = WIDE_INTEGERS.find(
      ({ signed, width }) => value === BigInt[signed ? 'asIntN' : 'asUintN'](width * 8, value),
    );
    if (!type) throw unfit(value, 'does not fit in 256 bits');
    return { type, code: typeCode(type), write: (writer) => writeValue(writer, type, value) };
  }

  /** With `isOfItems`, that of the items of an array of the shape. */
  #formOf(shape: number, isOfItems = false): Form {
    const key = isOfItems ? -shape : shape;
    const known = this.#forms.get(key);
    if (known) return known;
    const depth = shape >> LEVEL_SHIFT;
    let type = depth > 0 ? this.#itemType(shape) : this.#leafType(shape);
    for (let level = Number(isOfItems); level < depth; level++) type = arrayType(type);
    const form = { type, code: typeCode(type), write: this.#writerOf(type) };
    this.#forms.set(key, form);
    return form;
  }

  #leafType(leaves: number): DataType {
    if (leaves & Leaf.mixed) return DYNAMIC;
    if (leaves & Leaf.object) return this.#rules.objectType;
    if (leaves & Leaf.bool) return types.Bool;
    if (leaves & Leaf.time) return TIME;
    if (leaves & Leaf.float) return types.Float64;
    if (leaves & Leaf.unsigned) return types.UInt64;
    return leaves & Leaf.integer ? types.Int64 : types.String;
  }

  #itemType(leaves: number): DataType {
    const type = this.#leafType(leaves);
    const isOptional = type.kind === 'JSON' ? this.#rules.hasNullableObjects : this.#rules.isInObject;
    return type.kind !== 'Dynamic' && (isOptional || leaves & Leaf.null) ? nullableType(type) : type;
  }

  #writerOf(type: DataType): ValueWriter {
    const { isInObject, writeObject, importerOf } = this.#rules;
    switch (type.kind) {
      case 'Array': {
        const writeItem = this.#writerOf(type.item);
        return (writer, list, depth, level) => {
          const { length } = list as unknown[];
          writer.varint(length);
          for (let index = 0; index < length; index++) writeItem(writer, (list as unknown[])[index], depth + 1, level);
        };
      }
      case 'Nullable': {
        const writePresent = this.#writerOf(unwrapType(type));
        return (writer, value, depth, level) => {
          const isNull = value === null || value === undefined;
          writer.uint8(Number(isNull));
          if (!isNull) writePresent(writer, value, depth, level);
        };
      }
      case 'Dynamic':
        return (writer, value, depth, level) => this.write(writer, value, depth, level);
      case 'JSON':
        return writeObject;
      case 'String':
        return (writer, value) =>
          typeof value === 'string' ? writeString(writer, value) : writer.string(value as Uint8Array);
      case 'Integer':
        return writeInteger;
      case 'Bool':
        return (writer, value) => writer.uint8(Number(value === true));
      case 'Float':
        return (writer, value) => {
          if (isInObject && !Number.isFinite(value)) throw unfit(value, 'is not a number of JSON');
          writer.float64(value as number);
        };
      default: {
        const convert = importerOf(type);
        // A time from 1970 to 2255 needs no check.
        return (writer, date) => {
          const ticks = (date as Date).getTime();
          writeInteger(writer, ticks >= 0 && ticks < 9e12 ? ticks : convert(date));
        };
      }
    }
  }
}

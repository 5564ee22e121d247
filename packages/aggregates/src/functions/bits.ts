// Bitwise totals, and sets of integers. A set's state lists up to 32 values, and is otherwise a Roaring bitmap:
//   u8 kind 0 | varint count | values            or            u8 kind 1 | varint size | the bitmap, in its portable form
// Roaring's format is at https://github.com/RoaringBitmap/RoaringFormatSpec.

import { asBytes, ByteReader, ByteWriter, MergeTreeError } from '@mt/bytes';
import {
  arrayType,
  type Column,
  convertNumbers,
  copyColumn,
  type FixedColumn,
  type FixedType,
  flatten,
  isInteger,
  tupleType,
  types,
  type UnsignedElement,
  type Value,
  wrapInteger,
} from '@mt/columns';
import { unsignedOfWidth } from '@mt/columns/internal';
import type { Arena } from '@mt/kernels';
import { BitFold, kernels } from '@mt/kernels/internal';
import { GroupValues } from '../accumulators/totals.js';
import { ValueSet } from '../accumulators/value-set.js';
import type {
  Accumulator,
  AggregateCall,
  AggregateDefinition,
  AggregateFunction,
  Grouping,
} from '../aggregate-function.js';
import { illegalArgument } from '../arguments.js';
import { arrayLengths } from '../arrays.js';
import { adaptedForm, valueForm } from '../states/forms.js';
import type { StateForm } from '../states/layout.js';
import { finishing, folding } from '../templates.js';

const MAX_LISTED = 32;
const COOKIES = { plain: 12346, withRuns: 12347 };
const MAX_IN_ARRAY_CONTAINER = 4096;
const BITSET_BYTES = 8192;

type Logic = 'And' | 'Or' | 'Xor';

/** `And` keeps the complement of its state, so that a new group's zeros are right for all three. */
export function bitwise(type: FixedType, logic: Logic): AggregateFunction {
  const { width } = type;
  function create(arena: Arena): Accumulator {
    const totals = new GroupValues(type, arena);
    const limb = unsignedOfWidth(Math.min(width, 8)) as UnsignedElement;
    const fold = (column: Column, { groups, rowCount, groupCount, scratch }: Grouping): void => {
      const values = scratch.address((flatten(column, scratch) as FixedColumn).data);
      for (let offset = 0; offset < width; offset += 8) {
        const target = totals.address(groupCount) + offset;
        kernels.foldBitsByGroup[limb](
          values + offset,
          width,
          groups?.byteOffset ?? 0,
          rowCount,
          BitFold[logic],
          target,
        );
      }
    };
    return {
      add: ([column], grouping) => fold(column, grouping),
      merge: fold,
      partial(groupCount, target) {
        const column = copyColumn(totals.column(groupCount), target) as FixedColumn;
        const bytes = asBytes(column.data);
        for (let at = 0; logic === 'And' && at < bytes.length; at++) bytes[at] ^= 255;
        return column;
      },
    };
  }
  return { resultType: type, partialType: type, create, finish: (partial) => partial, ...valueForm(type) };
}

function grouped<Key>(values: readonly bigint[], keyOf: (value: bigint) => Key): Map<Key, bigint[]> {
  const groups = new Map<Key, bigint[]>();
  for (const value of values) {
    if (!groups.has(keyOf(value))) groups.set(keyOf(value), []);
    groups.get(keyOf(value))?.push(value);
  }
  return groups;
}

/** The values are sorted, and only their low 32 bits count. */
function writeRoaring(writer: ByteWriter, values: readonly bigint[]): void {
  const containers = [...grouped(values, (value) => Number((value >> 16n) & 0xffffn))];
  writer.uint32(COOKIES.plain);
  writer.uint32(containers.length);
  for (const [key, { length }] of containers) writer.uint32(key + (length - 1) * 65536);
  let offset = 8 + containers.length * 8;
  for (const [, { length }] of containers) {
    writer.uint32(offset);
    offset += Math.min(length * 2, BITSET_BYTES);
  }
  for (const [, members] of containers) {
    const lows = Uint16Array.from(members, (value) => Number(value & 0xffffn));
    const bitset = new Uint8Array(lows.length > MAX_IN_ARRAY_CONTAINER ? BITSET_BYTES : 0);
    for (const low of lows) bitset[low >> 3] |= 1 << (low & 7);
    writer.bytes(bitset.length > 0 ? bitset : asBytes(lows));
  }
}

function readRoaring(reader: ByteReader, high: bigint, values: bigint[]): void {
  const cookie = reader.uint32();
  const hasRuns = (cookie & 0xffff) === COOKIES.withRuns;
  if (!hasRuns && cookie !== COOKIES.plain)
    throw new MergeTreeError('INCORRECT_DATA', 'A state of groupBitmap holds no Roaring bitmap');
  const count = hasRuns ? (cookie >>> 16) + 1 : reader.uint32();
  const runFlags = reader.bytes(hasRuns ? (count + 7) >> 3 : 0);
  const headers = new ByteReader(reader.bytes(count * 4));
  if (!hasRuns || count >= 4) reader.skip(count * 4);
  for (let index = 0; index < count; index++) {
    const base = high + (BigInt(headers.uint16()) << 16n);
    const size = headers.uint16() + 1;
    if ((runFlags[index >> 3] >> (index & 7)) & 1) {
      for (let runs = reader.uint16(); runs > 0; runs--)
        for (let low = reader.uint16(), last = low + reader.uint16(); low <= last; low++)
          values.push(base + BigInt(low));
    } else if (size > MAX_IN_ARRAY_CONTAINER) {
      const bitset = reader.bytes(BITSET_BYTES);
      for (let low = 0; low < 65536; low++) if ((bitset[low >> 3] >> (low & 7)) & 1) values.push(base + BigInt(low));
    } else for (let left = size; left > 0; left--) values.push(base + BigInt(reader.uint16()));
  }
}

/** A set of 64-bit values has a bitmap for each high half. */
function bitmapForm(type: FixedType): StateForm {
  const list = valueForm(arrayType(type));
  return {
    writeState(writer, partial) {
      const values = partial as (number | bigint)[];
      writer.uint8(Number(values.length > MAX_LISTED));
      if (values.length <= MAX_LISTED) return list.writeState(writer, values);
      const bitmap = new ByteWriter();
      const halves = grouped(
        [...BigUint64Array.from(values, (value) => BigInt.asUintN(Math.max(type.width * 8, 32), BigInt(value))).sort()],
        (value) => Number(value >> 32n),
      );
      if (type.width === 8) bitmap.uint64(halves.size);
      for (const [high, members] of halves) {
        if (type.width === 8) bitmap.uint32(high);
        writeRoaring(bitmap, members);
      }
      writer.string(bitmap.written());
    },
    readState(reader) {
      if (reader.uint8() === 0) return list.readState(reader);
      const bitmap = new ByteReader(reader.string());
      const values: bigint[] = [];
      for (let left = type.width === 8 ? bitmap.size64() : 1; left > 0; left--)
        readRoaring(bitmap, type.width === 8 ? BigInt(bitmap.uint32()) << 32n : 0n, values);
      return values.map((value) => wrapInteger(value, type));
    },
  };
}

function integerArgument({ name, argumentTypes: [type] }: AggregateCall, maxBytes: number): FixedType {
  if (isInteger(type) && type.width <= maxBytes) return type;
  throw illegalArgument(name, type, 'an integer');
}

function bindBitmap(call: AggregateCall): AggregateFunction {
  const type = integerArgument(call, 8);
  return {
    resultType: type,
    partialType: arrayType(type),
    create: (arena) => new ValueSet(type, arena),
    finish: (partial, arena) => convertNumbers(arrayLengths(partial, arena) as FixedColumn, types.UInt64, type, arena),
    ...bitmapForm(type),
  };
}

export function combineSets(logic: Logic | 'Andnot', left: readonly Value[], right: readonly Value[]): Value[] {
  const inLeft = new Set(left);
  const inRight = new Set(right);
  const kept = left.filter((value) => logic === 'Or' || inRight.has(value) === (logic === 'And'));
  return logic === 'Or' || logic === 'Xor' ? [...kept, ...right.filter((value) => !inLeft.has(value))] : kept;
}

function bindSetLogic(call: AggregateCall, logic: Logic): AggregateFunction {
  const [state] = call.argumentTypes;
  if (state.kind !== 'AggregateFunction' || state.functionName !== 'groupBitmap')
    throw illegalArgument(call.name, state, 'a bitmap');
  const type = state.argumentTypes[0] as FixedType;
  type State = [isSet: number, values: Value[]];
  const bitmap = bitmapForm(type);
  const join = (own: State, other: State): State =>
    own[0] && other[0] ? [1, combineSets(logic, own[1], other[1])] : own[0] ? own : other;
  const read = (bytes: Uint8Array): Value[] =>
    bytes.length > 0 ? (bitmap.readState(new ByteReader(bytes)) as Value[]) : [];
  const gathering = folding<State>(
    [state],
    tupleType([types.UInt8, arrayType(type)]),
    (sofar, [bytes]) => join(sofar, [1, read(bytes as Uint8Array)]),
    join,
  );
  const form = adaptedForm<State, Value[]>(
    bitmap,
    ([, values]) => values,
    (values) => [1, values],
  );
  return { ...finishing<State>(gathering, form, type, ([, values]) => values.length), stateType: state };
}

export const bitFunctions: readonly AggregateDefinition[] = [
  { name: 'groupBitmap', description: 'The number of distinct integers. Its state is a bitmap', bind: bindBitmap },
  ...(['And', 'Or', 'Xor'] as const).flatMap((logic): AggregateDefinition[] => [
    {
      name: `groupBit${logic}`,
      sqlAliases: [`BIT_${logic.toUpperCase()}`],
      description: `The bitwise ${logic.toUpperCase()} of the values`,
      bind: (call) => bitwise(integerArgument(call, 32), logic),
    },
    {
      name: `groupBitmap${logic}`,
      description: `The size of the ${logic.toUpperCase()} of bitmaps`,
      bind: (call) => bindSetLogic(call, logic),
    },
  ]),
];

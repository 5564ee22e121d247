// Functions of bitmaps, which are the states of `groupBitmap`.

import { aggregates } from '@mt/aggregates';
import { asBytes, ByteReader, ByteWriter } from '@mt/bytes';
import type { AggregateFunctionType, Column, DataType, FixedColumn, FixedType, StringColumn, Value } from '@mt/columns';
import {
  aggregateFunctionType,
  arrayColumn,
  arrayType,
  compareValues,
  constantColumn,
  fixedColumn,
  flatten,
  isInteger,
  isSigned,
  stringColumn,
  types,
} from '@mt/columns';
import { runScalar } from '@mt/columns/internal';
import type { Arena } from '@mt/kernels';
import { heapView, MAX_LISTED_MEMBERS, type ScalarCall, SetFact, SetLogic, scalars } from '@mt/kernels/internal';
import { arraysOf, itemTypeOf } from '../arrays/shape.js';
import type { Call } from '../define/call.js';
import type { FunctionDefinition, Implementation, Input } from '../define/definition.js';
import type { Parameter, Values } from '../define/formula.js';
import { arrayOf, BadValue, BIG_INTEGER, bindFormula, INTEGER, ITEMS, parameter } from '../define/formula.js';
import { bindLastStep, columnOf } from '../define/scalar.js';
import { type Numeric, numbersAs } from '../vectors/numbers.js';

const { UInt8, UInt64 } = types;
const MEMBER_BYTES = 8;
const LOGIC = { And: SetLogic.and, Or: SetLogic.or, Xor: SetLogic.xor, Andnot: SetLogic.andNot };

type Members = readonly Numeric[];

function isBitmap(type: DataType): type is AggregateFunctionType {
  return type.kind === 'AggregateFunction' && type.functionName === 'groupBitmap';
}

const BITMAP = parameter<Members>('a bitmap', isBitmap, (bytes, type) =>
  (bytes as Uint8Array).length === 0
    ? []
    : (aggregates.forState(type as AggregateFunctionType).readState(new ByteReader(bytes as Uint8Array)) as Members),
);

function stateOf(type: AggregateFunctionType, members: readonly Value[]): Uint8Array {
  const writer = new ByteWriter();
  aggregates.forState(type).writeState(writer, [...new Set(members)]);
  return writer.written();
}

/** A function that makes a bitmap like its first argument. */
function deriving<const Others extends readonly Parameter<unknown>[]>(
  name: string,
  description: string,
  others: Others,
  derive: (members: Members, ...values: Values<Others>) => readonly Value[],
): FunctionDefinition {
  const bind = (call: Call): Implementation => {
    const type = call.expect(0, isBitmap, 'a bitmap');
    return bindFormula<Parameter<unknown>[]>(call, [BITMAP, ...others], type, (members, ...values) =>
      stateOf(type, derive(members as Members, ...(values as Values<Others>))),
    );
  };
  return { name, description, arity: others.length + 1, bind };
}

function memberType(call: Call, index = 0): FixedType {
  return call.expect(index, isBitmap, 'a bitmap').argumentTypes[0] as FixedType;
}

/** A string of u64 words for each state. A constant is read once. */
function listsOf(call: Call, columns: readonly Column[], index: number, arena: Arena): Input {
  const given = columns[index];
  const states = given.kind === 'constant' ? given.value : given;
  const type = memberType(call, index);
  const reading = scalars.membersOfBitmap(states, type.width, isSigned(type));
  const { column, statuses } = runScalar(reading, types.String, states.length, arena);
  if (statuses) throw call.error('INCORRECT_DATA', 'a state of groupBitmap holds no Roaring bitmap');
  return given.kind === 'constant' ? constantColumn(column, given.length) : column;
}

function combined(call: Call, columns: readonly Column[], logic: number, arena: Arena, first = 0): Input {
  const [left, right] = [first, 1 - first].map((index) => listsOf(call, columns, index, arena));
  return columnOf(scalars.combineMembers(left, right, logic), types.String, left.length, arena);
}

function statesOf(items: Input, step: number, type: FixedType): ScalarCall {
  const listed = { scratchBytes: MAX_LISTED_MEMBERS * MEMBER_BYTES };
  return scalars.bitmapOfItems(items, step, type.width, isSigned(type), listed);
}

function scaled(offsets: Uint32Array, factor: number, arena: Arena): Uint32Array {
  const results = arena.array(Uint32Array, offsets.length);
  for (let row = 0; row < offsets.length; row++) results[row] = offsets[row] * factor;
  return results;
}

function bindBuilding(call: Call): Implementation {
  const item = itemTypeOf(call, 0);
  if (!isInteger(item)) throw call.illegalTypes();
  const type = aggregateFunctionType('groupBitmap', [], [item]);
  aggregates.forState(type);
  return bindLastStep(call, [ITEMS], type, ([arrays], _, arena) => {
    const { offsets, items } = arraysOf(arrays, arena);
    const bytes = asBytes((flatten(items, arena) as FixedColumn).data);
    return statesOf(stringColumn(scaled(offsets, item.width, arena), bytes), item.width, item);
  });
}

function bindListing(call: Call): Implementation {
  const type = memberType(call);
  return {
    type: arrayType(type),
    run(columns, _, arena) {
      const { offsets, bytes } = flatten(listsOf(call, columns, 0, arena), arena) as StringColumn;
      const members = fixedColumn(heapView(BigUint64Array, bytes.byteOffset, bytes.length / MEMBER_BYTES));
      return arrayColumn(scaled(offsets, 1 / MEMBER_BYTES, arena), numbersAs(members, UInt64, type, arena));
    },
  };
}

function bindContains(call: Call): Implementation {
  return bindLastStep(call, [BITMAP, INTEGER], UInt8, (columns, rowCount, arena) => {
    const lists = listsOf(call, columns, 0, arena);
    if (lists.kind === 'constant') {
      const { bytes } = lists.value as StringColumn;
      return scalars.hasMember(0, bytes.length, bytes, columns[1]);
    }
    const { offsets, bytes } = lists as StringColumn;
    const [starts, ends] = [offsets.subarray(0, rowCount), offsets.subarray(1)].map((numbers) => fixedColumn(numbers));
    return scalars.hasMember(starts, ends, bytes, columns[1]);
  });
}

function measure(name: string, description: string, fact: number): FunctionDefinition {
  const bind = (call: Call): Implementation =>
    bindLastStep(call, [BITMAP], UInt64, (columns, _, arena) =>
      scalars.factOfMembers(listsOf(call, columns, 0, arena), fact, memberType(call).width),
    );
  return { name, description, arity: 1, bind };
}

/** A fact about the combination of two bitmaps, which starts with the one numbered `first`. */
function comparing(name: string, description: string, logic: number, fact: number, first = 0): FunctionDefinition {
  const bind = (call: Call): Implementation =>
    bindLastStep(call, [BITMAP, BITMAP], fact === SetFact.size ? UInt64 : UInt8, (columns, _, arena) =>
      scalars.factOfMembers(combined(call, columns, logic, arena, first), fact, MEMBER_BYTES),
    );
  return { name, description, arity: 2, bind };
}

function combining(name: string, description: string, logic: number): FunctionDefinition {
  const bind = (call: Call): Implementation => {
    const type = memberType(call);
    if (memberType(call, 1).name !== type.name) throw call.illegalTypes();
    return bindLastStep(call, [BITMAP, BITMAP], call.types[0], (columns, _, arena) =>
      statesOf(combined(call, columns, logic, arena), MEMBER_BYTES, type),
    );
  };
  return { name, description, arity: 2, bind };
}

const sorted = (members: Members): Numeric[] => members.toSorted(compareValues);

function transformed(members: Members, from: bigint[], to: bigint[]): Value[] {
  if (from.length !== to.length) throw new BadValue('the arrays have different sizes', 'ILLEGAL_TYPE_OF_ARGUMENT');
  const set = new Set(members.map(BigInt));
  for (const [index, member] of from.entries()) if (set.delete(member)) set.add(to[index]);
  return [...set];
}

export const bitmapFunctions = (): FunctionDefinition[] => [
  { name: 'bitmapBuild', description: 'A bitmap of the integers in an array.', arity: 1, bind: bindBuilding },
  { name: 'bitmapToArray', description: 'The members of a bitmap.', arity: 1, bind: bindListing },
  measure('bitmapCardinality', 'The number of members.', SetFact.size),
  measure('bitmapMin', 'The least member.', SetFact.least),
  measure('bitmapMax', 'The greatest member.', SetFact.greatest),
  { name: 'bitmapContains', description: 'Whether an integer is a member.', arity: 2, bind: bindContains },
  comparing('bitmapHasAny', 'Whether two bitmaps share a member.', SetLogic.and, SetFact.hasAny),
  comparing(
    'bitmapHasAll',
    'Whether the first bitmap has every member of the second.',
    SetLogic.andNot,
    SetFact.hasNone,
    1,
  ),
  ...Object.entries(LOGIC).flatMap(([name, logic]) => [
    combining(`bitmap${name}`, `The ${name.toUpperCase()} of two bitmaps.`, logic),
    comparing(`bitmap${name}Cardinality`, `The size of bitmap${name}.`, logic, SetFact.size),
  ]),
  deriving(
    'bitmapSubsetInRange',
    'The members from one number up to another.',
    [BIG_INTEGER, BIG_INTEGER],
    (members, start, end) => members.filter((member) => member >= start && member < end),
  ),
  deriving(
    'bitmapSubsetLimit',
    'So many of the least members from a number on.',
    [BIG_INTEGER, INTEGER],
    (members, start, count) =>
      sorted(members)
        .filter((member) => member >= start)
        .slice(0, count),
  ),
  deriving('subBitmap', 'So many members, after skipping some.', [INTEGER, INTEGER], (members, skipped, count) =>
    sorted(members).slice(skipped, skipped + count),
  ),
  deriving(
    'bitmapTransform',
    'Replaces each of some members with its partner.',
    [arrayOf(BIG_INTEGER), arrayOf(BIG_INTEGER)],
    transformed,
  ),
];

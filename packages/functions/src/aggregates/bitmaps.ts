// Functions of bitmaps, which are the states of `groupBitmap`.

import { aggregates } from '@mt/aggregates';
import { combineSets } from '@mt/aggregates/internal';
import { ByteReader, ByteWriter } from '@mt/bytes';
import type { AggregateFunctionType, DataType, FixedType, Value } from '@mt/columns';
import { aggregateFunctionType, arrayType, compareValues, isInteger, types } from '@mt/columns';
import { itemTypeOf } from '../arrays/shape.js';
import type { Call } from '../define/call.js';
import type { FunctionDefinition, Implementation } from '../define/definition.js';
import type { Parameter, Values } from '../define/formula.js';
import { arrayOf, BadValue, BIG_INTEGER, bindFormula, formula, INTEGER, ITEMS, parameter } from '../define/formula.js';
import type { Numeric } from '../vectors/numbers.js';

const { UInt8, UInt64 } = types;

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
    if (call.types.some((other) => isBitmap(other) && other.name !== type.name)) throw call.illegalTypes();
    return bindFormula<Parameter<unknown>[]>(call, [BITMAP, ...others], type, (members, ...values) =>
      stateOf(type, derive(members as Members, ...(values as Values<Others>))),
    );
  };
  return { name, description, arity: others.length + 1, bind };
}

function bindBuilding(call: Call): Implementation {
  const item = itemTypeOf(call, 0);
  if (!isInteger(item)) throw call.illegalTypes();
  const type = aggregateFunctionType('groupBitmap', [], [item]);
  aggregates.forState(type);
  return bindFormula(call, [ITEMS], type, (items) => stateOf(type, items));
}

const sorted = (members: Members): Numeric[] => members.toSorted(compareValues);
const memberType = (call: Call): FixedType => (call.types[0] as AggregateFunctionType).argumentTypes[0] as FixedType;

function transformed(members: Members, from: bigint[], to: bigint[]): Value[] {
  if (from.length !== to.length) throw new BadValue('the arrays have different sizes', 'ILLEGAL_TYPE_OF_ARGUMENT');
  const set = new Set(members.map(BigInt));
  for (const [index, member] of from.entries()) if (set.delete(member)) set.add(to[index]);
  return [...set];
}

export const bitmapFunctions = (): FunctionDefinition[] => [
  { name: 'bitmapBuild', description: 'A bitmap of the integers in an array.', arity: 1, bind: bindBuilding },
  formula(
    'bitmapToArray',
    'The members of a bitmap.',
    [BITMAP],
    (call) => arrayType(memberType(call)),
    (members) => members,
  ),
  formula('bitmapCardinality', 'The number of members.', [BITMAP], UInt64, ({ length }) => length),
  formula('bitmapMin', 'The least member.', [BITMAP], UInt64, (members) => sorted(members)[0] ?? 2 ** 32 - 1),
  formula('bitmapMax', 'The greatest member.', [BITMAP], UInt64, (members) => sorted(members).at(-1) ?? 0),
  formula('bitmapContains', 'Whether an integer is a member.', [BITMAP, BIG_INTEGER], UInt8, (members, sought) =>
    members.some((member) => BigInt(member) === sought),
  ),
  formula(
    'bitmapHasAny',
    'Whether two bitmaps share a member.',
    [BITMAP, BITMAP],
    UInt8,
    (left, right) => combineSets('And', left, right).length > 0,
  ),
  formula(
    'bitmapHasAll',
    'Whether the first bitmap has every member of the second.',
    [BITMAP, BITMAP],
    UInt8,
    (left, right) => combineSets('Andnot', right, left).length === 0,
  ),
  ...(['And', 'Or', 'Xor', 'Andnot'] as const).flatMap((logic) => [
    deriving(`bitmap${logic}`, `The ${logic.toUpperCase()} of two bitmaps.`, [BITMAP], (left, right) =>
      combineSets(logic, left, right),
    ),
    formula(
      `bitmap${logic}Cardinality`,
      `The size of bitmap${logic}.`,
      [BITMAP, BITMAP],
      UInt64,
      (left, right) => combineSets(logic, left, right).length,
    ),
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

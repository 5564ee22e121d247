// The right side of IN becomes a column of members, of the left side's type.

import { MergeTreeError, maxOf } from '@mt/bytes';
import {
  type Block,
  type Column,
  columnFromValues,
  columnValues,
  containsKind,
  containsType,
  type DataType,
  exactConverter,
  flatten,
  inArena,
  isNullable,
  isNumber,
  isTagged,
  lowCardinalityType,
  nullableType,
  quotedFormatter,
  tupleColumn,
  tupleType,
  types,
  unwrapType,
  type Value,
  type VariantType,
  withoutLowCardinality,
} from '@mt/columns';
import { tagValue, untagValue } from '@mt/columns/internal';
import type { Environment } from '../environment.js';
import { fold, foldAtAnyCost, makeCall } from './build.js';
import { type Constant, compound, type Expression, type Membership } from './expression.js';
import { isOpenConstant } from './walk.js';

export interface SetRules {
  readonly environment: Environment;
  /** As under `transform_null_in`: NULL is a member like any other. */
  readonly matchesNull: boolean;
}

interface Typed {
  readonly value: Value;
  readonly type: DataType;
}

function holdsNull(value: Value, type: DataType): boolean {
  if (isTagged(type)) return value === null || untagValue(type, value) === undefined;
  return value === null || (type.kind === 'Tuple' && (value as Value[]).includes(null));
}

function needsOneType({ name }: DataType): MergeTreeError {
  return new MergeTreeError(
    'ILLEGAL_TYPE_OF_ARGUMENT',
    `IN cannot compare values of ${name} with others: cast them to one type`,
  );
}

/** A number is a member under each numeric type of the Variant that holds it, and another value under its own type. */
function variantMembers(from: DataType, type: VariantType, timeZone: string): ((value: Value) => Value[]) | undefined {
  const converters = type.variants
    .filter((variant) => variant.name === from.name || (isNumber(variant) && isNumber(from)))
    .map((variant) => ({ variant, convert: exactConverter(from, variant, timeZone) }));
  if (converters.length === 0) return undefined;
  return (given) =>
    converters.flatMap(({ variant, convert }) => {
      const value = convert(given);
      return value === undefined ? [] : [tagValue(type, { type: variant, value })];
    });
}

/** A member with no equal in the type can match nothing, and is dropped. */
function convertMembers(members: readonly Typed[], type: DataType, { environment, matchesNull }: SetRules): Value[] {
  const converters = new Map<DataType, ReturnType<typeof exactConverter>>();
  const taggers = new Map<DataType, ReturnType<typeof variantMembers>>();
  const plain = unwrapType(type);
  return members.flatMap((member) => {
    const from = unwrapType(member.type);
    if (member.value === null ? !matchesNull : plain.kind === 'Nothing') return [];
    if (
      plain.kind === 'Tuple' &&
      from.kind !== 'String' &&
      member.value !== null &&
      (from.kind !== 'Tuple' || from.elements.length !== plain.elements.length)
    ) {
      throw new MergeTreeError('INCORRECT_ELEMENT_OF_SET', `A member of type ${from.name} cannot match ${plain.name}`);
    }
    if (isTagged(from) && !isTagged(plain)) throw needsOneType(from);
    if (plain.kind === 'Variant' && member.value !== null) {
      if (!taggers.has(from)) taggers.set(from, variantMembers(from, plain, environment.context.timeZone));
      const tag = taggers.get(from);
      if (tag) return tag(member.value);
    }
    const convert = converters.get(member.type) ?? exactConverter(member.type, type, environment.context.timeZone);
    converters.set(member.type, convert);
    const value = convert(member.value);
    const isText = member.value !== null && from.kind === 'String';
    if (value === undefined && isText && !['Enum', 'FixedString'].includes(plain.kind)) {
      throw new MergeTreeError(
        'TYPE_MISMATCH',
        `Cannot convert ${quotedFormatter(from, 'UTC')(member.value)} to ${plain.name} for IN`,
      );
    }
    return value === undefined || (holdsNull(value, plain) && !matchesNull) ? [] : [value];
  });
}

/** That of IN with a subquery. With a list, it is LowCardinality too if the operand is. */
export function membershipType({ type }: Expression, matchesNull: boolean, isListed = false): DataType {
  const plain = isNullable(type) && !matchesNull ? nullableType(types.UInt8) : types.UInt8;
  return type.kind === 'LowCardinality' && isListed ? lowCardinalityType(plain) : plain;
}

function membership(
  operand: Expression,
  members: Column,
  setKey: string,
  negated: boolean,
  rules: SetRules,
): Expression {
  const type = membershipType(operand, rules.matchesNull, !setKey.startsWith('subquery'));
  // The same list holds other members under that setting, so it must not pass for an index's or a projection's.
  const matchesNull = rules.matchesNull && containsType(operand.type, ({ kind }) => kind === 'Nullable');
  const key = matchesNull ? `${setKey} WITH NULL` : setKey;
  return fold(
    compound({ kind: 'membership', args: [operand], members, setKey: key, negated, type }),
    rules.environment,
  );
}

/** The same test, of an operand that has become Nullable since it had the type `before`. */
export function withNullableOperand(test: Membership, before: DataType, rules: SetRules): Expression {
  const [operand] = test.args;
  const members = columnFromValues(operand.type, columnValues(test.members, before));
  return membership(operand, members, test.setKey, test.negated, rules);
}

function nesting(outerType: DataType): number {
  const type = unwrapType(outerType);
  if (type.kind === 'Array') return 1 + nesting(type.item);
  return type.kind === 'Tuple' ? 1 + maxOf(type.elements.map(nesting), 0) : 0;
}

/** `x IN (1)` and `(x, y) IN (1, 2)` have one member; a right side nested deeper than the left is a list of them. */
function listedMembers(operandType: DataType, { value, type }: Constant): Typed[] {
  const isList =
    nesting(type) > nesting(operandType) || (type.kind === 'Array' && unwrapType(operandType).kind !== 'Array');
  if (isList && type.kind === 'Array') return (value as Value[]).map((item) => ({ value: item, type: type.item }));
  const isTupleOfOthers = type.kind === 'Tuple' && (isList || unwrapType(operandType).kind !== 'Tuple');
  return isTupleOfOthers
    ? type.elements.map((element, index) => ({ value: (value as Value[])[index], type: element }))
    : [{ value, type }];
}

/** A right side that varies by row is compared member by member. */
function varyingMembership(
  operand: Expression,
  list: Expression,
  negated: boolean,
  { environment }: SetRules,
): Expression {
  const call = (name: string, ...args: Expression[]): Expression => makeCall(name, args, environment);
  const isListed = list.kind === 'call' && list.name === 'tuple' && nesting(list.type) > nesting(operand.type);
  const comparisons = () => (isListed ? list.args : [list]).map((member) => call('equals', operand, member));
  const tests = list.type.kind === 'Array' ? [call('has', list, operand)] : comparisons();
  const found = tests.length > 1 ? makeCall('or', tests, environment) : tests[0];
  return negated ? call('not', found) : found;
}

export function inList(operand: Expression, given: Expression, negated: boolean, rules: SetRules): Expression {
  const list = foldAtAnyCost(given, rules.environment);
  if (operand.kind === 'constant' && unwrapType(operand.type).kind === 'Nothing' && !rules.matchesNull) return operand;
  if (isOpenConstant(list)) {
    const { matchesNull } = rules;
    const type = membershipType(operand, matchesNull, true);
    return compound({ kind: 'openMembership', args: [operand, list], negated, matchesNull, type });
  }
  if (list.kind !== 'constant') return varyingMembership(operand, list, negated, rules);
  const values = convertMembers(listedMembers(operand.type, list), operand.type, rules);
  return membership(operand, columnFromValues(operand.type, values), list.key, negated, rules);
}

export function requireColumnsFor({ type }: Expression, count: number): void {
  const wanted = type.kind === 'Tuple' && count > 1 ? type.elements.length : 1;
  if (count === wanted) return;
  throw new MergeTreeError(
    'NUMBER_OF_COLUMNS_DOESNT_MATCH',
    `The left side of IN has ${wanted} columns, and the right has ${count}`,
  );
}

export function inRows(
  operand: Expression,
  rows: Block,
  setKey: string,
  negated: boolean,
  rules: SetRules,
): Expression {
  const wanted = rows.fields.length;
  const type = wanted > 1 ? tupleType(rows.fields.map((field) => field.type)) : rows.fields[0].type;
  const column =
    wanted > 1
      ? inArena(undefined, (arena) => tupleColumn(rows.columns.map((each) => flatten(each, arena))))
      : rows.columns[0];
  if (
    withoutLowCardinality(type).name === withoutLowCardinality(operand.type).name &&
    !containsKind(type, 'Nullable') &&
    type.kind !== 'Variant'
  ) {
    return membership(operand, column, setKey, negated, rules);
  }
  // Here ClickHouse converts the Variant, so that '5' is among numbers, while in a list it is not.
  if (operand.type.kind === 'Variant' && isNumber(unwrapType(type))) throw needsOneType(operand.type);
  const values = convertMembers(
    columnValues(column, type).map((value) => ({ value, type })),
    operand.type,
    rules,
  );
  return membership(operand, columnFromValues(operand.type, values), setKey, negated, rules);
}

// A server that asks its shards for a partial result finds the columns by names that it makes from their expressions,
// such as `modulo(__table1.k, 2_UInt8)`. Defined by ClickHouse in src/Planner/PlannerActionsVisitor.cpp.
import { notSupported } from '@mt/bytes';
import {
  arrayType,
  commonType,
  type DataType,
  decimalType,
  integerType,
  isDateOrTime,
  nullableType,
  parseType,
  textFormatter,
  textParser,
  tupleType,
  types,
  unwrapType,
} from '@mt/columns';
import { isCall, writtenText } from '@mt/database';
import { columnName, type Expression, formatExpression, type LiteralValue, quoteName } from '@mt/sql';

/** These give their first argument the name in their second. */
export const NAMING_FUNCTIONS: readonly string[] = ['__aliasMarker', '__actionName'];

/** The name of a set has a hash of ClickHouse's own tree in it. */
const SET_FUNCTIONS = /^(global)?(not)?(null)?in(IgnoreSet)?$/i;
const DIGITS_OF_TICKS = 18;

function typeOfValue(value: LiteralValue): DataType {
  if (value === null) return nullableType(types.Nothing);
  if (typeof value === 'boolean') return types.Bool;
  if (typeof value !== 'bigint') return typeof value === 'number' ? types.Float64 : types.String;
  const wrap = value < 0n ? BigInt.asIntN : BigInt.asUintN;
  return integerType(value < 0n, [1, 2, 4].find((width) => wrap(width * 8, value) === value) ?? 8);
}

/** The type of what ClickHouse parses as one literal. */
function literalType(node: Expression): DataType | undefined {
  if (node.kind === 'literal') return typeOfValue(node.value);
  if (!isCall(node, 'array', 'tuple') || !node.isOperator) return undefined;
  const items = node.args.flatMap((item) => literalType(item) ?? []);
  if (items.length < node.args.length) return undefined;
  return node.name === 'tuple' ? tupleType(items) : arrayType(items.length > 0 ? commonType(items) : types.Nothing);
}

/** What a literal holds once it is of a type. For a Bool, a date or a time, that is its number. */
function heldText(node: Expression, wrapped: DataType, timeZone: string): string {
  const type = unwrapType(wrapped);
  if (isCall(node, 'array') && type.kind === 'Array')
    return `[${node.args.map((item) => heldText(item, type.item, timeZone)).join(', ')}]`;
  if (node.kind === 'literal' && typeof node.value === 'boolean') return String(Number(node.value));
  const text = writtenText(node);
  const value = text !== undefined && isDateOrTime(type) ? textParser(type, { timeZone })(text) : undefined;
  if (value === undefined) return columnName({ ...node, alias: undefined });
  if (type.kind !== 'DateTime64') return String(value);
  return `'${textFormatter(decimalType(DIGITS_OF_TICKS, type.scale), timeZone)(value)}'`;
}

/** A constant that no literal can give is sent as a cast, and named by what it then holds. */
function castName(node: Expression, timeZone: string): string | undefined {
  const [value, typeNode] = isCall(node, '_CAST') ? node.args : [];
  const typeName = writtenText(typeNode);
  if (typeName === undefined || !literalType(value)) return undefined;
  return `_CAST(${heldText(value, parseType(typeName), timeZone)}_${typeName}, '${typeName}'_String)`;
}

export function partialName(node: Expression, timeZone: string): string {
  const type = literalType(node);
  if (type) return `${heldText(node, type, timeZone)}_${type.name}`;
  if (node.kind === 'identifier') return node.parts.map(quoteName).join('.');
  if (node.kind !== 'call' || node.over || node.nulls || SET_FUNCTIONS.test(node.name))
    throw notSupported(`The expression ${formatExpression(node)}`);
  const listed = (nodes: readonly Expression[]): string =>
    `(${nodes.map((each) => partialName(each, timeZone)).join(', ')})`;
  const given = NAMING_FUNCTIONS.includes(node.name) ? writtenText(node.args[1]) : castName(node, timeZone);
  return given ?? node.name + (node.parameters?.length ? listed(node.parameters) : '') + listed(node.args);
}

// A server that asks its shards for a partial result finds the columns by names that it makes from their expressions,
// such as `modulo(__table1.k, 2_UInt8)`. Defined by ClickHouse in src/Planner/PlannerActionsVisitor.cpp.
import { notSupported } from '@mt/bytes';
import { arrayType, commonType, type DataType, integerType, nullableType, tupleType, types } from '@mt/columns';
import { isCall, writtenText } from '@mt/database';
import { columnName, type Expression, formatExpression, type LiteralValue, quoteName } from '@mt/sql';

/** These give their first argument the name in their second. */
export const NAMING_FUNCTIONS: readonly string[] = ['__aliasMarker', '__actionName'];

/** The name of a set has a hash of ClickHouse's own tree in it. */
const SET_FUNCTIONS = /^(global)?(not)?(null)?in(IgnoreSet)?$/i;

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

const listed = (nodes: readonly Expression[]): string => `(${nodes.map(partialName).join(', ')})`;

export function partialName(node: Expression): string {
  const type = literalType(node);
  if (type) return `${columnName({ ...node, alias: undefined })}_${type.name}`;
  if (node.kind === 'identifier') return node.parts.map(quoteName).join('.');
  if (node.kind !== 'call' || node.over || node.nulls || SET_FUNCTIONS.test(node.name))
    throw notSupported(`The expression ${formatExpression(node)}`);
  const given = NAMING_FUNCTIONS.includes(node.name) ? writtenText(node.args[1]) : undefined;
  return given ?? node.name + (node.parameters?.length ? listed(node.parameters) : '') + listed(node.args);
}

// Puts values in the place of subqueries and parameters, and computes what then no longer depends on the rows.
import {
  type Block,
  canBeNullable,
  copyValue,
  type DataType,
  defaultValue,
  type Field,
  nullableType,
  tupleType,
  types,
  valueAt,
} from '@mt/columns';
import type { Environment } from '../environment.js';
import { convert, fold, foldAtAnyCost } from './build.js';
import { bindCall } from './compile.js';
import { type Call, type Constant, compound, constant, type Expression, type SubqueryCall } from './expression.js';
import { inList, inRows } from './members.js';
import { manyRowsError } from './single-row.js';
import { childrenOf, isOpenConstant, mapChildren, needsOperator } from './walk.js';

/** One column gives its value, Nullable where it can be, and several give a tuple. */
export function scalarType(fields: readonly Field[]): DataType {
  const type = fields.length === 1 ? fields[0].type : tupleType(fields.map((field) => field.type));
  return canBeNullable(type) ? nullableType(type) : type;
}

/** No row gives NULL. A tuple that is there is not Nullable. */
function scalarOf({ fields, columns, rowCount }: Block, place: string): Constant {
  if (rowCount > 1) throw manyRowsError(place);
  const type = scalarType(fields);
  if (rowCount === 0) return constant(defaultValue(type), type);
  const values = columns.map((column, index) => copyValue(valueAt(column, fields[index].type, 0)));
  return fields.length > 1 ? constant(values, tupleType(fields.map((field) => field.type))) : constant(values[0], type);
}

/** Sets of different statements may meet, as that of an ALIAS column meets the query's. */
const setNumbers = new WeakMap<Block, number>();
let setCount = 0;

/** What an uncorrelated subquery stands for, once it has given these rows. */
export function resultOfSubquery(call: SubqueryCall, rows: Block, environment: Environment): Expression {
  const { subquery, args, negated = false, matchesNull = false } = call;
  if (subquery.use === 'scalar') return scalarOf(rows, subquery.place);
  if (subquery.use === 'exists') return constant(Number(rows.rowCount > 0), types.UInt8);
  if (!setNumbers.has(rows)) setNumbers.set(rows, ++setCount);
  return inRows(args[0], rows, `subquery set ${setNumbers.get(rows)}`, negated, { environment, matchesNull });
}

/** A function may work otherwise, or refuse, once it sees that an argument is constant. */
function rebound(call: Call, environment: Environment): Expression {
  const args = call.args.map((argument) => foldAtAnyCost(argument, environment));
  if (call.lookup) return fold(compound({ ...call, args }), environment);
  const { type, canThrow, constant: value } = bindCall({ ...call, args }, environment);
  const node = compound({ ...call, args, type, canThrow });
  return value === undefined || needsOperator(node) ? fold(node, environment) : constant(value, type);
}

export interface Closing {
  readonly environment: Environment;
  /** What stands for a subquery or a parameter, or nothing if it stays open. */
  valueOf(node: Expression): Expression | undefined;
  /** Hears that a node has another type with the values than it had without. It is then converted to the old one. */
  onRetyped?(): void;
}

function closedNode(node: Expression, closing: Closing): Expression {
  const { environment } = closing;
  if (node.kind === 'subquery' || node.kind === 'parameter') return closing.valueOf(node) ?? node;
  if (node.kind === 'openMembership')
    return inList(node.args[0], node.args[1], node.negated, { environment, matchesNull: node.matchesNull });
  if (childrenOf(node).some(isOpenConstant)) return node;
  if (node.kind === 'call') return rebound(node, environment);
  return node.kind === 'conversion' || node.kind === 'membership' ? fold(node, environment) : node;
}

/** The result has the same type. */
export function close(expression: Expression, closing: Closing): Expression {
  if (!expression.isOpen) return expression;
  const node = closedNode(
    mapChildren(expression, (child) => close(child, closing)),
    closing,
  );
  if (node.type.name !== expression.type.name) closing.onRetyped?.();
  return convert(node, expression.type, closing.environment);
}

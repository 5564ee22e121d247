import {
  arrayColumn,
  arrayType,
  canBeNullable,
  type DataType,
  findSubcolumn,
  flatten,
  isInteger,
  isNullable,
  nullableType,
  rowsOfItems,
  type TupleColumn,
  type TupleType,
  takeRows,
  tupleColumn,
  tupleType,
  unwrapType,
} from '@mt/columns';
import { arraysOf, asItems } from '../arrays/shape.js';
import type { Call } from '../define/call.js';
import { defineFunction } from '../define/define.js';
import { type Implementation, type Input, MANY } from '../define/definition.js';
import { nullsOf, withNulls } from '../define/nulls.js';
import type { ScalarFunction } from '../scalar-function.js';
import { valuesOf } from '../vectors/select.js';

/** Gives -1 if the tuple has no such element. */
function elementIndex(call: Call, { elements, names }: TupleType): number {
  if (!isInteger(unwrapType(call.types[1]))) return names?.indexOf(call.constantText(1)) ?? -1;
  const position = Number(call.constant(1));
  const index = position < 0 ? elements.length + position : position - 1;
  return index >= 0 && index < elements.length ? index : -1;
}

export function bindSubcolumn(call: Call, from: DataType, path: string): Implementation {
  const subcolumn = findSubcolumn(from, path);
  if (!subcolumn) throw call.error('ILLEGAL_COLUMN', `${from.name} has no subcolumn ${path}`);
  return { type: subcolumn.type, run: ([column], _, arena) => subcolumn.take(column, arena) };
}

/** An array of tuples gives an array of their elements. */
function bindElement(call: Call, from: DataType): Implementation {
  if (from.kind === 'Array') {
    const inner = bindElement(call, from.item);
    return {
      type: arrayType(inner.type),
      run([column, ...others], _, arena) {
        const { offsets, items } = arraysOf(column, arena);
        const fallbacks = others.map((other) => takeRows(other, rowsOfItems(offsets, arena), arena) as Input);
        return arrayColumn(
          offsets,
          asItems(inner.run([flatten(items, arena), ...fallbacks], items.length, arena), arena),
        );
      },
    };
  }
  const tuple = unwrapType(from);
  if (tuple.kind === 'JSON') return bindSubcolumn(call, from, call.constantText(1));
  if (tuple.kind !== 'Tuple') throw call.error('ILLEGAL_TYPE_OF_ARGUMENT', `${from.name} is not a tuple`);
  const index = elementIndex(call, tuple);
  if (index < 0 && call.args.length === 3) return { type: call.types[2], run: (columns) => columns[2] };
  if (index < 0)
    throw call.error(
      isInteger(call.types[1]) ? 'ARGUMENT_OUT_OF_BOUND' : 'NOT_FOUND_COLUMN_IN_BLOCK',
      `${tuple.name} has no such element`,
    );
  const element = tuple.elements[index];
  const passesNulls = isNullable(from) && canBeNullable(element);
  return {
    type: passesNulls ? nullableType(element) : element,
    run([column], _, arena) {
      const flat = flatten(column, arena);
      const values = (valuesOf(flat) as TupleColumn).elements[index];
      return passesNulls ? withNulls(values, nullsOf(flat, arena), arena) : values;
    },
  };
}

const AS_GIVEN = { seesNulls: true, lowCardinality: 'seen' } as const;

export const tupleFunctions: readonly ScalarFunction[] = [
  defineFunction({
    ...AS_GIVEN,
    name: 'tuple',
    description: '(a, b, …).',
    arity: [0, MANY],
    bind: (call) => ({
      type: tupleType(call.types),
      run: (columns, rowCount, arena) =>
        tupleColumn(
          columns.map((column) => flatten(column, arena)),
          rowCount,
        ),
    }),
  }),
  defineFunction({
    ...AS_GIVEN,
    name: 'tupleElement',
    description: 't.1 or t.name. A third argument stands in for an element that is not there.',
    arity: [2, 3],
    bind: (call) => bindElement(call, call.types[0]),
  }),
  defineFunction({
    seesNulls: true,
    lowCardinality: 'seen',
    name: 'getSubcolumn',
    description: 'A part of a value, by its name as a subcolumn.',
    arity: 2,
    bind: (call) =>
      bindSubcolumn(
        call,
        call.types[0].kind === 'LowCardinality' ? call.types[0].inner : call.types[0],
        call.constantText(1),
      ),
  }),
];

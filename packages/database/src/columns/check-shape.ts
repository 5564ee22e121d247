// Columns do not know their types, and kernels trust them. So those that a user's code made are looked at first.
// The cost does not grow with the rows.

import { MergeTreeError } from '@mt/bytes';
import { arrayClassFor, type Block, type Column, type DataType, type Field, type FixedType, types } from '@mt/columns';
import { areWholeValues } from '@mt/columns/internal';

const classOf = (array: unknown): string => (array as Uint8Array | undefined)?.[Symbol.toStringTag] ?? 'no typed array';

function arrayProblem(what: string, array: unknown, className: string, length: number): string | undefined {
  if (classOf(array) !== className) return `its ${what} must be a ${className}, not ${classOf(array)}`;
  const found = (array as Uint8Array).length;
  return found === length ? undefined : `its ${what} must have ${length} entries, not ${found}`;
}

function offsetsProblem(offsets: Uint32Array, rowCount: number, itemCount: number): string | undefined {
  return (
    arrayProblem('offsets', offsets, 'Uint32Array', rowCount + 1) ??
    (offsets[0] === 0 && offsets[rowCount] === itemCount ? undefined : `its offsets must run from 0 to ${itemCount}`)
  );
}

function fixedProblem(data: unknown, type: FixedType, rowCount: number): string | undefined {
  return arrayProblem('data', data, arrayClassFor(type).name, type.element ? rowCount : rowCount * type.width);
}

function problemOf(column: Column, type: DataType, rowCount: number): string | undefined {
  if (typeof column?.kind !== 'string') return 'it is no column';
  if (column.length !== rowCount) return `it has ${column.length} rows, not ${rowCount}`;
  if (column.kind === 'constant') return problemOf(column.value, type, 1);
  if (column.kind === 'dictionary')
    return (
      arrayProblem('indexes', column.indexes, 'Uint32Array', rowCount) ??
      problemOf(column.keys, type, column.keys?.length)
    );
  const wrongKind = `a column of the kind ${column.kind} cannot hold ${type.name}`;
  switch (type.kind) {
    case 'LowCardinality':
      return problemOf(column, type.inner, rowCount);
    case 'Nullable':
      if (column.kind !== 'nullable') return wrongKind;
      return (
        arrayProblem('nulls', column.nulls, 'Uint8Array', rowCount) ?? problemOf(column.values, type.inner, rowCount)
      );
    case 'String':
    case 'AggregateFunction':
      if (column.kind !== 'string') return wrongKind;
      return (
        arrayProblem('bytes', column.bytes, 'Uint8Array', column.bytes?.length) ??
        offsetsProblem(column.offsets, rowCount, column.bytes.length)
      );
    case 'Array':
    case 'Map':
      if (column.kind !== 'array') return wrongKind;
      return (
        problemOf(column.items, type.item, column.items?.length) ??
        offsetsProblem(column.offsets, rowCount, column.items.length)
      );
    case 'Tuple':
      if (column.kind !== 'tuple' || column.elements.length !== type.elements.length) return wrongKind;
      return type.elements.map((each, place) => problemOf(column.elements[place], each, rowCount)).find(Boolean);
    case 'Variant':
    case 'Dynamic':
    case 'JSON':
      return (
        problemOf(column, types.String, rowCount) ??
        (areWholeValues(column, type) ? undefined : `it has bytes that are no ${type.name}`)
      );
    case 'Unsupported':
      return wrongKind;
    default:
      return column.kind === 'fixed' ? fixedProblem(column.data, type, rowCount) : wrongKind;
  }
}

/** Gives the column if it is laid out as that many values of the type. `what` is the subject of the error. */
export function checkedColumn(column: Column, type: DataType, rowCount: number, what: string): Column {
  const problem = problemOf(column, type, rowCount);
  if (!problem) return column;
  const isMiscounted = typeof column?.kind === 'string' && column.length !== rowCount;
  throw new MergeTreeError(
    isMiscounted ? 'SIZES_OF_COLUMNS_DOESNT_MATCH' : 'TYPE_MISMATCH',
    `${what} is not laid out as ${type.name}: ${problem}`,
  );
}

/** Checks those of the fields that the block has. `maker` says where it came from. */
export function checkBlock(block: Block, fields: readonly Field[], maker: string): void {
  if (!Number.isInteger(block?.rowCount) || !Array.isArray(block.fields) || !Array.isArray(block.columns))
    throw new MergeTreeError('TYPE_MISMATCH', `${maker} must give blocks, each with rowCount, fields and columns`);
  for (const { name, type } of fields) {
    const place = block.fields.findIndex((field) => field.name === name);
    if (place < 0) continue;
    const what = `The column ${name} from ${maker}`;
    const given = block.fields[place].type?.name;
    if (given !== type.name) throw new MergeTreeError('TYPE_MISMATCH', `${what} must be ${type.name}, not ${given}`);
    checkedColumn(block.columns[place], type, block.rowCount, what);
  }
}

// A function of one varying column need not run for each row where that column has a shorter form.
import { asBytes, MergeTreeError } from '@mt/bytes';
import {
  allocateLike,
  type Column,
  concatColumns,
  constantColumn,
  type DataType,
  dictionaryColumn,
  type FixedColumn,
  type FlatColumn,
  fixedColumn,
  flatten,
  isFixed,
  sliceColumn,
  toDictionary,
  withoutLowCardinality,
} from '@mt/columns';
import { type SparseForm, sparseColumn, sparseFormOf } from '@mt/columns/internal';
import type { Arena } from '@mt/kernels';
import { kernels } from '@mt/kernels/internal';
import type { Implementation, Input } from './definition.js';

const MIN_ENCODED_ROWS = 256;

/** Runs with `values` for the varying column. Gives `undefined` if that fails, as no row may have the value at fault. */
function runOnValues(
  { run }: Implementation,
  columns: readonly Column[],
  values: Column,
  arena: Arena,
): FlatColumn | undefined {
  const inputs = columns.map((column) =>
    column.kind === 'constant' ? constantColumn(column.value, values.length) : (values as Input),
  );
  try {
    return flatten(run(inputs, values.length, arena), arena);
  } catch (error) {
    if (error instanceof MergeTreeError) return undefined;
    throw error;
  }
}

/** The result is sparse too if zero gives zero. Otherwise it is filled in, provided that it is a byte, as a condition is. */
function runOnSparse(
  implementation: Implementation,
  columns: readonly Column[],
  { rows, values }: SparseForm,
  rowCount: number,
  arena: Arena,
): Column | undefined {
  const zero = allocateLike(values, 1, arena);
  asBytes(zero.data).fill(0);
  const results = runOnValues(implementation, columns, concatColumns([zero, values], arena), arena);
  if (results?.kind !== 'fixed') return undefined;
  const ofZero = asBytes(results.data).subarray(0, results.width);
  const ofValues = sliceColumn(results, 1, results.length, arena) as FixedColumn;
  if (ofZero.every((byte) => byte === 0)) return sparseColumn({ rows, values: ofValues }, rowCount, arena);
  if (!(results.data instanceof Uint8Array) || results.width > 1) return undefined;
  const filled = arena.array(Uint8Array, rowCount).fill(ofZero[0]);
  kernels.scatter.u8(arena.address(ofValues.data), rows.byteOffset, rows.length, filled.byteOffset);
  return fixedColumn(filled);
}

/** The column as a dictionary, if enough of its values repeat. */
function withoutRepeats(column: Column, type: DataType, arena: Arena): Column {
  const { kind } = column.kind === 'nullable' ? column.values : column;
  if (column.length < MIN_ENCODED_ROWS || (kind !== 'fixed' && kind !== 'string')) return column;
  const dictionary = toDictionary(column, withoutLowCardinality(type), arena);
  return dictionary.keys.length * 2 <= column.length ? dictionary : column;
}

/** Gives `undefined` where there is no shortcut. `given` is the one of `columns` that is not constant, and has `type`. */
export function runOnShortForm(
  implementation: Implementation,
  columns: readonly Column[],
  given: Column,
  type: DataType,
  arena: Arena,
): Column | undefined {
  const varying = implementation.isRowByRow ? withoutRepeats(given, type, arena) : given;
  if (varying.kind === 'dictionary' && varying.keys.length <= varying.length) {
    const results = runOnValues(implementation, columns, varying.keys, arena);
    return results && dictionaryColumn(results, varying.indexes);
  }
  const sparse = isFixed(implementation.type) ? sparseFormOf(varying) : undefined;
  return sparse && runOnSparse(implementation, columns, sparse, varying.length, arena);
}

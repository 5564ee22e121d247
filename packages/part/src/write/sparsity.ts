// Counting defaults, and choosing from the counts which columns to store as sparse.
import type { Column, DataType, FixedColumn, Sparsity, StringColumn, TupleColumn } from '@mt/columns';
import { canBeSparse, nonDefaultMask } from '@mt/columns/internal';
import { withArena } from '@mt/kernels';
import { kernels } from '@mt/kernels/internal';

/** Whether serialization.json has an entry for a column of this type. */
export function hasSparsity(type: DataType): boolean {
  return canBeSparse(type) || type.kind === 'Tuple';
}

function countNonDefaults(column: FixedColumn | StringColumn): number {
  return withArena((arena) => kernels.countNonZeroBytes(nonDefaultMask(column, arena).byteOffset, column.length));
}

/** The counts for a flat column. A Tuple's own count decides nothing, so the least of its elements' stands for it. */
export function countDefaults(column: Column, type: DataType): Sparsity {
  const counts = { kind: 'Default', rowCount: column.length, defaultCount: 0 };
  if (canBeSparse(type))
    return { ...counts, defaultCount: column.length - countNonDefaults(column as FixedColumn | StringColumn) };
  if (type.kind !== 'Tuple') return counts;
  const elements = type.elements.map((element, index) =>
    countDefaults((column as TupleColumn).elements[index], element),
  );
  return {
    ...counts,
    defaultCount: Math.min(column.length, ...elements.map(({ defaultCount }) => defaultCount)),
    elements,
  };
}

/** The sum of some counts for a column of `type`. It has the kinds of the first. */
export function addCounts(type: DataType, counts: readonly (Sparsity | undefined)[]): Sparsity {
  const total = (field: 'rowCount' | 'defaultCount'): number =>
    counts.reduce((sum, next) => sum + (next?.[field] ?? 0), 0);
  const sum = { kind: counts[0]?.kind ?? 'Default', rowCount: total('rowCount'), defaultCount: total('defaultCount') };
  if (type.kind !== 'Tuple') return sum;
  const elements = type.elements.map((element, index) =>
    addCounts(
      element,
      counts.map((next) => next?.elements?.[index]),
    ),
  );
  return { ...sum, elements };
}

/** The kinds that these counts call for, with the counts back at zero. */
export function chooseKinds(type: DataType, counts: Sparsity | undefined, ratio: number): Sparsity {
  const isSparse = canBeSparse(type) && counts !== undefined && counts.defaultCount / counts.rowCount > ratio;
  const chosen = { kind: isSparse ? 'Sparse' : 'Default', rowCount: 0, defaultCount: 0 };
  if (type.kind !== 'Tuple') return chosen;
  return {
    ...chosen,
    elements: type.elements.map((element, index) => chooseKinds(element, counts?.elements?.[index], ratio)),
  };
}

// NULL equals nothing, so rows with a NULL key are left out before any table or filter sees them.
import {
  type Column,
  constantColumn,
  dictionaryColumn,
  type FixedColumn,
  fixedColumn,
  flatten,
  maskToRows,
  takeNumbers,
  takeRows,
} from '@mt/columns';
import type { Arena } from '@mt/kernels';
import { kernels } from '@mt/kernels/internal';

export interface PresentKeys {
  /** The values at `rows`, no longer nullable. */
  readonly columns: readonly Column[];
  readonly rowCount: number;
  /** The rows without a NULL. Absent if that is all of them. */
  readonly rows?: Uint32Array;
}

/** The values and the flags of the NULLs, each in the encoding that the column has. */
function splitNulls(column: Column): { values: Column; nulls?: Column } {
  if (column.kind === 'nullable') return { values: column.values, nulls: fixedColumn(column.nulls) };
  if (column.kind !== 'dictionary' && column.kind !== 'constant') return { values: column };
  const encode = (inner: Column): Column =>
    column.kind === 'dictionary' ? dictionaryColumn(inner, column.indexes) : constantColumn(inner, column.length);
  const { values, nulls } = splitNulls(column.kind === 'dictionary' ? column.keys : column.value);
  return nulls ? { values: encode(values), nulls: encode(nulls) } : { values: column };
}

export function presentKeys(keys: readonly Column[], rowCount: number, arena: Arena): PresentKeys {
  const split = keys.map(splitNulls);
  const columns = split.map(({ values }) => values);
  let anyNull: Uint8Array | undefined;
  for (const { nulls } of split) {
    if (!nulls) continue;
    anyNull ??= arena.zeros(Uint8Array, rowCount);
    kernels.addMarks(arena.address((flatten(nulls, arena) as FixedColumn).data), rowCount, anyNull.byteOffset);
  }
  if (!anyNull || kernels.countNonZeroBytes(anyNull.byteOffset, rowCount) === 0) return { columns, rowCount };
  const rows = maskToRows(anyNull, arena, true);
  return { columns: columns.map((column) => takeRows(column, rows, arena)), rowCount: rows.length, rows };
}

/** Turns places among the present keys into the rows that they came from. */
export function originalRows({ rows }: PresentKeys, places: Uint32Array, arena: Arena): Uint32Array {
  return rows ? takeNumbers(rows, places, arena) : places;
}

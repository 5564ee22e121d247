// A fixed column that is mostly zeros can be known by its other rows alone. It is an ordinary column, whose data is
// made when it is first looked at; so only code that gains by the short form needs to know of it.
import type { Arena, TypedArray } from '@mt/kernels';
import { heap, kernels } from '@mt/kernels/internal';
import type { Column, FixedColumn } from '../column.js';
import { allocateLike } from './allocate.js';

export interface SparseForm {
  /** Ascending, and in the heap. Every other row is all zero bytes. */
  readonly rows: Uint32Array;
  /** One for each of `rows`. */
  readonly values: FixedColumn;
}

const forms = new WeakMap<Column, SparseForm>();

function expand({ rows, values }: SparseForm, length: number, arena: Arena): TypedArray {
  const { data } = allocateLike(values, length, arena);
  heap().bytes.fill(0, data.byteOffset, data.byteOffset + data.byteLength);
  kernels.spreadValues(arena.address(values.data), values.width, rows.byteOffset, rows.length, data.byteOffset);
  return data;
}

/** The column lives as long as `arena`, and so must the form. */
export function sparseColumn(form: SparseForm, length: number, arena: Arena): FixedColumn {
  let data: TypedArray | undefined;
  const column: FixedColumn = {
    kind: 'fixed',
    length,
    width: form.values.width,
    get data() {
      data ??= expand(form, length, arena);
      return data;
    },
  };
  forms.set(column, form);
  return column;
}

export function sparseFormOf(column: Column): SparseForm | undefined {
  return forms.get(column);
}

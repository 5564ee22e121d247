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

function expand({ rows, values }: SparseForm, length: number, arena: Arena): TypedArray {
  const { data } = allocateLike(values, length, arena);
  heap().bytes.fill(0, data.byteOffset, data.byteOffset + data.byteLength);
  kernels.spreadValues(arena.address(values.data), values.width, rows.byteOffset, rows.length, data.byteOffset);
  return data;
}

/** Not enumerable, so that a copy made with `...` is an ordinary column. */
const FORM = Symbol('sparse form');

interface Hidden {
  readonly form: SparseForm;
  readonly arena: Arena;
  data?: TypedArray;
}

type SparseColumn = FixedColumn & { readonly [FORM]: Hidden };

// One getter for all, since a getter of its own would give each column a shape of its own.
const LAZY_DATA: PropertyDescriptor & ThisType<SparseColumn> = {
  enumerable: true,
  get() {
    const hidden = this[FORM];
    hidden.data ??= expand(hidden.form, this.length, hidden.arena);
    return hidden.data;
  },
};

/** The column lives as long as `arena`, and so must the form. */
export function sparseColumn(form: SparseForm, length: number, arena: Arena): FixedColumn {
  const column = Object.defineProperty({ kind: 'fixed', length, width: form.values.width }, 'data', LAZY_DATA);
  return Object.defineProperty(column, FORM, { value: { form, arena, data: undefined } }) as FixedColumn;
}

export function sparseFormOf(column: Column): SparseForm | undefined {
  return (column as Partial<SparseColumn>)[FORM]?.form;
}

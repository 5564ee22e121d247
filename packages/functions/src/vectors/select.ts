import {
  allocateLike,
  type Column,
  concatColumns,
  constantColumn,
  type FixedColumn,
  type FlatColumn,
  fixedColumn,
  flatten,
  nullableColumn,
  takeRows,
} from '@mt/columns';
import { unsignedOfWidth } from '@mt/columns/internal';
import type { Arena } from '@mt/kernels';
import { kernels } from '@mt/kernels/internal';
import type { Input } from '../define/definition.js';
import { columnOperand, dataOf, type Operand } from './numbers.js';
import { fillStrings, stringOperand, totalBytes } from './strings.js';

const VECTOR_BYTES = 16;

function storedOf(column: Input): FlatColumn {
  return (column.kind === 'constant' ? column.value : column) as FlatColumn;
}

function rawOperand(column: Input, arena: Arena): Operand {
  if (column.kind !== 'constant') return columnOperand(dataOf(column), arena);
  return [arena.address(dataOf(flatten(constantColumn(column.value, VECTOR_BYTES), arena))), 0];
}

function maskColumn(column: Input): Input {
  if (column.kind === 'constant') return constantColumn(maskColumn(storedOf(column)), column.length);
  return column.kind === 'nullable' ? fixedColumn(column.nulls) : column;
}

function selectAny(mask: Uint8Array, left: Input, right: Input, arena: Arena): FlatColumn {
  const first = storedOf(left);
  const second = storedOf(right);
  const leftStep = Number(left === first);
  const rightStep = Number(right === second);
  const rows = arena.array(Uint32Array, mask.length);
  for (let row = 0; row < mask.length; row++) rows[row] = mask[row] ? row * leftStep : first.length + row * rightStep;
  return flatten(takeRows(concatColumns([first, second], arena), rows, arena), arena);
}

/** The left column's row where the mask is non-zero, and otherwise the right one's. Both have the same type. */
export function selectRows(mask: Uint8Array, left: Input, right: Input, arena: Arena): FlatColumn {
  const stored: Column = storedOf(left);
  const rowCount = mask.length;
  if (stored.kind === 'nullable') {
    const nulls = selectRows(mask, maskColumn(left), maskColumn(right), arena) as FixedColumn<Uint8Array>;
    return nullableColumn(nulls.data, selectRows(mask, valuesOf(left), valuesOf(right), arena));
  }
  if (stored.kind === 'string') {
    const operands = [...stringOperand(left, arena), ...stringOperand(right, arena)] as const;
    return fillStrings(rowCount, totalBytes(left) + totalBytes(right), arena, (offsets, bytes) =>
      kernels.selectStrings(arena.address(mask), ...operands, rowCount, offsets, bytes),
    );
  }
  const variant = stored.kind === 'fixed' && unsignedOfWidth(stored.width);
  if (!variant) return selectAny(mask, left, right, arena);
  const selected = allocateLike(stored, rowCount, arena);
  const operands = [...rawOperand(left, arena), ...rawOperand(right, arena)] as const;
  kernels.selectNumbers[variant](arena.address(mask), ...operands, rowCount, selected.data.byteOffset);
  return selected;
}

/** The column without its mask. Under a NULL it holds anything. */
export function valuesOf(column: Input): Input {
  if (column.kind === 'constant') return constantColumn(valuesOf(column.value as Input), column.length);
  return column.kind === 'nullable' ? (column.values as Input) : column;
}

import { type Column, type DataType, nullableColumn } from '@mt/columns';
import { withArena } from '@mt/kernels';
import { kernels } from '@mt/kernels/internal';

export interface TypedColumn {
  readonly column: Column;
  readonly type: DataType;
}

/** Even a list may be NULL here, which the conversion to a table's type then replaces. */
export function withNulls({ column, type }: TypedColumn, nulls: Uint8Array): TypedColumn {
  return {
    column: nullableColumn(nulls, column),
    type: { kind: 'Nullable', name: `Nullable(${type.name})`, inner: type },
  };
}

/** A list of pairs that its file calls a map, which so becomes an object in a JSON. */
export function asMap(list: TypedColumn): TypedColumn {
  const item = list.type.kind === 'Array' ? list.type.item : undefined;
  if (item?.kind !== 'Tuple' || item.elements.length !== 2) return list;
  const [key, value] = item.elements;
  return { ...list, type: { kind: 'Map', name: `Map(${key.name}, ${value.name})`, key, value, item } };
}

/** A UUID is held as two little-endian halves, and exchanged as two big-endian ones. This turns either into the other. */
export function swapUuidHalves(bytes: Uint8Array): Uint8Array {
  return withArena((arena) => {
    const swapped = arena.array(Uint8Array, bytes.length);
    kernels.reverseIntegers(arena.address(bytes), 0, 8, bytes.length / 8, 8, swapped.byteOffset);
    return swapped.slice();
  });
}

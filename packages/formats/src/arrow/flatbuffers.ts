// As much of FlatBuffers as Arrow's framing needs. A table starts with an i32 that leads back to its list of u16 field
// offsets. A field that is a table or a vector holds a u32 that leads on to it, and a vector starts with its u32 length.

export const follow = (view: DataView, position: number): number => position + view.getUint32(position, true);

/** Where a field of a table lies, or 0 if it has its default. */
export function fieldAt(view: DataView, table: number, field: number): number {
  const slots = table - view.getInt32(table, true);
  const offset = 4 + field * 2 < view.getUint16(slots, true) ? view.getUint16(slots + 4 + field * 2, true) : 0;
  return offset && table + offset;
}

/** Those fields of a table that lead to vectors, by number. A union's kind is in the field before it. */
type Layout = Readonly<
  Record<number, { table: Layout } | { items: () => Layout | undefined } | { union: Readonly<Record<number, Layout>> }>
>;

const VECTOR = { items: () => undefined };
const UNION_TYPE = 14;
const FIELD: Layout = { 3: { union: { [UNION_TYPE]: { 1: VECTOR } } }, 5: { items: () => FIELD }, 6: VECTOR };
const SCHEMA: Layout = { 1: { items: () => FIELD }, 2: VECTOR };
const BATCH: Layout = { 1: VECTOR, 2: VECTOR, 4: VECTOR };
export const MESSAGE_LAYOUT: Layout = { 2: { union: { 1: SCHEMA, 2: { 1: { table: BATCH } }, 3: BATCH } }, 4: VECTOR };
export const FOOTER_LAYOUT: Layout = { 1: { table: SCHEMA }, 2: VECTOR, 3: VECTOR, 4: VECTOR };

/** Flechette believes any length, and would run out of memory on a damaged one. No honest buffer has more items than bytes. */
export function checkVectors(view: DataView, root: Layout): void {
  let room = view.byteLength;
  function checkVector(vector: number, layout: Layout | undefined): void {
    const length = view.getUint32(vector, true);
    room -= length;
    if (room < 0) throw new RangeError('A vector is longer than its buffer');
    for (let index = 0; layout && index < length; index++) checkTable(follow(view, vector + 4 + index * 4), layout);
  }
  function checkTable(table: number, layout: Layout = {}): void {
    for (const [field, kind] of Object.entries(layout)) {
      const at = fieldAt(view, table, Number(field));
      if (at === 0) continue;
      if ('items' in kind) checkVector(follow(view, at), kind.items());
      else
        checkTable(
          follow(view, at),
          'table' in kind ? kind.table : kind.union[view.getUint8(fieldAt(view, table, Number(field) - 1))],
        );
    }
  }
  checkTable(follow(view, 0), root);
}

// Builds a column from its leaves. For each entry of a leaf, the definition level says how many of the optional or
// repeated nodes above it are present, and the repetition level says in which list a new item starts.
import {
  arrayColumn,
  arrayType,
  type Column,
  columnFromValues,
  concatColumns,
  defaultValue,
  flatten,
  takeRows,
  tupleColumn,
  tupleType,
} from '@mt/columns';
import type { Arena } from '@mt/kernels';
import { kernels } from '@mt/kernels/internal';
import { asMap, type TypedColumn, withNulls } from '../input/typed-column.js';
import { badParquet } from './damage.js';
import type { SchemaNode } from './footer.js';
import { withLogicalType } from './logical-types.js';
import type { Leaf } from './pages.js';
import { annotationOf, listParts } from './schema.js';

/** The levels of the nearest list around a node, or zeros if only the row is around it. */
type Outer = Pick<SchemaNode, 'repetition' | 'definition'>;

function requireLength(column: Column, expected: number): void {
  if (column.length !== expected)
    throw badParquet(`the levels give ${column.length} values where ${expected} are expected`);
}

function withCheckedNulls(content: TypedColumn, nulls: Uint8Array): TypedColumn {
  requireLength(content.column, nulls.length);
  return withNulls(content, nulls);
}

class Assembler {
  readonly #leaves: ReadonlyMap<number, Leaf>;
  readonly #arena: Arena;

  constructor(leaves: ReadonlyMap<number, Leaf>, arena: Arena) {
    this.#leaves = leaves;
    this.#arena = arena;
  }

  /** A value for each item of the outer list. */
  field(node: SchemaNode, outer: Outer): TypedColumn {
    if (node.element.repetition_type === 'REPEATED') return this.#list(node, outer, this.#content(node, node));
    const content = this.#content(node, outer);
    const nulls = node.children.length > 0 ? this.#nulls(node, outer) : undefined;
    return nulls ? withCheckedNulls(content, nulls) : content;
  }

  #content(node: SchemaNode, outer: Outer): TypedColumn {
    if (node.children.length === 0) return this.#leaf(node, outer);
    const list = listParts(node);
    if (!list) return this.#tuple(node, outer);
    const { repeated, item } = list;
    const items = this.#list(repeated, outer, item ? this.field(item, repeated) : this.#content(repeated, repeated));
    return annotationOf(node) === 'LIST' ? items : asMap(items);
  }

  #tuple(node: SchemaNode, outer: Outer): TypedColumn {
    const elements = node.children.map((child) => this.field(child, outer));
    for (const { column } of elements) requireLength(column, elements[0].column.length);
    // Parquet allows names that a Tuple does not, so they are kept out of the type's name.
    const names = node.children.map(({ element }) => element.name);
    const type = tupleType(elements.map((element) => element.type));
    return {
      type: { ...type, name: `Group${type.name}`, names },
      column: tupleColumn(elements.map(({ column }) => column)),
    };
  }

  #list(repeated: SchemaNode, outer: Outer, items: TypedColumn): TypedColumn {
    const room = this.#arena.array(Uint32Array, this.#leafOf(repeated).definitions.length + 1);
    const count = kernels.levelsToOffsets(...this.#levelArguments(repeated, outer), room.byteOffset);
    if (room[0] !== 0) throw badParquet('the levels start in the middle of a list');
    requireLength(items.column, room[count]);
    return { type: arrayType(items.type), column: arrayColumn(room.subarray(0, count + 1), items.column) };
  }

  #leaf(node: SchemaNode, outer: Outer): TypedColumn {
    const arena = this.#arena;
    const present = withLogicalType(this.#leafOf(node).values, node.element, arena);
    const nulls = this.#nulls(node, outer);
    if (!nulls) return present;
    const { column, type } = present;
    requireLength(column, kernels.countEqualBytes(nulls.byteOffset, nulls.length, 0));
    const rows = arena.array(Uint32Array, nulls.length);
    kernels.numberPresentRows(nulls.byteOffset, nulls.length, column.length, rows.byteOffset);
    const padded = concatColumns([flatten(column, arena), columnFromValues(type, [defaultValue(type)])], arena);
    return withNulls({ type, column: takeRows(padded, rows, arena) }, nulls);
  }

  /** Gives `undefined` if the node is never absent. */
  #nulls(node: SchemaNode, outer: Outer): Uint8Array | undefined {
    if (node.definition === outer.definition) return undefined;
    const room = this.#arena.array(Uint8Array, this.#leafOf(node).definitions.length);
    const count = kernels.levelsToNulls(...this.#levelArguments(node, outer), room.byteOffset);
    return kernels.countNonZeroBytes(room.byteOffset, count) > 0 ? room.subarray(0, count) : undefined;
  }

  /** Any leaf under a node tells where the node is present. */
  #leafOf(node: SchemaNode): Leaf {
    return this.#leaves.get(node.firstLeaf) as Leaf;
  }

  #levelArguments(node: SchemaNode, outer: Outer) {
    const { repetitions, definitions } = this.#leafOf(node);
    const repetitionsAddress = repetitions.length > 0 ? repetitions.byteOffset : 0;
    return [
      repetitionsAddress,
      definitions.byteOffset,
      definitions.length,
      outer.repetition,
      outer.definition,
      node.definition,
    ] as const;
  }
}

export function assembleColumn(
  node: SchemaNode,
  leaves: ReadonlyMap<number, Leaf>,
  rowCount: number,
  arena: Arena,
): TypedColumn {
  const assembled = new Assembler(leaves, arena).field(node, { repetition: 0, definition: 0 });
  requireLength(assembled.column, rowCount);
  return assembled;
}

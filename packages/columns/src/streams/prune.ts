// A subcolumn, such as `tags.size0` or `point.x`, is read by pruning its column's layout to the streams that it needs.
import type { FixedColumn } from '../column.js';
import { types } from '../types/constructors.js';
import type { DataType } from '../types/data-type.js';
import { isNullable } from '../types/predicates.js';
import { findSubcolumn, type Subcolumn, tupleStep, underNulls } from '../variants/subcolumns.js';
import type { Layout, Stream } from './layout.js';

/** What is computed from the column of another layout. */
export function derivedLayout(source: Layout, { type, take }: Subcolumn): Layout {
  return { kind: 'composite', type, children: [source], assemble: (_, [column], __, arena) => take(column, arena) };
}

const numbersIn = (data: Stream, type = types.UInt64): Layout => ({ kind: 'fixed', type, data });

function pruneNullable(
  layout: Layout & { kind: 'nullable' },
  path: string,
  type: DataType,
  depth: number,
): Layout | undefined {
  const nulls = numbersIn(layout.nulls, types.UInt8);
  const values = path === 'null' ? undefined : pruneLayout(layout.values, path, depth);
  if (!values) return nulls;
  if (isNullable(type) && !isNullable(values.type)) return { ...layout, type, values };
  return {
    kind: 'composite',
    type,
    children: [nulls, values],
    assemble: (_, [flags, column], __, arena) =>
      underNulls(column, (flags as FixedColumn<Uint8Array>).data, type, arena),
  };
}

/** Gives `undefined` where the subcolumn needs all the streams. */
function fewerStreams(layout: Layout, path: string, type: DataType, depth: number): Layout | undefined {
  switch (layout.kind) {
    case 'string':
      return layout.lengths && numbersIn(layout.lengths);
    case 'array': {
      const items = path === `size${depth}` ? undefined : pruneLayout(layout.items, path, depth + 1);
      return items ? { ...layout, type, items } : numbersIn(layout.lengths);
    }
    case 'tuple': {
      const step = tupleStep(layout.type, path, depth);
      return (
        step &&
        (step.rest === undefined
          ? layout.elements[step.index]
          : pruneLayout(layout.elements[step.index], step.rest, depth))
      );
    }
    case 'nullable':
      return pruneNullable(layout, path, type, depth);
    case 'sparse': {
      const values = pruneLayout(layout.values, path, depth);
      return values && { ...layout, type, values };
    }
    case 'pending':
      return {
        kind: 'pending',
        type,
        prefix: layout.prefix,
        resolve: (cursor) => pruneLayout(layout.resolve(cursor), path, depth) as Layout,
      };
    case 'composite':
      return layout.prune?.(path, type, depth);
    case 'unsupported':
      return { ...layout, type };
    case 'fixed':
    case 'states':
    case 'empty':
    case 'dictionary':
      return undefined;
  }
}

/** Gives `undefined` if the type has no such subcolumn. `depth` counts the arrays around it, which number their `sizeN`. */
export function pruneLayout(layout: Layout, path: string, depth = 0): Layout | undefined {
  // The subcolumns of such a type are unknown, so any name is refused as the column itself is.
  if (layout.type.kind === 'Unsupported') return layout;
  const subcolumn = findSubcolumn(layout.type, path, depth);
  return subcolumn && (fewerStreams(layout, path, subcolumn.type, depth) ?? derivedLayout(layout, subcolumn));
}

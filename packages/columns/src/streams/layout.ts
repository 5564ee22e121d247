// A column is stored as one or more streams of bytes. Its layout is a tree that follows its type, and says which
// streams there are. A stream's name is the escaped column name plus suffixes, outermost first.
// One serialiser serves parts, Log tables, the Native format and set indexes: prefix.ts, then decode.ts or encode.ts.
// Defined by ClickHouse in src/DataTypes/Serializations/ISerialization.cpp.
import type { Arena } from '@mt/kernels';
import type { Column, StringColumn } from '../column.js';
import type { AggregateFunctionType, DataType, FixedType, TupleType } from '../types/data-type.js';
import type { StreamCursor } from './cursor.js';
import type { StreamSource } from './decode.js';
import type { StreamSink } from './encode.js';
import type { Sample } from './sample.js';

/** Only aggregate functions know their states, and they lie a layer above, so the caller brings this. */
export interface StateFormat {
  decode(cursor: StreamCursor, type: AggregateFunctionType, rowCount: number, arena: Arena): StringColumn;
  encode(column: StringColumn, type: AggregateFunctionType, arena: Arena): Uint8Array;
}

export interface Stream {
  readonly name: string;
  /** The type of its values. A stream without one holds structure, and takes only the general codecs of its column. */
  readonly valueType?: DataType;
}

export interface DictionaryLayout {
  readonly kind: 'dictionary';
  readonly type: DataType;
  /** How the keys are laid out, in either stream. They have no null flags: for a Nullable type, key 0 is NULL. */
  readonly keys: Layout;
  /** The version. A Wide part has no file for it, and keeps it at the start of `shared`. */
  readonly prefix: Stream;
  readonly shared: Stream;
  readonly runs: Stream;
  readonly isBulk: boolean;
}

export interface SparseLayout {
  readonly kind: 'sparse';
  readonly type: DataType;
  readonly index: Stream;
  /** The values that are not the default. For a Nullable type, these are of its inner type. */
  readonly values: Layout;
}

/** What a layout writes before the column's first row. */
export interface Prefix {
  readonly stream: Stream;
  /** The stream at whose start a Wide part keeps it. */
  readonly file: Stream;
  /** A Compact part repeats a prefix in each granule, but has its statistics only in the first. */
  bytes?(isFirst: boolean): Uint8Array;
  /** Its statistics: how many values each path of a JSON, or each type of a Dynamic, has. */
  readonly counts?: ReadonlyMap<string, number>;
}

/** A layout whose streams are not known until its prefix has been read, or its rows have been seen. */
export interface PendingLayout {
  readonly kind: 'pending';
  readonly type: DataType;
  readonly prefix: Prefix;
  /** What this gives may be pending in turn, or have such children. */
  resolve(cursor: StreamCursor): Layout;
  forWriting?(sample: Sample): Layout;
}

/** A Variant, a Dynamic, a JSON, a Map in buckets or a part of one, which brings its own steps. */
export interface CompositeLayout {
  readonly kind: 'composite';
  readonly type: DataType;
  /** Those that were read, or are to be written, ahead of the children's. */
  readonly prefixes?: readonly Prefix[];
  readonly streams?: readonly Stream[];
  /** Streams that belong to the column, but that reading does without. */
  readonly spareStreams?: readonly Stream[];
  readonly children: readonly Layout[];
  /** Decodes its own streams. */
  decodeLevel?(rowCount: number, source: StreamSource, arena: Arena): Column;
  /** By default a child has as many rows as its parent. `earlier` are the columns of the children before it. */
  childRowCount?(level: Column, index: number, earlier: readonly Column[]): number;
  /** By default the column is what `decodeLevel` gave. */
  assemble?(level: Column, children: readonly Column[], rowCount: number, arena: Arena): Column;
  encode?(column: StringColumn, sink: StreamSink, arena: Arena): void;
  /** The layout of a subcolumn of the given type, if it needs fewer streams than the whole. */
  prune?(path: string, type: DataType, depth: number): Layout | undefined;
}

export type Layout =
  | PendingLayout
  | CompositeLayout
  | { readonly kind: 'fixed'; readonly type: FixedType; readonly data: Stream; readonly isFiller?: boolean }
  | { readonly kind: 'string'; readonly type: DataType; readonly lengths?: Stream; readonly data: Stream }
  | {
      readonly kind: 'states';
      readonly type: AggregateFunctionType;
      readonly data: Stream;
      readonly format: StateFormat;
    }
  | { readonly kind: 'nullable'; readonly type: DataType; readonly nulls: Stream; readonly values: Layout }
  | {
      readonly kind: 'array';
      readonly type: DataType;
      readonly depth: number;
      readonly lengths: Stream;
      /** In bulk form the stream holds where each array ends, instead of its length. */
      readonly isBulk: boolean;
      readonly items: Layout;
    }
  | { readonly kind: 'tuple'; readonly type: TupleType; readonly elements: readonly Layout[] }
  /** `Tuple()`, which writes a byte for each row. */
  | { readonly kind: 'empty'; readonly type: DataType; readonly data: Stream }
  | DictionaryLayout
  | SparseLayout
  | { readonly kind: 'unsupported'; readonly type: DataType; readonly feature: string };

const NO_CHILDREN: readonly Layout[] = [];

/** The layouts whose streams follow this one's own. A dictionary's keys lie within its own. */
export function childrenOf(layout: Layout): readonly Layout[] {
  switch (layout.kind) {
    case 'nullable':
    case 'sparse':
      return [layout.values];
    case 'array':
      return [layout.items];
    case 'tuple':
      return layout.elements;
    case 'composite':
      return layout.children;
    case 'pending':
    case 'fixed':
    case 'string':
    case 'states':
    case 'empty':
    case 'dictionary':
    case 'unsupported':
      return NO_CHILDREN;
  }
}

/** The same layout, around other children. */
export function withChildren(layout: Layout, children: readonly Layout[]): Layout {
  if (childrenOf(layout).every((child, index) => child === children[index])) return layout;
  if (layout.kind === 'composite') return { ...layout, children };
  if (layout.kind === 'tuple') return { ...layout, elements: children };
  if (layout.kind === 'array') return { ...layout, items: children[0] };
  return layout.kind === 'nullable' || layout.kind === 'sparse' ? { ...layout, values: children[0] } : layout;
}

export function isPending(layout: Layout): boolean {
  return layout.kind === 'pending' || childrenOf(layout).some(isPending);
}

/** The layout and all that are inside it, outermost first. */
export function flattenLayout(layout: Layout): Layout[] {
  return [layout, ...childrenOf(layout).flatMap(flattenLayout)];
}

function ownStreams(layout: Layout): readonly Stream[] {
  switch (layout.kind) {
    case 'fixed':
    case 'states':
    case 'empty':
      return [layout.data];
    case 'string':
      return layout.lengths ? [layout.lengths, layout.data] : [layout.data];
    case 'nullable':
      return [layout.nulls];
    case 'array':
      return [layout.lengths];
    case 'dictionary':
      return [layout.shared, layout.runs];
    case 'sparse':
      return [layout.index];
    case 'composite':
      return layout.streams ?? [];
    case 'tuple':
    case 'pending':
    case 'unsupported':
      return [];
  }
}

/** The streams, in the order in which a granule is written. */
export function streamsOf(layout: Layout): Stream[] {
  return flattenLayout(layout).flatMap(ownStreams);
}

export function dictionariesOf(layout: Layout): DictionaryLayout[] {
  return flattenLayout(layout).filter((inner) => inner.kind === 'dictionary');
}

/** What keeps the layout from being read or written, if anything does. */
export function unsupportedFeatureOf(layout: Layout): string | undefined {
  return flattenLayout(layout).find((inner) => inner.kind === 'unsupported')?.feature;
}

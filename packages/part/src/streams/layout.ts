// A column is stored as one or more streams of bytes. Its layout is a tree that follows its type, and says which
// streams there are. A stream's name is the escaped column name plus suffixes, outermost first.
// Defined by ClickHouse in src/DataTypes/Serializations/ISerialization.cpp.
import { escapeFileName } from '@mt/bytes';
import {
  type AggregateFunctionType,
  type ArrayType,
  type DataType,
  type Field,
  type FixedType,
  isFixed,
  type MapType,
  type TupleType,
  types,
  unwrapType,
} from '@mt/columns';
import type { Serialization, Sparsity } from '../metadata/serialization.js';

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
  /** In a Compact part only, the version that a Wide part keeps at the start of `shared`. */
  readonly prefix: Stream;
  readonly shared: Stream;
  readonly runs: Stream;
}

export interface SparseLayout {
  readonly kind: 'sparse';
  readonly type: DataType;
  readonly index: Stream;
  /** The values that are not the default. For a Nullable type, these are of its inner type. */
  readonly values: Layout;
}

export type Layout =
  | { readonly kind: 'fixed'; readonly type: FixedType; readonly data: Stream }
  | { readonly kind: 'string'; readonly type: DataType; readonly lengths?: Stream; readonly data: Stream }
  | { readonly kind: 'states'; readonly type: AggregateFunctionType; readonly data: Stream }
  | { readonly kind: 'nullable'; readonly type: DataType; readonly nulls: Stream; readonly values: Layout }
  | {
      readonly kind: 'array';
      readonly type: DataType;
      readonly depth: number;
      readonly lengths: Stream;
      readonly items: Layout;
    }
  | { readonly kind: 'tuple'; readonly type: TupleType; readonly elements: readonly Layout[] }
  /** `Tuple()`, which writes a byte for each row. */
  | { readonly kind: 'empty'; readonly type: DataType; readonly data: Stream }
  | DictionaryLayout
  | SparseLayout
  /** A subcolumn that has no stream of its own, and is computed from `source`. */
  | { readonly kind: 'lengthsOf' | 'nullsOf'; readonly type: DataType; readonly source: Layout }
  | { readonly kind: 'unsupported'; readonly type: DataType; readonly feature: string };

/** Where in a column a type is. */
interface Place {
  readonly name: string;
  /** The number of arrays around it. */
  readonly depth: number;
  readonly sparsity?: Sparsity;
  /** The name that its array lengths go under, if they are shared with other members of a Nested column. */
  readonly group?: string;
  /** Whether it is inside an Array, a Map or a Nullable. */
  readonly isNested?: boolean;
}

/** The Nested column that a column belongs to by its name: `n` for `n.x`. */
export function nestedGroupOf({ name, type }: Field): string | undefined {
  const dot = name.indexOf('.');
  const hasLengths = type.kind === 'Array' || type.kind === 'Map';
  return hasLengths && dot > 0 && dot < name.length - 1 ? name.slice(0, dot) : undefined;
}

export function canBeSparse(type: DataType): boolean {
  return isFixed(type) || type.kind === 'String';
}

function versionAt(place: Place, serialization: Serialization, version: number): number {
  return place.isNested && !serialization.appliesToNested ? 0 : version;
}

function stringLayout(type: DataType, name: string, version: number): Layout {
  if (version > 1) return { kind: 'unsupported', type, feature: `Version ${version} of String streams` };
  return {
    kind: 'string',
    type,
    lengths: version === 1 ? { name: `${name}.size` } : undefined,
    data: { name, valueType: type },
  };
}

function arrayLayout(type: ArrayType | MapType, place: Place, serialization: Serialization): Layout {
  const { name, depth } = place;
  if (type.kind === 'Map' && versionAt(place, serialization, serialization.mapVersion) !== 0) {
    return {
      kind: 'unsupported',
      type,
      feature: "A Map stored in buckets (map_serialization_version = 'with_buckets')",
    };
  }
  const items = layoutAt(type.item, { name, depth: depth + 1, isNested: true }, serialization);
  return { kind: 'array', type, depth, lengths: { name: `${place.group ?? name}.size${depth}` }, items };
}

function tupleLayout(type: TupleType, place: Place, serialization: Serialization): Layout {
  if (type.elements.length === 0) return { kind: 'empty', type, data: { name: place.name, valueType: types.UInt8 } };
  const elements = type.elements.map((element, index) => {
    const name = place.name + escapeFileName(`.${type.names?.[index] ?? index + 1}`);
    const sparsity = place.sparsity?.elements?.[index];
    return layoutAt(element, { name, depth: place.depth, isNested: place.isNested, sparsity }, serialization);
  });
  return { kind: 'tuple', type, elements };
}

function dictionaryLayout(type: DataType, { name }: Place, serialization: Serialization): Layout {
  const keyType = unwrapType(type);
  const shared = { name: `${name}.dict`, valueType: keyType };
  const keys = layoutAt(keyType, { name: shared.name, depth: 0 }, { ...serialization, stringVersion: 0 });
  if (keys.kind === 'unsupported') return { ...keys, type };
  return { kind: 'dictionary', type, keys, prefix: { name: `${name}.dict_prefix` }, shared, runs: { name } };
}

function denseLayout(type: DataType, place: Place, serialization: Serialization): Layout {
  const { name, depth } = place;
  switch (type.kind) {
    case 'String':
      return stringLayout(type, name, versionAt(place, serialization, serialization.stringVersion));
    case 'AggregateFunction':
      return { kind: 'states', type, data: { name, valueType: type } };
    case 'Nullable': {
      const values = layoutAt(type.inner, { name, depth, isNested: true }, serialization);
      return { kind: 'nullable', type, nulls: { name: `${name}.null` }, values };
    }
    case 'Array':
    case 'Map':
      return arrayLayout(type, place, serialization);
    case 'Tuple':
      return tupleLayout(type, place, serialization);
    case 'LowCardinality':
      return dictionaryLayout(type, place, serialization);
    case 'Unsupported':
      return { kind: 'unsupported', type, feature: `The type ${type.name}` };
    default:
      return { kind: 'fixed', type, data: { name, valueType: type } };
  }
}

function layoutAt(type: DataType, place: Place, serialization: Serialization): Layout {
  const kind = place.sparsity?.kind ?? 'Default';
  if (kind !== 'Default' && kind !== 'Sparse')
    return { kind: 'unsupported', type, feature: `The serialization kind ${kind}` };
  const dense = denseLayout(type, place, serialization);
  const values = dense.kind === 'nullable' && serialization.nullableVersion === 1 ? dense.values : dense;
  // ClickHouse also labels as sparse some elements of a Tuple that cannot be, and stores them as usual.
  if (kind === 'Default' || !canBeSparse(values.type)) return dense;
  return { kind: 'sparse', type, index: { name: `${place.name}.sparse.idx` }, values };
}

export function layoutOf(field: Field, serialization: Serialization, sharesLengths = true): Layout {
  const group = sharesLengths ? nestedGroupOf(field) : undefined;
  const sparsity = serialization.columns.get(field.name);
  return layoutAt(
    field.type,
    { name: escapeFileName(field.name), depth: 0, sparsity, group: group && escapeFileName(group) },
    serialization,
  );
}

function childrenOf(layout: Layout): readonly Layout[] {
  if ('values' in layout) return [layout.values];
  if ('items' in layout) return [layout.items];
  if ('source' in layout) return [layout.source];
  return 'elements' in layout ? layout.elements : [];
}

/** The layout and all that are inside it, outermost first. */
export function flattenLayout(layout: Layout): Layout[] {
  return [layout, ...childrenOf(layout).flatMap(flattenLayout)];
}

function ownStreams(layout: Layout): readonly Stream[] {
  if (layout.kind === 'dictionary') return [layout.shared, layout.runs];
  if (layout.kind === 'sparse') return [layout.index];
  if (layout.kind === 'nullable') return [layout.nulls];
  return [
    ...('lengths' in layout && layout.lengths ? [layout.lengths] : []),
    ...('data' in layout ? [layout.data] : []),
  ];
}

/** The streams, in the order in which a granule is written. */
export function streamsOf(layout: Layout): Stream[] {
  return flattenLayout(layout).flatMap(ownStreams);
}

export function dictionariesOf(layout: Layout): DictionaryLayout[] {
  return flattenLayout(layout).filter((inner) => inner.kind === 'dictionary');
}

/** The streams of a column in a Compact part, where every dictionary's prefix comes first. */
export function compactStreamsOf(layout: Layout): Stream[] {
  return [...dictionariesOf(layout).map(({ prefix }) => prefix), ...streamsOf(layout)];
}

/** What keeps the layout from being read or written, if anything does. */
export function unsupportedFeatureOf(layout: Layout): string | undefined {
  return flattenLayout(layout).find((inner) => inner.kind === 'unsupported')?.feature;
}

// From a type to its layout.
import { escapeFileName } from '@mt/bytes';
import type { Field } from '../column.js';
import { types } from '../types/constructors.js';
import type { ArrayType, DataType, MapType, TupleType } from '../types/data-type.js';
import { isFixed, unwrapType } from '../types/predicates.js';
import type { Layout, StateFormat } from './layout.js';
import { CLASSIC_SERIALIZATION, type Serialization, type Sparsity } from './serialization.js';

export interface LayoutOptions {
  readonly serialization: Serialization;
  readonly states: StateFormat;
  /** For the bulk form: see bulk.ts. */
  readonly isBulk?: boolean;
}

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

function arrayLayout(type: ArrayType | MapType, place: Place, options: LayoutOptions): Layout {
  const { name, depth } = place;
  if (type.kind === 'Map' && versionAt(place, options.serialization, options.serialization.mapVersion) !== 0) {
    return {
      kind: 'unsupported',
      type,
      feature: "A Map stored in buckets (map_serialization_version = 'with_buckets')",
    };
  }
  const items = layoutAt(type.item, { name, depth: depth + 1, isNested: true }, options);
  const lengths = { name: `${place.group ?? name}.size${depth}` };
  return { kind: 'array', type, depth, lengths, isBulk: options.isBulk ?? false, items };
}

function tupleLayout(type: TupleType, place: Place, options: LayoutOptions): Layout {
  if (type.elements.length === 0) return { kind: 'empty', type, data: { name: place.name, valueType: types.UInt8 } };
  const elements = type.elements.map((element, index) => {
    const name = place.name + escapeFileName(`.${type.names?.[index] ?? index + 1}`);
    const sparsity = place.sparsity?.elements?.[index];
    return layoutAt(element, { name, depth: place.depth, isNested: place.isNested, sparsity }, options);
  });
  return { kind: 'tuple', type, elements };
}

function dictionaryLayout(type: DataType, { name }: Place, options: LayoutOptions): Layout {
  const keyType = unwrapType(type);
  const shared = { name: `${name}.dict`, valueType: keyType };
  const { states, isBulk = false } = options;
  const keys = layoutAt(
    keyType,
    { name: shared.name, depth: 0 },
    { serialization: CLASSIC_SERIALIZATION, states, isBulk },
  );
  if (keys.kind === 'unsupported') return { ...keys, type };
  return { kind: 'dictionary', type, keys, prefix: { name: `${name}.dict_prefix` }, shared, runs: { name }, isBulk };
}

function denseLayout(type: DataType, place: Place, options: LayoutOptions): Layout {
  const { name, depth } = place;
  if (isFixed(type)) {
    const isFiller = options.isBulk && type.kind === 'Nothing';
    return { kind: 'fixed', type, data: { name, valueType: type }, isFiller };
  }
  switch (type.kind) {
    case 'String':
      return stringLayout(type, name, versionAt(place, options.serialization, options.serialization.stringVersion));
    case 'AggregateFunction':
      return { kind: 'states', type, data: { name, valueType: type }, format: options.states };
    case 'Nullable': {
      const values = layoutAt(type.inner, { name, depth, isNested: true }, options);
      return { kind: 'nullable', type, nulls: { name: `${name}.null` }, values };
    }
    case 'Array':
    case 'Map':
      return arrayLayout(type, place, options);
    case 'Tuple':
      return tupleLayout(type, place, options);
    case 'LowCardinality':
      return dictionaryLayout(type, place, options);
    case 'Unsupported':
      return { kind: 'unsupported', type, feature: `The type ${type.name}` };
  }
}

function layoutAt(type: DataType, place: Place, options: LayoutOptions): Layout {
  const kind = place.sparsity?.kind ?? 'Default';
  if (kind !== 'Default' && kind !== 'Sparse')
    return { kind: 'unsupported', type, feature: `The serialization kind ${kind}` };
  const dense = denseLayout(type, place, options);
  const values = dense.kind === 'nullable' && options.serialization.nullableVersion === 1 ? dense.values : dense;
  // ClickHouse also labels as sparse some elements of a Tuple that cannot be, and stores them as usual.
  if (kind === 'Default' || !canBeSparse(values.type)) return dense;
  return { kind: 'sparse', type, index: { name: `${place.name}.sparse.idx` }, values };
}

/** `group` names the array lengths, where the members of a Nested column share them. */
export function planLayout({ name, type }: Field, options: LayoutOptions, group?: string): Layout {
  const sparsity = options.serialization.columns.get(name);
  return layoutAt(
    type,
    { name: escapeFileName(name), depth: 0, sparsity, group: group && escapeFileName(group) },
    options,
  );
}

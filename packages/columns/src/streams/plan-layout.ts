// From a type to its layout.

import { escapeFileName } from '@mt/bytes';
import { castColumn } from '../cast/cast.js';
import type { Field } from '../column.js';
import { jsonOptionsOf } from '../text/json-texts.js';
import { types } from '../types/constructors.js';
import type { ArrayType, DataType, JsonType, MapType, TupleType } from '../types/data-type.js';
import { isFixed, unwrapType } from '../types/predicates.js';
import { MAX_DYNAMIC_DEPTH, tooDeep } from '../values/semi-structured.js';
import { bucketedMapLayout } from './bucketed-map.js';
import { dynamicLayout } from './dynamic.js';
import { flattenedObjectToWrite, objectTextsToWrite } from './encode-native-object.js';
import { objectToWrite } from './encode-object.js';
import type { Layout, StateFormat } from './layout.js';
import { readObjectStructure } from './object.js';
import type { NestedPlace } from './place.js';
import { CLASSIC_SERIALIZATION, type Serialization, type Sparsity } from './serialization.js';
import { variantLayout } from './variant.js';

/** For the Native format. */
export interface BulkOptions {
  /** These two are for the objects that go as text. */
  readonly timeZone?: string;
  readonly settings?: Readonly<Record<string, unknown>>;
  readonly writesObjectsAsText?: boolean;
  readonly writesFlattened?: boolean;
}

export interface LayoutOptions extends BulkOptions {
  readonly serialization: Serialization;
  readonly states: StateFormat;
  /** For the bulk form: see bulk.ts. */
  readonly isBulk?: boolean;
  readonly isCompact?: boolean;
  /** Older parts have the names of a Variant's types in those of its streams as they are, but for what would make a path. */
  readonly hasRawTypeNames?: boolean;
  /** Whether the part has this stream of a Map in buckets, which early parts lack. By default it has. */
  hasBucketIndexes?(stream: string): boolean;
  /** For the columns that lie within the shared data of a JSON. */
  readonly lacksStatistics?: boolean;
  /** How many Variants, Dynamics and JSONs lie around the place. */
  readonly nesting?: number;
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
  readonly isInVariant?: boolean;
}

/** An object in an array takes two levels: its own, and that of the Dynamic at its path. */
const MAX_NESTING = 2 * (MAX_DYNAMIC_DEPTH + 2);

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
  const items = layoutAt(
    type.item,
    { name, depth: depth + 1, isNested: true, isInVariant: place.isInVariant },
    options,
  );
  const lengths = { name: `${place.group ?? name}.size${depth}` };
  return { kind: 'array', type, depth, lengths, isBulk: options.isBulk ?? false, items };
}

function mapLayout(type: MapType, place: Place, options: LayoutOptions): Layout {
  const version = versionAt(place, options.serialization, options.serialization.mapVersion);
  if (version === 0) return arrayLayout(type, place, options);
  if (version > 1) return { kind: 'unsupported', type, feature: `Version ${version} of Map streams` };
  return bucketedMapLayout({
    type,
    name: place.name,
    hasStatistics: !options.lacksStatistics,
    hasStream: options.hasBucketIndexes ?? (() => true),
    bucketLayout: (index) => arrayLayout(type, { ...place, name: `${place.name}.${index}`, group: undefined }, options),
  });
}

function tupleLayout(type: TupleType, place: Place, options: LayoutOptions): Layout {
  if (type.elements.length === 0) return { kind: 'empty', type, data: { name: place.name, valueType: types.UInt8 } };
  const elements = type.elements.map((element, index) => {
    const name = place.name + escapeFileName(`.${type.names?.[index] ?? index + 1}`);
    const sparsity = place.sparsity?.elements?.[index];
    return layoutAt(
      element,
      { name, depth: place.depth, isNested: place.isNested, isInVariant: place.isInVariant, sparsity },
      options,
    );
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

function nestedPlace(
  { name, depth, isInVariant = false }: Place,
  outer: LayoutOptions,
  isVariant: boolean,
): NestedPlace {
  // A prefix names the types within it, so damaged bytes could go on for ever.
  const options = { ...outer, nesting: (outer.nesting ?? 0) + 1 };
  if (options.nesting > MAX_NESTING) throw tooDeep();
  const { isBulk = false, isCompact = false } = options;
  const forms = {
    plainStrings: { ...options, serialization: CLASSIC_SERIALIZATION },
    withoutStatistics: { ...options, isCompact: true, lacksStatistics: true },
  };
  const inner = { depth, isNested: true, isInVariant: isInVariant || isVariant };
  return {
    name,
    isBulk,
    isCompact,
    isInVariant,
    writesFlattened: options.writesFlattened,
    hasStatistics: !isBulk && !options.lacksStatistics,
    layoutOf: (type, suffix, form) => layoutAt(type, { ...inner, name: name + suffix }, form ? forms[form] : options),
    at: (suffix) => nestedPlace({ name: name + suffix, depth, isInVariant }, options, true),
    variantSuffix: (typeName) =>
      `.${options.hasRawTypeNames ? typeName.replace(/[/\\\0]/g, escapeFileName) : escapeFileName(typeName)}`,
  };
}

function jsonLayout(type: JsonType, place: NestedPlace, options: LayoutOptions): Layout {
  const { timeZone = 'UTC', settings = {} } = options;
  const stream = { name: `${place.name}.object_structure` };
  const target = { type, place, prefix: { stream, file: stream } };
  return {
    kind: 'pending',
    type,
    prefix: target.prefix,
    resolve: (cursor) =>
      readObjectStructure(cursor, target, (texts, arena) =>
        castColumn(texts, types.String, type, arena, { timeZone, settings }),
      ),
    forWriting(sample) {
      if (options.writesObjectsAsText) return objectTextsToWrite(target, jsonOptionsOf(settings, timeZone));
      return (place.writesFlattened ? flattenedObjectToWrite : objectToWrite)(target, sample);
    },
  };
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
      const values = layoutAt(type.inner, { name, depth, isNested: true, isInVariant: place.isInVariant }, options);
      return { kind: 'nullable', type, nulls: { name: `${name}.null` }, values };
    }
    case 'Array':
      return arrayLayout(type, place, options);
    case 'Map':
      return mapLayout(type, place, options);
    case 'Tuple':
      return tupleLayout(type, place, options);
    case 'LowCardinality':
      return dictionaryLayout(type, place, options);
    case 'Variant':
      return variantLayout(type, nestedPlace(place, options, true));
    case 'Dynamic':
      return dynamicLayout(type, nestedPlace(place, options, true));
    case 'JSON':
      return jsonLayout(type, nestedPlace(place, options, false), options);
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

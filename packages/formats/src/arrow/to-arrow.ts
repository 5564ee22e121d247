// Columns as Arrow's arrays. Most buffers are the column's own.

import { asBytes, notSupported } from '@mt/bytes';
import {
  type ArrayColumn,
  type Column,
  castColumn,
  columnFromValues,
  type DataType,
  dateTime64Type,
  decimalType,
  type FixedColumn,
  flatten,
  isNullable,
  nullableType,
  type TupleColumn,
  time64Type,
  timeZoneOf,
  types,
  unwrapType,
  type VariantType,
} from '@mt/columns';
import { type JsonOptions, joinPieces, jsonWriter, splitTagged } from '@mt/columns/internal';
import type { Arena } from '@mt/kernels';
import { kernels } from '@mt/kernels/internal';
import * as arrow from '@uwdata/flechette';
import { swapUuidHalves } from '../input/typed-column.js';
import { packBits } from '../output/bits.js';
import { type ArrowArray, JSON_EXTENSION, UUID_EXTENSION } from './from-arrow.js';

type Buffers = Pick<ConstructorParameters<typeof arrow.Batch>[0], 'values' | 'offsets' | 'children'>;

const MAX_UNION_MEMBERS = 128;

/** The type in which values are exchanged, where that is not their own. */
function exchangedType(type: DataType, timeZone: string): DataType {
  if (type.kind === 'Date') return types.Date32;
  if (type.kind === 'BFloat16') return types.Float32;
  if (type.kind === 'Time64') return type.scale === 0 ? types.Time : time64Type(Math.ceil(type.scale / 3) * 3);
  if (type.kind === 'Enum') return types.String;
  if (type.kind === 'Decimal' && type.width < 16) return decimalType(38, type.scale);
  if (type.kind !== 'DateTime' && type.kind !== 'DateTime64') return type;
  return dateTime64Type(type.kind === 'DateTime' ? 0 : Math.ceil(type.scale / 3) * 3, timeZoneOf(type, timeZone).name);
}

function arrowType(given: DataType, timeZone: string): arrow.DataType {
  const type = exchangedType(given, timeZone);
  switch (type.kind) {
    case 'Integer':
      return type.width > 8 ? arrow.fixedSizeBinary(type.width) : arrow.int((type.width * 8) as 8, type.signed);
    case 'Interval':
      return arrow.int64();
    case 'IPv4':
      return arrow.uint32();
    case 'Float':
      return type.width === 4 ? arrow.float32() : arrow.float64();
    case 'Bool':
    case 'Nothing':
      return arrow.bool();
    case 'Decimal':
      return arrow.decimal((given as typeof type).precision, type.scale, (type.width * 8) as 128);
    case 'Date32':
      return arrow.dateDay();
    case 'DateTime64':
      return arrow.timestamp((type.scale / 3) as 0, type.timeZone);
    case 'Time':
      return arrow.timeSecond();
    case 'Time64':
      return arrow.time((type.scale / 3) as 1);
    case 'String':
    case 'JSON':
    case 'Dynamic':
      return arrow.utf8();
    case 'Variant': {
      const members = type.variants.map((inner) => arrowField(inner.name.replace(/\(.*/s, ''), inner, timeZone));
      if (members.length >= MAX_UNION_MEMBERS)
        throw notSupported(`Writing a Variant of ${members.length} types as Arrow`);
      return arrow.union(arrow.UnionMode.Dense, [...members, arrow.field('NULL', arrow.nullType(), false)]);
    }
    case 'AggregateFunction':
      return arrow.binary();
    case 'FixedString':
    case 'UUID':
    case 'IPv6':
      return arrow.fixedSizeBinary(type.width);
    case 'Array':
      return arrow.list(arrowField('item', type.item, timeZone));
    case 'Map':
      return arrow.map(arrowField('key', type.key, timeZone), arrowField('value', type.value, timeZone));
    case 'Tuple':
      return arrow.struct(
        type.elements.map((element, index) => arrowField(type.names?.[index] ?? `${index + 1}`, element, timeZone)),
      );
    case 'BFloat16':
    case 'Date':
    case 'DateTime':
    case 'Enum':
    case 'Nullable':
    case 'LowCardinality':
    case 'Unsupported':
      throw notSupported(`Writing ${type.name} as Arrow`);
  }
}

const isWrittenAsJson = ({ kind }: DataType): boolean => kind === 'JSON' || kind === 'Dynamic';

export function arrowField(name: string, type: DataType, timeZone: string): arrow.Field {
  const plain = unwrapType(type);
  const extension = plain.kind === 'UUID' ? UUID_EXTENSION : isWrittenAsJson(plain) && JSON_EXTENSION;
  return arrow.field(name, arrowType(plain, timeZone), isNullable(type), extension ? new Map([extension]) : undefined);
}

const signed = (offsets: Uint32Array): Int32Array => new Int32Array(offsets.buffer, offsets.byteOffset, offsets.length);

/** A dense union, whose last member is that of the NULLs. */
function unionArray(
  column: Column,
  type: VariantType,
  target: arrow.UnionType,
  options: JsonOptions,
  arena: Arena,
): ArrowArray {
  const found = splitTagged(column, type, arena);
  const typeIds = new Int8Array(column.length).fill(type.variants.length);
  const children = type.variants.map((inner, index) => {
    const { rows = [], column: values = columnFromValues(inner, []) } =
      found.find((each) => each.type.name === inner.name) ?? {};
    for (const row of rows) typeIds[row] = index;
    return toArrow(values, inner, target.children[index].type, options, arena);
  });
  const counts = new Int32Array(children.length + 1);
  const offsets = Int32Array.from(typeIds, (id) => counts[id]++);
  const nullCount = counts[children.length];
  children.push(new arrow.Batch({ length: nullCount, nullCount, type: arrow.nullType() }));
  return Object.assign(new arrow.Batch({ length: column.length, nullCount: 0, type: target, offsets, children }), {
    typeIds,
  });
}

function buffersOf(
  column: Column,
  type: DataType,
  target: arrow.DataType,
  options: JsonOptions,
  arena: Arena,
): Buffers {
  const childTypes = 'children' in target ? target.children.map((child) => child.type) : [];
  if (isWrittenAsJson(type)) {
    const { offsets, bytes } = joinPieces(jsonWriter(type, options)(column, arena), column.length, arena);
    return { offsets: signed(offsets), values: bytes };
  }
  if (type.kind === 'Tuple') {
    const { elements } = column as TupleColumn;
    return {
      children: elements.map((element, index) =>
        toArrow(element, type.elements[index], childTypes[index], options, arena),
      ),
    };
  }
  if (type.kind === 'Array' || type.kind === 'Map') {
    const { offsets, items } = column as ArrayColumn;
    return { offsets: signed(offsets), children: [toArrow(items, type.item, childTypes[0], options, arena)] };
  }
  if (column.kind === 'string') return { offsets: signed(column.offsets), values: column.bytes };
  // Milliseconds take 32 bits, which hold up to 596 hours.
  if (type.kind === 'Time64' && type.scale === 3) {
    const narrow = castColumn(column, types.Int64, types.Int32, arena, { timeZone: 'UTC', checksRange: true });
    return { values: asBytes((narrow as FixedColumn).data) };
  }
  const bytes = asBytes((column as FixedColumn).data);
  if (type.kind === 'Bool' || type.kind === 'Nothing') return { values: packBits(bytes, false, arena) };
  return { values: type.kind === 'UUID' ? swapUuidHalves(bytes) : bytes };
}

export function toArrow(
  encoded: Column,
  outerType: DataType,
  target: arrow.DataType,
  options: JsonOptions,
  arena: Arena,
): ArrowArray {
  const own = unwrapType(outerType);
  if (own.kind === 'Variant') return unionArray(encoded, own, target as arrow.UnionType, options, arena);
  const type = exchangedType(own, 'UTC');
  const withNull = isNullable(outerType) ? nullableType : (same: DataType) => same;
  const cast =
    type === own
      ? encoded
      : castColumn(encoded, outerType, withNull(type), arena, { timeZone: 'UTC', exact: false, lenient: false });
  const flat = flatten(cast, arena);
  const nulls = flat.kind === 'nullable' ? flat.nulls : new Uint8Array();
  return new arrow.Batch({
    length: flat.length,
    nullCount: kernels.countNonZeroBytes(arena.address(nulls), nulls.length),
    type: target,
    validity: packBits(nulls, true, arena),
    ...buffersOf(flat.kind === 'nullable' ? flat.values : flat, type, target, options, arena),
  });
}

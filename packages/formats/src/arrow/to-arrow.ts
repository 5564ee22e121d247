// Columns as Arrow's arrays. Most buffers are the column's own.
import { asBytes, notSupported } from '@mt/bytes';
import {
  type ArrayColumn,
  type Column,
  castColumn,
  type DataType,
  dateTime64Type,
  decimalType,
  type FixedColumn,
  flatten,
  isNullable,
  nullableType,
  type TupleColumn,
  timeZoneOf,
  types,
  unwrapType,
} from '@mt/columns';
import type { Arena } from '@mt/kernels';
import { kernels } from '@mt/kernels/internal';
import * as arrow from '@uwdata/flechette';
import { swapUuidHalves } from '../input/typed-column.js';
import { packBits } from '../output/bits.js';
import { type ArrowArray, UUID_EXTENSION } from './from-arrow.js';

type Buffers = Pick<ConstructorParameters<typeof arrow.Batch>[0], 'values' | 'offsets' | 'children'>;

/** The type in which values are exchanged, where that is not their own. */
function exchangedType(type: DataType, timeZone: string): DataType {
  if (type.kind === 'Date') return types.Date32;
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
    case 'String':
      return arrow.utf8();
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
    case 'Date':
    case 'DateTime':
    case 'Enum':
    case 'Nullable':
    case 'LowCardinality':
    case 'Variant':
    case 'Dynamic':
    case 'JSON':
    case 'Unsupported':
      throw notSupported(`Writing ${type.name} as Arrow`);
  }
}

export function arrowField(name: string, type: DataType, timeZone: string): arrow.Field {
  const plain = unwrapType(type);
  return arrow.field(
    name,
    arrowType(plain, timeZone),
    isNullable(type),
    plain.kind === 'UUID' ? new Map([UUID_EXTENSION]) : undefined,
  );
}

const signed = (offsets: Uint32Array): Int32Array => new Int32Array(offsets.buffer, offsets.byteOffset, offsets.length);

function buffersOf(column: Column, type: DataType, target: arrow.DataType, arena: Arena): Buffers {
  const childTypes = 'children' in target ? target.children.map((child) => child.type) : [];
  if (type.kind === 'Tuple') {
    const { elements } = column as TupleColumn;
    return {
      children: elements.map((element, index) => toArrow(element, type.elements[index], childTypes[index], arena)),
    };
  }
  if (type.kind === 'Array' || type.kind === 'Map') {
    const { offsets, items } = column as ArrayColumn;
    return { offsets: signed(offsets), children: [toArrow(items, type.item, childTypes[0], arena)] };
  }
  if (column.kind === 'string') return { offsets: signed(column.offsets), values: column.bytes };
  const bytes = asBytes((column as FixedColumn).data);
  if (type.kind === 'Bool' || type.kind === 'Nothing') return { values: packBits(bytes, false, arena) };
  return { values: type.kind === 'UUID' ? swapUuidHalves(bytes) : bytes };
}

export function toArrow(encoded: Column, outerType: DataType, target: arrow.DataType, arena: Arena): ArrowArray {
  const own = unwrapType(outerType);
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
    ...buffersOf(flat.kind === 'nullable' ? flat.values : flat, type, target, arena),
  });
}

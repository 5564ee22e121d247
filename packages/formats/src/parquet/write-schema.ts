// Each type as Parquet has it: its nodes in the schema, and how the values of its leaves are stored.

import { MergeTreeError, notSupported } from '@mt/bytes';
import {
  type DataType,
  dateTime64Type,
  integerType,
  isNullable,
  type TupleType,
  time64Type,
  types,
  unwrapType,
} from '@mt/columns';
import type { SchemaElement } from 'hyparquet-writer';
import type { Settings } from '../settings.js';

/** What one column chunk holds. */
export interface Leaf {
  readonly element: SchemaElement;
  /** The names that lead to it, with its own. */
  readonly path: readonly string[];
  readonly type: DataType;
  /** The type whose values are laid out as Parquet's are, but for the order of their bytes. */
  readonly storedType: DataType;
}

export interface ParquetField {
  /** Both are depth first. */
  readonly elements: readonly SchemaElement[];
  readonly leaves: readonly Leaf[];
}

/** Without a `storedType`, the values go as they are. */
type Storage = Omit<SchemaElement, 'name'> & { readonly storedType?: DataType };

const TIME_UNITS = ['MILLIS', 'MICROS', 'NANOS'] as const;
const TEXT: Storage = { type: 'BYTE_ARRAY', converted_type: 'UTF8', logical_type: { type: 'STRING' } };

/** It has only the older annotation: the library writes the newer with a wrong Thrift type, which ClickHouse refuses. */
function integerLeaf(isSigned: boolean, bitWidth: number): Storage {
  return {
    type: bitWidth === 64 ? 'INT64' : 'INT32',
    converted_type: `${isSigned ? 'INT' : 'UINT'}_${bitWidth}` as Storage['converted_type'],
    storedType: bitWidth < 32 ? integerType(isSigned, 4) : undefined,
  };
}

function timestampLeaf(scale: number): Storage {
  const step = Math.max(Math.ceil(scale / 3), 1);
  const logical = { type: 'TIMESTAMP', isAdjustedToUTC: true, unit: TIME_UNITS[step - 1] } as const;
  return { type: 'INT64', logical_type: logical, storedType: dateTime64Type(step * 3, 'UTC') };
}

/** Milliseconds would take 32 bits, so the coarsest unit here is the microsecond. */
function clockTimeLeaf(scale: number): Storage {
  const step = scale > 6 ? 3 : 2;
  const logical = { type: 'TIME', isAdjustedToUTC: false, unit: TIME_UNITS[step - 1] } as const;
  return { type: 'INT64', logical_type: logical, storedType: time64Type(step * 3) };
}

/** As in ClickHouse, what Parquet has no type for goes as its bytes. */
const bytesLeaf = (width: number): Storage => ({ type: 'FIXED_LEN_BYTE_ARRAY', type_length: width });

function leafOf(type: DataType, settings: Settings): Storage {
  if (type.kind === 'Date' && settings.output_format_parquet_date_as_uint16) return integerLeaf(false, 16);
  if (type.kind === 'DateTime' && settings.output_format_parquet_datetime_as_uint32) return integerLeaf(false, 32);
  switch (type.kind) {
    case 'Integer':
      return type.width > 8 ? bytesLeaf(type.width) : integerLeaf(type.signed, type.width * 8);
    case 'Interval':
      return integerLeaf(true, 64);
    case 'IPv4':
      return integerLeaf(false, 32);
    case 'Float':
      return { type: type.width === 4 ? 'FLOAT' : 'DOUBLE' };
    case 'BFloat16':
      return { type: 'FLOAT', storedType: types.Float32 };
    case 'Time':
    case 'Time64':
      return clockTimeLeaf(type.kind === 'Time' ? 0 : type.scale);
    case 'Bool':
    case 'Nothing':
      return { type: 'BOOLEAN' };
    case 'Decimal': {
      const { precision, scale, width } = type;
      const stored: Storage = width > 8 ? bytesLeaf(width) : { type: width === 4 ? 'INT32' : 'INT64' };
      const logical = { type: 'DECIMAL', precision, scale } as const;
      return { ...stored, converted_type: 'DECIMAL', logical_type: logical, precision, scale };
    }
    case 'Date':
    case 'Date32':
      return { type: 'INT32', converted_type: 'DATE', logical_type: { type: 'DATE' }, storedType: types.Date32 };
    case 'DateTime':
    case 'DateTime64':
      return timestampLeaf(type.kind === 'DateTime' ? 0 : type.scale);
    case 'String':
      return settings.output_format_parquet_string_as_string ? TEXT : { type: 'BYTE_ARRAY' };
    case 'Enum':
      return { ...TEXT, storedType: types.String };
    case 'UUID':
      return { type: 'FIXED_LEN_BYTE_ARRAY', type_length: 16, logical_type: { type: 'UUID' } };
    case 'FixedString':
    case 'IPv6':
      return bytesLeaf(type.width);
    case 'AggregateFunction':
      return { type: 'BYTE_ARRAY' };
    case 'JSON':
      return { type: 'BYTE_ARRAY', converted_type: 'JSON', logical_type: { type: 'JSON' } };
    case 'Variant':
    case 'Dynamic':
      throw new MergeTreeError(
        'UNKNOWN_TYPE',
        `Parquet has no type for ${type.name}. Cast it to one type, such as String`,
      );
    case 'Array':
    case 'Map':
    case 'Tuple':
    case 'Nullable':
    case 'LowCardinality':
    case 'Unsupported':
      throw notSupported(`Writing ${type.name} as Parquet`);
  }
}

function groupOf(head: Omit<SchemaElement, 'num_children'>, members: readonly ParquetField[]): ParquetField {
  return {
    elements: [{ ...head, num_children: members.length }, ...members.flatMap(({ elements }) => elements)],
    leaves: members.flatMap(({ leaves }) => leaves.map((leaf) => ({ ...leaf, path: [head.name, ...leaf.path] }))),
  };
}

function membersOf({ elements, names }: TupleType, settings: Settings): ParquetField[] {
  if (elements.length === 0) throw notSupported('Writing an empty Tuple as Parquet');
  return elements.map((element, index) => parquetField(names?.[index] ?? String(index + 1), element, settings));
}

export function parquetField(name: string, outerType: DataType, settings: Settings): ParquetField {
  const type = unwrapType(outerType);
  const head: SchemaElement = { name, repetition_type: isNullable(outerType) ? 'OPTIONAL' : 'REQUIRED' };
  if (type.kind === 'Tuple') return groupOf(head, membersOf(type, settings));
  if (type.kind === 'Map') {
    const members = membersOf({ ...type.item, names: ['key', 'value'] }, settings);
    const pairs = groupOf({ name: 'key_value', repetition_type: 'REPEATED' }, members);
    return groupOf({ ...head, converted_type: 'MAP', logical_type: { type: 'MAP' } }, [pairs]);
  }
  if (type.kind === 'Array') {
    const items = groupOf({ name: 'list', repetition_type: 'REPEATED' }, [
      parquetField('element', type.item, settings),
    ]);
    return groupOf({ ...head, converted_type: 'LIST', logical_type: { type: 'LIST' } }, [items]);
  }
  const { storedType = type, ...storage } = leafOf(type, settings);
  const element = { ...head, ...storage };
  return { elements: [element], leaves: [{ element, path: [name], type, storedType }] };
}

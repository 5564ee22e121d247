// Each type as Parquet has it: its nodes in the schema, and its values as hyparquet-writer takes them.
import { ByteWriter, encodeLatin1, notSupported } from '@mt/bytes';
import {
  type DataType,
  isNullable,
  type TupleType,
  textFormatter,
  unwrapType,
  type Value,
  writeValue,
} from '@mt/columns';
import type { SchemaElement } from 'hyparquet-writer';

export interface ParquetField {
  /** Depth first. */
  readonly elements: readonly SchemaElement[];
  /** Absent where values go as they are. */
  readonly convert?: (value: Value) => unknown;
}

type Leaf = Omit<SchemaElement, 'name'> & Pick<ParquetField, 'convert'>;

const TIME_UNITS = ['MILLIS', 'MICROS', 'NANOS'] as const;
const TEXT: Leaf = { type: 'BYTE_ARRAY', converted_type: 'UTF8', logical_type: { type: 'STRING' } };

/** It has only the older annotation: the library writes the newer with a wrong Thrift type, which ClickHouse refuses. */
function integerLeaf(isSigned: boolean, bitWidth: number): Leaf {
  return {
    type: bitWidth === 64 ? 'INT64' : 'INT32',
    converted_type: `${isSigned ? 'INT' : 'UINT'}_${bitWidth}` as Leaf['converted_type'],
  };
}

function timestampLeaf(scale: number): Leaf {
  const step = Math.max(Math.ceil(scale / 3), 1);
  const factor = 10n ** BigInt(step * 3 - scale);
  const logical = { type: 'TIMESTAMP', isAdjustedToUTC: true, unit: TIME_UNITS[step - 1] } as const;
  return { type: 'INT64', logical_type: logical, convert: (ticks) => BigInt(ticks as number) * factor };
}

/** As in ClickHouse, what Parquet has no type for goes as its bytes. */
function bytesLeaf(type: DataType, width: number): Leaf {
  function convert(value: Value): Uint8Array {
    const writer = new ByteWriter(width);
    writeValue(writer, type, value);
    return writer.written();
  }
  return { type: 'FIXED_LEN_BYTE_ARRAY', type_length: width, convert };
}

function leafOf(type: DataType): Leaf {
  const format = textFormatter(type, 'UTC');
  switch (type.kind) {
    case 'Integer':
      return type.width > 8 ? bytesLeaf(type, type.width) : integerLeaf(type.signed, type.width * 8);
    case 'Interval':
      return integerLeaf(true, 64);
    case 'IPv4':
      return integerLeaf(false, 32);
    case 'Float':
      return { type: type.width === 4 ? 'FLOAT' : 'DOUBLE' };
    case 'Bool':
    case 'Nothing':
      return { type: 'BOOLEAN', convert: Boolean };
    case 'Decimal': {
      const { precision, scale, width } = type;
      const stored: Leaf =
        width > 8 ? { type: 'FIXED_LEN_BYTE_ARRAY', type_length: width } : { type: width === 4 ? 'INT32' : 'INT64' };
      const logical = { type: 'DECIMAL', precision, scale } as const;
      return {
        ...stored,
        converted_type: 'DECIMAL',
        logical_type: logical,
        precision,
        scale,
        convert: (value) => BigInt(value as number),
      };
    }
    case 'Date':
    case 'Date32':
      return { type: 'INT32', converted_type: 'DATE', logical_type: { type: 'DATE' } };
    case 'DateTime':
    case 'DateTime64':
      return timestampLeaf(type.kind === 'DateTime' ? 0 : type.scale);
    case 'String':
      return TEXT;
    case 'Enum':
      return { ...TEXT, convert: (value) => encodeLatin1(format(value)) };
    case 'UUID':
      return { type: 'FIXED_LEN_BYTE_ARRAY', type_length: 16, logical_type: { type: 'UUID' }, convert: format };
    case 'FixedString':
    case 'IPv6':
      return { type: 'FIXED_LEN_BYTE_ARRAY', type_length: type.width };
    case 'AggregateFunction':
      return { type: 'BYTE_ARRAY' };
    case 'Array':
    case 'Map':
    case 'Tuple':
    case 'Nullable':
    case 'LowCardinality':
    case 'Unsupported':
      throw notSupported(`Writing ${type.name} as Parquet`);
  }
}

const converted = ({ convert }: ParquetField, value: Value): unknown => (convert ? convert(value) : value);

function groupOf(head: Omit<SchemaElement, 'num_children'>, { elements, names }: TupleType): Required<ParquetField> {
  if (elements.length === 0) throw notSupported('Writing an empty Tuple as Parquet');
  const keys = names ?? elements.map((_, index) => String(index + 1));
  const members = elements.map((element, index) => parquetField(keys[index], element));
  return {
    elements: [{ ...head, num_children: members.length }, ...members.flatMap((member) => member.elements)],
    convert: (value) =>
      Object.fromEntries((value as Value[]).map((item, index) => [keys[index], converted(members[index], item)])),
  };
}

function plainField(head: SchemaElement, type: DataType): ParquetField {
  if (type.kind === 'Tuple') return groupOf(head, type);
  if (type.kind === 'Map') {
    const pairs = groupOf(
      { name: 'key_value', repetition_type: 'REPEATED' },
      { ...type.item, names: ['key', 'value'] },
    );
    return {
      elements: [{ ...head, num_children: 1, converted_type: 'MAP', logical_type: { type: 'MAP' } }, ...pairs.elements],
      convert: (value) => (value as Value[]).map(pairs.convert),
    };
  }
  if (type.kind === 'Array') {
    const item = parquetField('element', type.item);
    const list = { ...head, num_children: 1, converted_type: 'LIST', logical_type: { type: 'LIST' } } as const;
    return {
      elements: [list, { name: 'list', repetition_type: 'REPEATED', num_children: 1 }, ...item.elements],
      convert: item.convert && ((value) => (value as Value[]).map((each) => converted(item, each))),
    };
  }
  const { convert, ...leaf } = leafOf(type);
  return { elements: [{ ...head, ...leaf }], convert };
}

export function parquetField(name: string, type: DataType): ParquetField {
  const plain = unwrapType(type);
  const field = plainField({ name, repetition_type: isNullable(type) ? 'OPTIONAL' : 'REQUIRED' }, plain);
  if (!isNullable(type) || !field.convert) return field;
  return { ...field, convert: (value) => (value === null ? null : converted(field, value)) };
}

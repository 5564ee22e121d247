// From an Avro schema to a type, and to a function that reads a value of it.
import { type ByteReader, decodeLatin1, encodeUtf8, notSupported, toHex } from '@mt/bytes';
import {
  arrayType,
  canBeNullable,
  childTypes,
  type DataType,
  dateTime64Type,
  decimalType,
  defaultValue,
  fixedStringType,
  mapType,
  nullableType,
  parseUuid,
  tupleType,
  types,
  unwrapType,
  type Value,
} from '@mt/columns';
import { badAvro, readBytes, readInteger, readItems, readLong, readSize } from './numbers.js';

export type Schema = string | Schema[] | Described;

export interface Described {
  readonly type: Schema;
  readonly name?: string;
  readonly logicalType?: string;
  readonly precision?: number;
  readonly scale?: number;
  readonly size?: number;
  readonly symbols?: readonly string[];
  readonly items?: Schema;
  readonly values?: Schema;
  readonly fields?: readonly { readonly name: string; readonly type: Schema }[];
}

export interface Decoder {
  readonly type: DataType;
  read(reader: ByteReader): Value;
}

const MAX_NODES = 100_000;
const MAX_DEPTH = 100;
const TIME_SCALES: Readonly<Record<string, number>> = { millis: 3, micros: 6, nanos: 9 };
const shortName = (name = ''): string => name.slice(name.lastIndexOf('.') + 1);

function chosen<Item>(items: readonly Item[], reader: ByteReader): Item {
  const item = items[readSize(reader)];
  if (item === undefined) throw badAvro('a union or an enum has no such member');
  return item;
}

/** Avro has no unsigned numbers, so those are stored as the signed ones with the same bits. `target` tells of them. */
function integerDecoder({ type, logicalType = '' }: Described, target: DataType): Decoder {
  if (type === 'int' && logicalType === 'date') return { type: types.Date32, read: readInteger };
  if (type === 'int')
    return ['UInt32', 'IPv4'].includes(target.name) || target.kind === 'DateTime'
      ? { type: target, read: (reader) => readInteger(reader) >>> 0 }
      : { type: types.Int32, read: readInteger };
  const scale = TIME_SCALES[/timestamp-(\w+)$/.exec(logicalType)?.[1] ?? ''];
  if (scale) return { type: dateTime64Type(scale), read: readLong };
  if (target.name === 'UInt64') return { type: target, read: (reader) => BigInt.asUintN(64, readLong(reader)) };
  return { type: target.kind === 'DateTime64' ? target : types.Int64, read: readLong };
}

function bytesDecoder({ type, logicalType, precision = 0, scale = 0, size = 0 }: Described, target: DataType): Decoder {
  const read = type === 'fixed' ? (reader: ByteReader) => reader.bytes(size) : readBytes;
  if (logicalType === 'uuid' && type === 'string')
    return {
      type: types.UUID,
      read(reader) {
        const value = parseUuid(decodeLatin1(read(reader)));
        if (value === undefined) throw badAvro('a UUID cannot be parsed');
        return value;
      },
    };
  if (logicalType !== 'decimal') return { type: type === 'fixed' ? fixedStringType(size) : types.String, read };
  const isTime = target.kind === 'DateTime64' && target.scale === scale;
  const limit = isTime ? 2n ** 63n : 10n ** BigInt(decimalType(precision, scale).precision);
  return {
    type: isTime ? target : decimalType(precision, scale),
    read(reader) {
      const bytes = read(reader);
      const value = BigInt.asIntN(bytes.length * 8, BigInt(`0x0${toHex(bytes)}`));
      if (value >= limit || value <= -limit) throw badAvro(`a decimal has more than ${precision} digits`);
      return value;
    },
  };
}

/** For one file, whose schema may name a type once and use it again. */
export class Decoders {
  readonly #named = new Map<string, Described>();
  #nodeCount = 0;

  of(schema: Schema | undefined, wanted: DataType = types.Nothing, depth = 0): Decoder {
    if (depth > MAX_DEPTH || ++this.#nodeCount > MAX_NODES)
      throw notSupported('An Avro schema that is recursive or so large');
    if (!schema) throw badAvro('the schema lacks a type');
    const target = unwrapType(wanted);
    const inner = (each: Schema | undefined, type?: DataType): Decoder => this.of(each, type, depth + 1);
    if (Array.isArray(schema)) return unionDecoder(schema.map((member) => inner(member, target)));
    if (typeof schema === 'string') return inner(this.#named.get(shortName(schema)) ?? { type: schema }, target);
    if (schema.name) this.#named.set(shortName(schema.name), schema);
    switch (schema.type) {
      case 'null':
        return { type: nullableType(types.Nothing), read: () => null };
      case 'boolean':
        return { type: types.Bool, read: (reader) => Number(reader.uint8() !== 0) };
      case 'int':
      case 'long':
        return integerDecoder(schema, target);
      case 'float':
        return { type: types.Float32, read: (reader) => reader.float32() };
      case 'double':
        return { type: types.Float64, read: (reader) => reader.float64() };
      case 'bytes':
      case 'string':
      case 'fixed':
        return bytesDecoder(schema, target);
      case 'enum': {
        const symbols = (schema.symbols ?? []).map((symbol) => encodeUtf8(symbol));
        return { type: types.String, read: (reader) => chosen(symbols, reader) };
      }
      case 'array': {
        const { type, read } = inner(schema.items, childTypes(target)[0]);
        return { type: arrayType(type), read: (reader) => readItems(reader, read) };
      }
      case 'map': {
        const { type, read } = inner(schema.values, target.kind === 'Map' ? target.value : undefined);
        return {
          type: mapType(types.String, type),
          read: (reader) => readItems(reader, () => [readBytes(reader), read(reader)]),
        };
      }
      case 'record': {
        const names = (schema.fields ?? []).map(({ name }) => name);
        const targetOf = (place: number): DataType | undefined =>
          target.kind === 'Tuple' ? target.elements[target.names?.indexOf(names[place]) ?? place] : undefined;
        const members = (schema.fields ?? []).map(({ type }, place) => inner(type, targetOf(place)));
        return {
          type: tupleType(
            members.map(({ type }) => type),
            names,
          ),
          read: (reader) => members.map(({ read }) => read(reader)),
        };
      }
      default:
        throw badAvro(`the schema has the unknown type ${JSON.stringify(schema.type)}`);
    }
  }
}

/** A container cannot be NULL, and is empty instead. */
function unionDecoder(members: readonly Decoder[]): Decoder {
  const others = members.filter(({ type }) => unwrapType(type).kind !== 'Nothing');
  if (others.length > 1) throw notSupported('An Avro union of several types beside null');
  const { type } = others[0] ?? members[0];
  const isNullable = others.length === 1 && members.length > 1 && canBeNullable(type);
  const filler = isNullable ? null : defaultValue(type);
  return {
    type: isNullable ? nullableType(type) : type,
    read: (reader) => chosen(members, reader).read(reader) ?? filler,
  };
}

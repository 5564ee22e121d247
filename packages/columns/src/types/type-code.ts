// The binary code of a type, with which each value of a Dynamic begins: a `TypeTag`, and then the type's arguments.
// Names and zones are strings with a varint length, and lists have a varint count. A scale or a precision is a byte.
// Defined by ClickHouse in src/DataTypes/DataTypesBinaryEncoding.h.
import { type ByteReader, ByteWriter, decodeUtf8, MergeTreeError, notSupported, RecentlyUsed } from '@mt/bytes';
import { TypeTag } from '@mt/kernels/internal';
import {
  aggregateFunctionType,
  arrayType,
  dateTime64Type,
  dateTimeType,
  decimalType,
  enumType,
  fixedStringType,
  intervalType,
  lowCardinalityType,
  mapType,
  namedElementList,
  nullableType,
  time64Type,
  tupleType,
  types,
} from './constructors.js';
import { type DataType, INTERVAL_UNITS, type JsonType, type TupleType } from './data-type.js';
import { parseType } from './parse-type.js';
import { childTypes, isNested } from './predicates.js';
import { dynamicType, jsonType, variantType } from './semi-structured.js';

const MAX_DEPTH = 100;
const JSON_VERSION = 0;
const TAGS: Readonly<Record<string, number | undefined>> = TypeTag;
const PLAIN_TYPES = new Map<number | undefined, DataType>(Object.values(types).map((type) => [TAGS[type.name], type]));

function writeList<Item>(writer: ByteWriter, items: readonly Item[], write: (item: Item, index: number) => void): void {
  writer.varint(items.length);
  items.forEach(write);
}

function writeElements(writer: ByteWriter, elements: readonly DataType[], names?: readonly string[]): void {
  writeList(writer, elements, (element, index) => {
    if (names) writer.string(names[index]);
    writeType(writer, element);
  });
}

function writeCall(writer: ByteWriter, type: DataType, name: string, parameters: readonly string[]): void {
  if (parameters.length > 0) throw notSupported(`${type.name}, whose function has parameters, inside a Dynamic`);
  writer.string(name);
  writer.varint(0);
}

function writeJson(writer: ByteWriter, type: JsonType): void {
  writer.uint8(JSON_VERSION);
  writer.varint(type.maxPaths);
  writer.uint8(type.maxTypes);
  writeElements(
    writer,
    childTypes(type),
    type.typedPaths.map(({ name }) => name),
  );
  for (const list of [type.skippedPaths, type.skippedPatterns]) writeList(writer, list, (text) => writer.string(text));
}

function writeAliased(writer: ByteWriter, type: DataType): void {
  if (isNested(type)) {
    writer.uint8(TypeTag.Nested);
    writeElements(writer, type.item.elements, type.item.names);
  } else if (type.simpleAggregate) {
    writer.uint8(TypeTag.SimpleAggregateFunction);
    writeCall(writer, type, type.simpleAggregate.functionName, type.simpleAggregate.parameters);
    writeElements(writer, [type.simpleAggregate.argumentType]);
  } else {
    writer.uint8(TypeTag.Custom);
    writer.string(type.name);
  }
}

function tagOf(type: DataType): number | undefined {
  if (type.kind === 'Decimal' || type.kind === 'Enum') return TAGS[`${type.kind}${type.width * 8}`];
  if ('timeZone' in type && type.timeZone) return TAGS[`Zoned${type.kind}`];
  return type.kind === 'Tuple' && type.names ? TypeTag.NamedTuple : (TAGS[type.name] ?? TAGS[type.kind]);
}

function writeArguments(writer: ByteWriter, type: DataType): void {
  if (type.kind === 'Decimal') writer.uint8(type.precision);
  if ('scale' in type) writer.uint8(type.scale);
  if ('timeZone' in type && type.timeZone) writer.string(type.timeZone);
  if (type.kind === 'FixedString') writer.varint(type.width);
  else if (type.kind === 'Interval') writer.uint8(INTERVAL_UNITS.indexOf(type.unit));
  else if (type.kind === 'Dynamic') writer.uint8(type.maxTypes);
  else if (type.kind === 'Tuple') writeElements(writer, type.elements, type.names);
  else if (type.kind === 'Variant') writeElements(writer, type.variants);
  else if (type.kind === 'JSON') writeJson(writer, type);
  else if (type.kind === 'Enum') {
    writeList(writer, type.members, ([name, number]) => {
      writer.string(name);
      writer[type.width === 1 ? 'uint8' : 'uint16'](number);
    });
  } else if (type.kind === 'AggregateFunction') {
    writer.varint(type.version ?? 0);
    writeCall(writer, type, type.functionName, type.parameters);
    writeElements(writer, type.argumentTypes);
  } else for (const child of childTypes(type.kind === 'Map' ? type.item : type)) writeType(writer, child);
}

function writeType(writer: ByteWriter, type: DataType): void {
  const tag = tagOf(type);
  if (tag === undefined) throw notSupported(`The type ${type.name}`);
  if (type.alias) writeAliased(writer, type);
  else {
    writer.uint8(tag);
    writeArguments(writer, type);
  }
}

/** The code, without what a Dynamic or a JSON was declared with. */
export function writeHashedTypeCode(writer: ByteWriter, type: DataType): void {
  if (type.kind === 'Dynamic' || type.kind === 'JSON') writer.uint8(TypeTag[type.kind]);
  else if (type.kind === 'Array' || type.kind === 'Nullable') {
    writer.uint8(TypeTag[type.kind]);
    writeHashedTypeCode(writer, childTypes(type)[0]);
  } else writeType(writer, type);
}

const codes = new RecentlyUsed<Uint8Array>(1024);

export function typeCode(type: DataType): Uint8Array {
  const known = codes.get(type.name);
  if (known) return known;
  const writer = new ByteWriter(16);
  writeType(writer, type);
  return codes.keep(type.name, writer.written());
}

const badCode = (problem: string): MergeTreeError =>
  new MergeTreeError('INCORRECT_DATA', `In a type's code: ${problem}`);

class CodeReader {
  readonly #reader: ByteReader;
  #depth = 0;

  constructor(reader: ByteReader) {
    this.#reader = reader;
  }

  type(): DataType {
    if (++this.#depth > MAX_DEPTH)
      throw new MergeTreeError('TOO_DEEP_RECURSION', `A type is nested more than ${MAX_DEPTH} deep`);
    const tag = this.#reader.uint8();
    const type = PLAIN_TYPES.get(tag) ?? this.#scalar(tag) ?? this.#compound(tag);
    this.#depth--;
    return type;
  }

  #scalar(tag: number): DataType | undefined {
    const reader = this.#reader;
    if (tag >= TypeTag.Decimal32 && tag <= TypeTag.Decimal256) return decimalType(reader.uint8(), reader.uint8());
    switch (tag) {
      case TypeTag.ZonedDateTime:
        return dateTimeType(this.#text());
      case TypeTag.DateTime64:
        return dateTime64Type(reader.uint8());
      case TypeTag.ZonedDateTime64:
        return dateTime64Type(reader.uint8(), this.#text());
      case TypeTag.Time64:
        return time64Type(reader.uint8());
      case TypeTag.FixedString:
        return fixedStringType(reader.varint());
      case TypeTag.Enum8:
        return enumType(
          1,
          this.#list(() => [this.#text(), (reader.uint8() << 24) >> 24]),
        );
      case TypeTag.Enum16:
        return enumType(
          2,
          this.#list(() => [this.#text(), (reader.uint16() << 16) >> 16]),
        );
      case TypeTag.Interval: {
        const unit = INTERVAL_UNITS.at(reader.uint8());
        if (!unit) throw badCode('an interval has an unknown unit');
        return intervalType(unit);
      }
      default:
        return undefined;
    }
  }

  #compound(tag: number): DataType {
    switch (tag) {
      case TypeTag.Array:
        return arrayType(this.type());
      case TypeTag.Nullable:
        return nullableType(this.type());
      case TypeTag.LowCardinality:
        return lowCardinalityType(this.type());
      case TypeTag.Map:
        return mapType(this.type(), this.type());
      case TypeTag.Tuple:
        return tupleType(this.#types());
      case TypeTag.NamedTuple:
        return this.#namedTuple();
      case TypeTag.Nested: {
        const { elements, names = [] } = this.#namedTuple();
        return parseType(`Nested(${namedElementList(elements, names)})`);
      }
      case TypeTag.Variant:
        return variantType(this.#types());
      case TypeTag.Dynamic:
        return dynamicType(this.#reader.uint8());
      case TypeTag.JSON:
        return this.#json();
      case TypeTag.Custom:
        return parseType(this.#text());
      case TypeTag.AggregateFunction: {
        const version = this.#reader.varint();
        return aggregateFunctionType(this.#functionName(), [], this.#types(), version);
      }
      case TypeTag.SimpleAggregateFunction:
        return parseType(`SimpleAggregateFunction(${this.#functionName()}, ${this.#types().map(({ name }) => name)})`);
      default:
        throw badCode(`the tag ${tag} is not known`);
    }
  }

  #json(): DataType {
    const version = this.#reader.uint8();
    if (version !== JSON_VERSION) throw notSupported(`Version ${version} of the code of a JSON type`);
    return jsonType({
      maxPaths: this.#reader.varint(),
      maxTypes: this.#reader.uint8(),
      typedPaths: this.#fields(),
      skippedPaths: this.#list(() => this.#text()),
      skippedPatterns: this.#list(() => this.#text()),
    });
  }

  #functionName(): string {
    const name = this.#text();
    if (this.#reader.varint() > 0) throw notSupported(`A state of ${name} with parameters, inside a Dynamic,`);
    return name;
  }

  #namedTuple(): TupleType {
    const fields = this.#fields();
    return tupleType(
      fields.map(({ type }) => type),
      fields.map(({ name }) => name),
    );
  }

  #fields(): JsonType['typedPaths'] {
    return this.#list(() => ({ name: this.#text(), type: this.type() }));
  }

  #types(): DataType[] {
    return this.#list(() => this.type());
  }

  #text(): string {
    return decodeUtf8(this.#reader.string());
  }

  /** Each item takes a byte at least, so a false count ends with the bytes. */
  #list<Item>(read: () => Item): Item[] {
    const items: Item[] = [];
    for (let left = this.#reader.varint(); left > 0; left--) items.push(read());
    return items;
  }
}

export function readTypeCode(reader: ByteReader): DataType {
  return new CodeReader(reader).type();
}

// The bytes of a Variant, a Dynamic or a JSON as JavaScript values. An integer is a number wherever that is safe.
import { type ByteReader, decodeLatin1, decodeUtf8 } from '@mt/bytes';
import { MAX_JSON_DEPTH, NULL_VARIANT, TypeTag } from '@mt/kernels/internal';
import type { DataType, JsonType, MapType, TupleType, VariantType } from '../types/data-type.js';
import { unwrapType } from '../types/predicates.js';
import { readTypeCode } from '../types/type-code.js';
import { readValue } from '../values/binary.js';
import type { Value } from '../values/value.js';

export type BytesReader = (reader: ByteReader) => unknown;

export interface ReadingRules {
  readonly stringsAsBytes?: boolean;
  /** Within a JSON, where a Map of strings is an object. */
  readonly isInObject?: boolean;
  /** For the types that come out as they do in a column of their own. */
  exporterOf(type: DataType): (value: Value) => unknown;
}

type Members = Record<string, unknown>;

/** Longer strings are decoded sooner by the platform. */
const MAX_SHORT_BYTES = 32;
const MAX_KEPT_TYPES = 64;
/** Below this in size, the high half of a 64-bit integer leaves it safe. */
const SAFE_HIGH_HALF = 2 ** 21 - 1;
/** For each length, room for a short string's codes. */
const CODES = Array.from({ length: MAX_SHORT_BYTES + 1 }, (_, length) => new Array<number>(length).fill(0));

function setMember(object: Members, key: string, value: unknown): void {
  if (key === '__proto__')
    Object.defineProperty(object, key, { value, enumerable: true, writable: true, configurable: true });
  else object[key] = value;
}

function hasBytesAt({ source, offset }: ByteReader, bytes: Uint8Array): boolean {
  for (let index = 0; index < bytes.length; index++) if (source[offset + index] !== bytes[index]) return false;
  return true;
}

const narrowed = (value: unknown): unknown => (Number.isSafeInteger(Number(value)) ? Number(value) : value);

function readInt64(reader: ByteReader): unknown {
  const low = reader.uint32();
  const high = reader.int32();
  return Math.abs(high) < SAFE_HIGH_HALF ? high * 2 ** 32 + low : narrowed((BigInt(high) << 32n) + BigInt(low));
}

function stringReader(type: DataType, { exporterOf, stringsAsBytes }: ReadingRules): BytesReader {
  const general = exporterOf(type);
  return (reader) => {
    const length = reader.varint();
    const start = reader.skip(length);
    const { source } = reader;
    if (length <= MAX_SHORT_BYTES && !stringsAsBytes) {
      const codes = CODES[length];
      let bits = 0;
      for (let index = 0; index < length; index++) {
        codes[index] = source[start + index];
        bits |= codes[index];
      }
      if (bits < 0x80) return String.fromCharCode(...codes);
    }
    return general(source.subarray(start, start + length));
  };
}

function dynamicReader(rules: ReadingRules): BytesReader {
  const byTag: BytesReader[] = [];
  const byCode: { code: Uint8Array; read: BytesReader }[] = [];
  return (reader) => {
    const start = reader.offset;
    const tag = reader.source[start];
    const known = byTag[tag];
    if (known) {
      reader.offset++;
      return known(reader);
    }
    for (const { code, read } of byCode) {
      if (!hasBytesAt(reader, code)) continue;
      reader.offset += code.length;
      return read(reader);
    }
    const type = readTypeCode(reader);
    const read = tag === TypeTag.Nothing ? () => null : bytesReader(type, rules);
    if (reader.offset === start + 1) byTag[tag] = read;
    else if (byCode.length < MAX_KEPT_TYPES)
      byCode.push({ code: new Uint8Array(reader.source.subarray(start, reader.offset)), read });
    return read(reader);
  };
}

function variantReader({ variants }: VariantType, rules: ReadingRules): BytesReader {
  const readers = variants.map((inner) => bytesReader(inner, rules));
  return (reader) => {
    const tag = reader.uint8();
    return tag === NULL_VARIANT ? null : readers[tag](reader);
  };
}

/** A key in the tree of all the paths that were met. */
interface Node {
  readonly key: string;
  readonly parent: Node | undefined;
  readonly children: Map<string, Node>;
  /** The numbers of the rows in which it last had a value, and last was an object. */
  valueRow: number;
  objectRow: number;
  object: Members | undefined;
}

interface Path {
  /** As a String of RowBinary. */
  readonly bytes: Uint8Array;
  readonly node: Node;
  readonly read: BytesReader;
  /** The one that followed it last time, and so most likely does again. */
  next: Path | undefined;
}

function newNode(key: string, parent?: Node): Node {
  return { key, parent, children: new Map(), valueRow: 0, objectRow: 0, object: undefined };
}

class ObjectReader {
  readonly #typedReaders: ReadonlyMap<string, BytesReader>;
  readonly #readDynamic: BytesReader;
  readonly #root = newNode('');
  readonly #paths = new Map<string, Path>();
  readonly #start: Pick<Path, 'next'> = { next: undefined };
  readonly #nodes: Node[] = [];
  readonly #values: unknown[] = [];
  #row = 0;

  constructor({ typedPaths }: JsonType, outer: ReadingRules) {
    const rules = { ...outer, isInObject: true };
    this.#typedReaders = new Map(typedPaths.map(({ name, type }) => [name, bytesReader(type, rules)]));
    this.#readDynamic = dynamicReader(rules);
  }

  read(reader: ByteReader): Members {
    const row = ++this.#row;
    const count = reader.varint();
    let previous = this.#start;
    for (let index = 0; index < count; index++) {
      const path = previous.next && hasBytesAt(reader, previous.next.bytes) ? previous.next : this.#pathAt(reader);
      reader.offset += path.bytes.length;
      previous.next = path;
      previous = path;
      path.node.valueRow = row;
      this.#nodes[index] = path.node;
      this.#values[index] = path.read(reader);
    }
    const object: Members = {};
    this.#root.object = object;
    this.#root.objectRow = row;
    for (let index = 0; index < count; index++) {
      const { parent, key } = this.#nodes[index];
      this.#put(parent as Node, key, this.#values[index]);
    }
    return object;
  }

  /** Where `a` has a value, and so is no object, `a.b` stays one key. */
  #put(holder: Node, key: string, value: unknown): void {
    if (holder.objectRow !== this.#row) {
      const parent = holder.parent as Node;
      if (holder.valueRow === this.#row) {
        this.#put(parent, `${holder.key}.${key}`, value);
        return;
      }
      holder.object = {};
      holder.objectRow = this.#row;
      this.#put(parent, holder.key, holder.object);
    }
    setMember(holder.object as Members, key, value);
  }

  #pathAt(reader: ByteReader): Path {
    const start = reader.offset;
    const text = reader.string();
    const end = reader.offset;
    reader.offset = start;
    const known = this.#paths.get(decodeLatin1(text));
    if (known) return known;
    const name = decodeUtf8(text);
    const keys = name.split('.');
    const rest = keys.splice(MAX_JSON_DEPTH - 1);
    let node = this.#root;
    for (const key of rest.length > 0 ? [...keys, rest.join('.')] : keys) {
      const child = node.children.get(key) ?? newNode(key, node);
      node.children.set(key, child);
      node = child;
    }
    const path = {
      bytes: new Uint8Array(reader.source.subarray(start, end)),
      node,
      read: this.#typedReaders.get(name) ?? this.#readDynamic,
      next: undefined,
    };
    this.#paths.set(decodeLatin1(text), path);
    return path;
  }
}

function listReader(readItem: BytesReader): (reader: ByteReader) => unknown[] {
  return (reader) => {
    const items: unknown[] = [];
    for (let left = reader.varint(); left > 0; left--) items.push(readItem(reader));
    return items;
  };
}

function tupleReader({ elements, names }: TupleType, rules: ReadingRules): BytesReader {
  const readers = elements.map((element) => bytesReader(element, rules));
  return (reader) => {
    const items = readers.map((read) => read(reader));
    return names ? Object.fromEntries(names.map((name, index) => [name, items[index]])) : items;
  };
}

/** It stays an array of pairs if a key repeats. */
function mapReader({ item, key }: MapType, rules: ReadingRules): BytesReader {
  const readPairs = listReader(tupleReader({ ...item, names: undefined }, rules));
  const isObject = rules.isInObject && unwrapType(key).kind === 'String';
  return (reader) => {
    const pairs = readPairs(reader) as [unknown, unknown][];
    const map = new Map(pairs);
    if (map.size < pairs.length) return pairs;
    return isObject && pairs.every(([name]) => typeof name === 'string') ? Object.fromEntries(map) : map;
  };
}

/** The bytes must be sound, as those of a column are. */
export function bytesReader(type: DataType, rules: ReadingRules): BytesReader {
  switch (type.kind) {
    case 'String':
      return stringReader(type, rules);
    case 'Integer':
      if (type.element === 'i64') return readInt64;
      return (reader) => narrowed(readValue(reader, type));
    case 'Bool':
      return (reader) => reader.uint8() !== 0;
    case 'Float':
      return type.width === 8 ? (reader) => reader.float64() : (reader) => reader.float32();
    case 'LowCardinality':
      return bytesReader(type.inner, rules);
    case 'Nullable': {
      const readPresent = bytesReader(type.inner, rules);
      return (reader) => (reader.uint8() ? null : readPresent(reader));
    }
    case 'Array':
      return listReader(bytesReader(type.item, rules));
    case 'Tuple':
      return tupleReader(type, rules);
    case 'Map':
      return mapReader(type, rules);
    case 'Variant':
      return variantReader(type, rules);
    case 'Dynamic':
      return dynamicReader(rules);
    case 'JSON': {
      const objects = new ObjectReader(type, rules);
      return (reader) => objects.read(reader);
    }
    case 'AggregateFunction':
      // A state has no length, and lies only where it takes the rest of the value.
      return (reader) => new Uint8Array(reader.bytes(reader.remaining));
    default: {
      const convert = rules.exporterOf(type);
      return (reader) => convert(readValue(reader, type));
    }
  }
}

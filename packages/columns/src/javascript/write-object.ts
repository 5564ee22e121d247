// JavaScript objects as values of the JSON type, written straight in the form that variants/members.ts describes.
import { ByteWriter, decodeLatin1, MergeTreeError, withContext } from '@mt/bytes';
import { MAX_JSON_DEPTH } from '@mt/kernels/internal';
import { isSet, type JsonReading } from '../json/reading.js';
import type { DataType, JsonType } from '../types/data-type.js';
import { nestedJsonType, skipTest } from '../types/semi-structured.js';
import { writeValue } from '../values/binary.js';
import type { Value } from '../values/value.js';
import { isPlainObject, type PlainObject, plainValue, unfit } from './plain-values.js';
import { type DynamicRules, DynamicWriter, type Site, type ValueWriter } from './write-dynamic.js';

export type ObjectRules = Pick<DynamicRules, 'importerOf'> & Pick<JsonReading, 'settings'>;

/** All that is known of a path, which is worked out once. */
interface Path extends Site {
  readonly name: string;
  /** As a String of RowBinary. */
  readonly bytes: Uint8Array;
  /** Its place among the typed paths, or -1. */
  readonly typedIndex: number;
  readonly isSkipped: boolean;
  /** Whether a typed path lies in the object there. */
  readonly holdsTyped: boolean;
  /** A character for each byte, so that it sorts as the bytes do. */
  readonly order: string;
  /** By key. */
  children?: Map<string, Path>;
  /** The number of the object that last had it, and its value and level there. */
  objectNumber: number;
  value: unknown;
  level: number;
}

function atPath(error: unknown, { name }: Pick<Path, 'name'>): unknown {
  return error instanceof MergeTreeError && error.name === 'TOO_DEEP_RECURSION'
    ? error
    : withContext(error, `At the path ${name}`);
}

class ObjectWriter {
  readonly #type: JsonType;
  readonly #rules: ObjectRules;
  readonly #isSkipped: (path: string) => boolean;
  readonly #paths = new Map<string, Path>();
  readonly #roots = new Map<string, Path>();
  readonly #typed: readonly { path: Path; type: DataType; convert: (value: unknown) => Value }[];
  readonly #dynamic: DynamicWriter;
  #objectNumber = 0;
  /** The untyped paths of the last object, as they came and in order. The next one most often has the same. */
  #given: Path[] = [];
  #sorted: readonly Path[] = [];
  #count = 0;
  #isSame = false;

  constructor(type: JsonType, rules: ObjectRules) {
    this.#type = type;
    this.#rules = rules;
    this.#isSkipped = skipTest(type, !isSet(rules, 'type_json_use_partial_match_to_skip_paths_by_regexp', true));
    this.#typed = type.typedPaths.map((typed) => ({
      path: this.#pathNamed(typed.name),
      type: typed.type,
      convert: rules.importerOf(typed.type),
    }));
    this.#dynamic = dynamicWriter(nestedJsonType(type), rules, true);
  }

  write(writer: ByteWriter, object: PlainObject, depth: number, level: number): void {
    const paths = this.#gatherAll(object, level + depth);
    writer.varint(this.#typed.length + paths.length);
    for (const typed of this.#typed) {
      writer.bytes(typed.path.bytes);
      writeValue(writer, typed.type, this.#typedValue(typed.path, typed.convert));
    }
    let index = 0;
    try {
      for (; index < paths.length; index++) {
        const path = paths[index];
        const { bytes } = path;
        const start = writer.extend(bytes.length);
        const { buffer } = writer;
        for (let place = 0; place < bytes.length; place++) buffer[start + place] = bytes[place];
        this.#dynamic.write(writer, path.value, depth, path.level - depth, path);
      }
    } catch (error) {
      throw atPath(error, paths[index]);
    }
  }

  #typedValue(path: Path, convert: (value: unknown) => Value): Value {
    try {
      return convert(path.objectNumber === this.#objectNumber ? path.value : undefined);
    } catch (error) {
      if (error instanceof MergeTreeError && isSet(this.#rules, 'type_json_skip_invalid_typed_paths'))
        return convert(undefined);
      throw atPath(error, path);
    }
  }

  /** Notes each value in its path, and gives the untyped ones in order. */
  #gatherAll(object: PlainObject, level: number): readonly Path[] {
    this.#objectNumber++;
    this.#count = 0;
    const sorted = this.#sorted;
    // If gathering fails, nothing is left that the next object could take for its own.
    this.#sorted = [];
    this.#isSame = sorted.length === this.#given.length;
    this.#gather(object, undefined, level + 1);
    this.#given.length = this.#count;
    this.#sorted =
      this.#isSame && this.#count === sorted.length
        ? sorted
        : this.#given.toSorted((left, right) => (left.order < right.order ? -1 : 1));
    return this.#sorted;
  }

  #gather(object: PlainObject, parent: Path | undefined, level: number): void {
    // As in a text, the innermost value is a level too.
    if (level >= MAX_JSON_DEPTH)
      throw new MergeTreeError('TOO_DEEP_RECURSION', `An object is nested more than ${MAX_JSON_DEPTH} levels deep`);
    if (parent) parent.children ??= new Map();
    const children = parent?.children ?? this.#roots;
    for (const key of Object.keys(object)) {
      const path = children.get(key) ?? this.#addChild(children, key, parent);
      let value = object[key];
      if (value === null || value === undefined) continue;
      if (path.typedIndex < 0) {
        if (path.isSkipped && !path.holdsTyped) continue;
        if (typeof value === 'object') value = this.#plain(value, path);
        if (isPlainObject(value)) {
          this.#gather(value, path, level + 1);
          continue;
        }
        if (path.isSkipped || value === null || value === undefined) continue;
      }
      this.#note(path, value, level);
    }
  }

  #plain(value: unknown, path: Path): unknown {
    try {
      return plainValue(value, false);
    } catch (error) {
      throw atPath(error, path);
    }
  }

  #note(path: Path, value: unknown, level: number): void {
    if (path.objectNumber === this.#objectNumber) {
      if (isSet(this.#rules, 'type_json_skip_duplicated_paths')) return;
      throw new MergeTreeError(
        'INCORRECT_DATA',
        `The object has the path ${path.name} twice. With type_json_skip_duplicated_paths = 1, the first is kept`,
      );
    }
    path.objectNumber = this.#objectNumber;
    path.value = value;
    path.level = level;
    if (path.typedIndex >= 0) return;
    this.#isSame &&= this.#given[this.#count] === path;
    this.#given[this.#count++] = path;
  }

  #addChild(children: Map<string, Path>, key: string, parent: Path | undefined): Path {
    const name = parent ? `${parent.name}.${key}` : key;
    if (!key.isWellFormed()) throw atPath(unfit(key, 'has half of a surrogate pair'), { name: name.toWellFormed() });
    const path = this.#paths.get(name) ?? this.#pathNamed(name);
    children.set(key, path);
    return path;
  }

  #pathNamed(name: string): Path {
    const writer = new ByteWriter(name.length + 1);
    writer.string(name);
    const bytes = writer.written();
    const path = {
      name,
      bytes,
      typedIndex: this.#type.typedPaths.findIndex((typed) => typed.name === name),
      isSkipped: this.#isSkipped(name),
      holdsTyped: this.#type.typedPaths.some((typed) => typed.name.startsWith(`${name}.`)),
      order: decodeLatin1(bytes.subarray(bytes.findIndex((byte) => byte < 0x80) + 1)),
      children: undefined,
      lastShape: 0,
      objectNumber: 0,
      value: undefined,
      level: 0,
    };
    this.#paths.set(name, path);
    return path;
  }
}

/** It takes what `isPlainObject`. */
export function objectWriterFor(type: JsonType, rules: ObjectRules): ValueWriter {
  // Objects in arrays have a writer of their own at each depth, so it is made only when needed.
  let objects: ObjectWriter | undefined;
  return (writer, object, depth, level) => {
    objects ??= new ObjectWriter(type, rules);
    objects.write(writer, object as PlainObject, depth, level);
  };
}

export function dynamicWriter(objectType: JsonType, rules: ObjectRules, isInObject: boolean): DynamicWriter {
  return new DynamicWriter({
    isInObject,
    objectType,
    hasNullableObjects: isSet(rules, 'schema_inference_make_json_columns_nullable'),
    writeObject: objectWriterFor(objectType, rules),
    importerOf: rules.importerOf,
  });
}

// JSON objects as values of the JSON type. All the members of a column's objects are read as one column.
import { decodeUtf8, encodeUtf8 } from '@mt/bytes';
import type { Arena } from '@mt/kernels';
import { JsonKind, kernels } from '@mt/kernels/internal';
import type { Column, DictionaryColumn, StringColumn } from '../column.js';
import { sortWithinArrays } from '../keys/sort.js';
import { toDictionary } from '../keys/to-dictionary.js';
import { fillRows, invertMask, offsetsOfMarked } from '../rows/masks.js';
import { maskToRows, rowsOfItems, sortByBucket } from '../rows/row-numbers.js';
import { takeNumbers, takeRows } from '../rows/take.js';
import { types } from '../types/constructors.js';
import type { DataType, JsonType } from '../types/data-type.js';
import { dynamicType, nestedJsonType, skipTest } from '../types/semi-structured.js';
import { columnValues, valueAt } from '../values/from-column.js';
import { columnFromValues } from '../values/to-column.js';
import { joinObjects } from '../variants/members.js';
import { readDynamic } from './dynamic.js';
import type { JsonValues } from './json-values.js';
import { isSet, type JsonReader, type JsonReading, withDefaults } from './reading.js';
import { jsonReader } from './typed.js';

const MAX_SHOWN_BYTES = 80;

/** The values in some objects, at any depth, and their paths. Each object's are in the order of their paths. */
interface Leaves {
  readonly offsets: Uint32Array;
  /** Its keys are distinct. */
  readonly paths: DictionaryColumn;
  readonly values: JsonValues;
}

const textAt = (column: Column, row: number): string => decodeUtf8(valueAt(column, types.String, row) as Uint8Array);

function sortedLeaves(objects: JsonValues, typedPaths: StringColumn, arena: Arena): Leaves {
  const { offsets, paths, values } = objects.leaves(typedPaths);
  const dictionary = toDictionary(paths, types.String, arena);
  const order = sortWithinArrays({ column: dictionary, type: types.String }, offsets, arena);
  return { offsets, paths: takeRows(dictionary, order, arena) as DictionaryColumn, values: values.take(order) };
}

/** Notes the objects that cannot be read, and the first reason. */
class Failures {
  readonly mask: Uint8Array;
  problem: string | undefined;
  #firstRow: number;

  constructor(objects: JsonValues, arena: Arena) {
    this.mask = invertMask(objects.maskOf(JsonKind.object, JsonKind.null, JsonKind.absent), arena);
    this.#firstRow = this.mask.indexOf(1);
    if (this.#firstRow >= 0) this.problem = 'it is no object';
  }

  add(row: number, describe: () => string): void {
    if (this.#firstRow < 0 || row < this.#firstRow) {
      this.problem = describe();
      this.#firstRow = row;
    }
    this.mask[row] = 1;
  }
}

function misfit(values: JsonValues, index: number, path: string, problem: string | undefined, type?: DataType): string {
  const shown = textAt(values.take(Uint32Array.of(index)).raw().column, 0).slice(0, MAX_SHOWN_BYTES);
  return `at the path ${path}, ${problem ?? `${shown} is not a value of ${type?.name}`}`;
}

class ObjectReader {
  readonly #type: JsonType;
  readonly #reading: JsonReading;
  readonly #typedPaths: StringColumn;
  readonly #typedReaders: readonly JsonReader[];
  readonly #isSkipped: (path: string) => boolean;

  constructor(type: JsonType, reading: JsonReading) {
    this.#type = type;
    this.#reading = {
      ...reading,
      isStrict: true,
      isField: false,
      kindsOf: undefined,
      objectType: nestedJsonType(type),
    };
    this.#typedPaths = columnFromValues(
      types.String,
      type.typedPaths.map(({ name }) => encodeUtf8(name)),
    ) as StringColumn;
    this.#typedReaders = type.typedPaths.map((path) => jsonReader(path.type, this.#reading));
    this.#isSkipped = skipTest(type, !isSet(reading, 'type_json_use_partial_match_to_skip_paths_by_regexp', true));
  }

  read(objects: JsonValues, arena: Arena): ReturnType<JsonReader> {
    const typedCount = this.#typedReaders.length;
    const failures = new Failures(objects, arena);
    const leaves = sortedLeaves(objects, this.#typedPaths, arena);
    const owners = rowsOfItems(leaves.offsets, arena);
    const { rows, starts } = sortByBucket(this.#routes(leaves, owners, failures, arena), typedCount + 2, arena);
    const routed = (route: number): Uint32Array => rows.subarray(starts[route], starts[route + 1]);
    const typed = this.#typedReaders.map((_, index) => {
      const nodes = arena.zeros(Uint32Array, objects.length);
      const [own, targets] = [leaves.values.nodes, owners].map((all) => takeNumbers(all, routed(index), arena));
      kernels.scatter.u32(own.byteOffset, targets.byteOffset, own.length, nodes.byteOffset);
      return this.#readTyped(index, objects.at(nodes), failures, arena);
    });
    const kept = routed(typedCount);
    const paths = takeRows(leaves.paths, kept, arena) as DictionaryColumn;
    const values = leaves.values.take(kept);
    const read = readDynamic(values, dynamicType(), this.#reading, arena, () => paths.indexes);
    for (const index of read.statuses ? maskToRows(read.statuses, arena) : [])
      failures.add(owners[kept[index]], () => misfit(values, index, textAt(paths, index), read.problem));
    const members = {
      offsets: offsetsOfMarked(leaves.offsets, fillRows(arena.zeros(Uint8Array, owners.length), kept, 1, arena), arena),
      paths: takeRows(paths.keys, paths.indexes, arena) as StringColumn,
      values: read.column as StringColumn,
    };
    const column = joinObjects({ typed, members }, this.#type, arena);
    return { ...withDefaults(column, failures.mask, this.#type, arena), problem: failures.problem };
  }

  /** For each leaf, the number of its typed path; or after those, one number to keep it and the next to drop it. */
  #routes({ paths, values }: Leaves, owners: Uint32Array, failures: Failures, arena: Arena): Uint32Array {
    const { typedPaths, skippedPaths, skippedPatterns } = this.#type;
    const keep = typedPaths.length;
    const byPath = arena.array(Uint32Array, paths.keys.length).fill(keep);
    if (keep + skippedPaths.length + skippedPatterns.length > 0) {
      for (const [key, bytes] of columnValues(paths.keys, types.String).entries()) {
        const path = decodeUtf8(bytes as Uint8Array);
        const index = typedPaths.findIndex(({ name }) => name === path);
        byPath[key] = index >= 0 ? index : keep + Number(this.#isSkipped(path));
      }
    }
    const { indexes } = paths;
    const routes = takeNumbers(byPath, indexes, arena);
    const isNull = values.maskOf(JsonKind.null);
    const skipsRepeats = isSet(this.#reading, 'type_json_skip_duplicated_paths');
    for (let leaf = 0; leaf < routes.length; leaf++) {
      const isRepeat = leaf > 0 && indexes[leaf] === indexes[leaf - 1] && owners[leaf] === owners[leaf - 1];
      if (isRepeat && !skipsRepeats && routes[leaf] <= keep)
        failures.add(
          owners[leaf],
          () =>
            `it has the path ${textAt(paths, leaf)} twice. With type_json_skip_duplicated_paths = 1, the first is kept`,
        );
      if (isRepeat || isNull[leaf]) routes[leaf] = keep + 1;
    }
    return routes;
  }

  #readTyped(index: number, values: JsonValues, failures: Failures, arena: Arena): Column {
    const { name, type } = this.#type.typedPaths[index];
    const { column, statuses, problem } = this.#typedReaders[index](values, arena);
    if (!statuses) return column;
    if (!isSet(this.#reading, 'type_json_skip_invalid_typed_paths'))
      for (const row of maskToRows(statuses, arena)) failures.add(row, () => misfit(values, row, name, problem, type));
    return withDefaults(column, statuses, type, arena).column;
  }
}

export function objectReader(type: JsonType, reading: JsonReading): JsonReader {
  const reader = new ObjectReader(type, reading);
  return (objects, arena) => reader.read(objects, arena);
}

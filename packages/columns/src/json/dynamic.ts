// JSON values as a Variant or a Dynamic: the rows of each type are read together.

import type { Arena } from '@mt/kernels';
import { JsonKind } from '@mt/kernels/internal';
import type { Column } from '../column.js';
import { bothMasks, fillRows, invertMask } from '../rows/masks.js';
import { replaceRows } from '../rows/replace.js';
import { maskToRows, sortByBucket } from '../rows/row-numbers.js';
import { type SomeRows, spreadRows } from '../rows/spread.js';
import { takeNumbers, takeRows } from '../rows/take.js';
import type { DataType, DynamicType, VariantType } from '../types/data-type.js';
import { inParsingOrder } from '../types/parsing-order.js';
import { isDateOrTime, isNullable, isTagged, unwrapType } from '../types/predicates.js';
import { MAX_DYNAMIC_DEPTH, tooDeep } from '../values/semi-structured.js';
import { type Alternative, joinTagged, tagColumn } from '../variants/tagged.js';
import { joinContainers } from './containers.js';
import type { JsonValues } from './json-values.js';
import {
  allowsMixedArrays,
  failedMask,
  failOnAnyItem,
  isSet,
  type JsonReader,
  type JsonReading,
  type TypedValues,
} from './reading.js';
import { shapesOf, typeOfShape } from './shapes.js';
import { jsonReader } from './typed.js';

const { bool, int64, uint64, float, string, array, object } = JsonKind;

function readContainers(
  values: JsonValues,
  areObjects: boolean,
  type: DynamicType,
  reading: JsonReading,
  arena: Arena,
): TypedValues {
  const members = areObjects ? values.members() : undefined;
  const { offsets, values: entries } = members ?? values.items();
  const read = readDynamic(entries, type, { ...reading, depth: (reading.depth ?? 0) + 1 }, arena);
  const { column, declined } = joinContainers(offsets, members?.keys.texts().column, read.column, reading, arena);
  const failed = arena.zeros(Uint8Array, values.length);
  failOnAnyItem(failed, offsets, read.statuses, arena);
  const rows = maskToRows(declined, arena);
  if (rows.length === 0) return { column, statuses: failed, problem: read.problem };
  const objects = readDynamic(values.take(rows), type, { ...reading, isField: false }, arena);
  fillRows(
    failed,
    takeNumbers(rows, maskToRows(failedMask(objects.statuses, rows.length, arena), arena), arena),
    1,
    arena,
  );
  return {
    column: replaceRows(column, rows, objects.column, arena),
    statuses: failed,
    problem: read.problem ?? objects.problem,
  };
}

/** Why values of a shape have no type, if so. */
function problemOf(leaf: DataType | undefined, depth: number, reading: JsonReading): string | undefined {
  if (!leaf) return 'a number does not fit in 64 bits';
  const isIncomplete = leaf.kind === 'Nothing' && depth > 0;
  return isIncomplete && !isSet(reading, 'input_format_json_infer_incomplete_types_as_strings', true)
    ? 'an array has no item that tells its type, and input_format_json_infer_incomplete_types_as_strings is off'
    : undefined;
}

/** `pathsOf` numbers the path of each value, if they are not all of one. */
export function readDynamic(
  values: JsonValues,
  type: DynamicType,
  reading: JsonReading,
  arena: Arena,
  pathsOf?: () => Uint32Array,
  findsTimes = isSet(reading, 'input_format_try_infer_dates', true) ||
    isSet(reading, 'input_format_try_infer_datetimes', true),
): TypedValues {
  const { shapes, numbers } = shapesOf(values, reading, findsTimes, pathsOf, arena);
  const buckets = sortByBucket(numbers, shapes.length, arena);
  const [failed, badTimes] = [0, 1].map(() => arena.zeros(Uint8Array, values.length));
  const sets: SomeRows[] = [];
  let problem: string | undefined;
  for (const [index, { leaf, ...shape }] of shapes.entries()) {
    const rows = buckets.rows.subarray(buckets.starts[index], buckets.starts[index + 1]);
    const depth = (reading.depth ?? 0) + shape.depth;
    if (depth > MAX_DYNAMIC_DEPTH) throw tooDeep();
    const refusal = problemOf(leaf, shape.depth, reading);
    if (refusal && rows.length > 0) {
      fillRows(failed, rows, 1, arena);
      problem ??= refusal;
    }
    const inner = leaf && typeOfShape({ ...shape, leaf }, reading);
    if (!inner || rows.length === 0) continue;
    const goesByEntries =
      leaf.kind === 'JSON' ? reading.isField : leaf.kind === 'Dynamic' && !allowsMixedArrays(reading);
    const read = goesByEntries
      ? readContainers(values.take(rows), shape.depth === 0, type, reading, arena)
      : jsonReader(inner, { ...reading, depth, isStrict: true, kindsOf: undefined })(values.take(rows), arena);
    sets.push({ rows, column: goesByEntries ? read.column : tagColumn(read.column, inner, type, arena) });
    problem ??= read.problem;
    if (read.statuses)
      fillRows(
        isDateOrTime(leaf) ? badTimes : failed,
        takeNumbers(rows, maskToRows(read.statuses, arena), arena),
        1,
        arena,
      );
  }
  let column: Column = spreadRows(sets, values.length, type, arena);
  // In some zones, a time near an end of its type's range lies outside it. It stays text.
  const texts = maskToRows(badTimes, arena);
  if (texts.length > 0)
    column = replaceRows(
      column,
      texts,
      readDynamic(values.take(texts), type, reading, arena, undefined, false).column,
      arena,
    );
  return { column, statuses: failed.includes(1) ? failed : undefined, problem };
}

export function dynamicReader(type: DynamicType, reading: JsonReading): JsonReader {
  return (values, arena) => readDynamic(values, type, reading, arena);
}

const ALL_KINDS = Object.values(JsonKind);

/** The kinds of value that a type takes as they are, with no conversion. */
function ownKinds(outer: DataType): readonly number[] {
  const { kind } = unwrapType(outer);
  if (isTagged(outer) || isNullable(outer)) return ALL_KINDS;
  if (kind === 'Bool') return [bool];
  if (kind === 'Integer') return [int64, uint64];
  if (kind === 'Float' || kind === 'Decimal') return [int64, uint64, float];
  if (kind === 'Array') return [array];
  if (kind === 'Tuple') return [array, object];
  return kind === 'Map' || kind === 'JSON' ? [object] : [string];
}

/** No float is cut to make an integer, and no number becomes a Bool. */
function convertedKinds({ kind }: DataType): readonly number[] {
  if (kind === 'Bool') return [bool];
  return kind === 'Integer' ? ALL_KINDS.filter((each) => each !== float) : ALL_KINDS;
}

/** A value takes the first type that holds it as it is, or else the first that it converts to. */
export function variantReader(type: VariantType, reading: JsonReading): JsonReader {
  const ordered = inParsingOrder(type.variants).filter(({ kind }) => kind !== 'AggregateFunction');
  const attempts = [ownKinds, convertedKinds].flatMap((kindsOf) =>
    ordered.map((inner) => ({
      inner,
      kinds: kindsOf(inner),
      read: jsonReader(inner, { ...reading, isStrict: true, kindsOf }),
    })),
  );
  return (values, arena) => {
    const left = invertMask(values.maskOf(JsonKind.absent, JsonKind.null), arena);
    const alternatives: Alternative[] = [];
    for (const { inner, kinds, read } of attempts) {
      const tried = maskToRows(bothMasks(left, values.maskOf(...kinds), arena), arena);
      if (tried.length === 0) continue;
      const { column, statuses } = read(values.take(tried), arena);
      const good = statuses && maskToRows(statuses, arena, true);
      const rows = good ? takeNumbers(tried, good, arena) : tried;
      alternatives.push({ type: inner, rows, column: good ? takeRows(column, good, arena) : column });
      fillRows(left, rows, 0, arena);
    }
    return {
      column: joinTagged(alternatives, values.length, type, arena),
      statuses: left.includes(1) ? left : undefined,
    };
  };
}

// JSON values as a Variant or a Dynamic: the rows of each type are read together.
import type { Arena } from '@mt/kernels';
import { JsonKind } from '@mt/kernels/internal';
import type { Column } from '../column.js';
import { bothMasks, fillRows, invertMask } from '../rows/masks.js';
import { replaceRows } from '../rows/replace.js';
import { maskToRows, sortByBucket } from '../rows/row-numbers.js';
import { takeNumbers, takeRows } from '../rows/take.js';
import type { DataType, DynamicType, VariantType } from '../types/data-type.js';
import { inParsingOrder } from '../types/parsing-order.js';
import { isDateOrTime, unwrapType } from '../types/predicates.js';
import { MAX_DYNAMIC_DEPTH, tooDeep } from '../values/semi-structured.js';
import { type Alternative, joinTagged } from '../variants/tagged.js';
import type { JsonValues } from './json-values.js';
import { isSet, type JsonReader, type JsonReading, type TypedValues } from './reading.js';
import { shapesOf, typeOfShape } from './shapes.js';
import { jsonReader } from './typed.js';

const { bool, int64, uint64, float, string, array, object } = JsonKind;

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
  const alternatives: Alternative[] = [];
  let problem: string | undefined;
  for (const [index, { leaf, ...shape }] of shapes.entries()) {
    const rows = buckets.rows.subarray(buckets.starts[index], buckets.starts[index + 1]);
    const depth = (reading.depth ?? 0) + shape.depth;
    if (depth > MAX_DYNAMIC_DEPTH) throw tooDeep();
    if (!leaf) {
      fillRows(failed, rows, 1, arena);
      problem ??= 'an integer does not fit in 64 bits';
    }
    const inner = leaf && typeOfShape({ ...shape, leaf });
    if (!inner || rows.length === 0) continue;
    const read = jsonReader(inner, { ...reading, depth, isStrict: true })(values.take(rows), arena);
    alternatives.push({ type: inner, rows, column: read.column });
    problem ??= read.problem;
    if (read.statuses)
      fillRows(
        isDateOrTime(leaf) ? badTimes : failed,
        takeNumbers(rows, maskToRows(read.statuses, arena), arena),
        1,
        arena,
      );
  }
  let column: Column = joinTagged(alternatives, values.length, type, arena);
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

/** The kinds of value that a type takes as they are, with no conversion. */
function ownKinds(outer: DataType): number[] {
  const { kind } = unwrapType(outer);
  if (kind === 'Bool') return [bool];
  if (kind === 'Integer') return [int64, uint64];
  if (kind === 'Float' || kind === 'Decimal') return [int64, uint64, float];
  if (kind === 'Array') return [array];
  if (kind === 'Tuple') return [array, object];
  return kind === 'Map' || kind === 'JSON' ? [object] : [string];
}

/** A value takes the first type that holds it as it is, or else the first that it converts to. */
export function variantReader(type: VariantType, reading: JsonReading): JsonReader {
  const ordered = inParsingOrder(type.variants).filter(({ kind }) => kind !== 'AggregateFunction');
  const readers = ordered.map((inner) => jsonReader(inner, { ...reading, isStrict: true }));
  return (values, arena) => {
    const left = invertMask(values.maskOf(JsonKind.absent, JsonKind.null), arena);
    const alternatives: Alternative[] = [];
    for (const converts of [false, true]) {
      for (const [index, inner] of ordered.entries()) {
        // No float is cut to make an integer.
        const kinds = converts
          ? [bool, int64, uint64, ...(inner.kind === 'Integer' ? [] : [float]), string, array, object]
          : ownKinds(inner);
        const tried = maskToRows(bothMasks(left, values.maskOf(...kinds), arena), arena);
        if (tried.length === 0) continue;
        const { column, statuses } = readers[index](values.take(tried), arena);
        const good = statuses && maskToRows(statuses, arena, true);
        const rows = good ? takeNumbers(tried, good, arena) : tried;
        alternatives.push({ type: inner, rows, column: good ? takeRows(column, good, arena) : column });
        fillRows(left, rows, 0, arena);
      }
    }
    return {
      column: joinTagged(alternatives, values.length, type, arena),
      statuses: left.includes(1) ? left : undefined,
    };
  };
}

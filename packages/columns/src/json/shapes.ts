// The types that JSON values take in a Dynamic. A kernel tells each value's shape: see assembly/json/shapes.ts.
import type { Arena } from '@mt/kernels';
import { JsonLeaf, SHAPE_DEPTH_SHIFT } from '@mt/kernels/internal';
import type { FixedColumn } from '../column.js';
import { toDictionary } from '../keys/to-dictionary.js';
import { arrayType, dateTime64Type, nullableType, types } from '../types/constructors.js';
import type { DataType } from '../types/data-type.js';
import { isDateOrTime, unwrapType } from '../types/predicates.js';
import { dynamicType, jsonType, nestedJsonType } from '../types/semi-structured.js';
import type { JsonValues } from './json-values.js';
import { isSet, type JsonReading } from './reading.js';

export interface Shape {
  /** How many arrays lie around the leaves. */
  readonly depth: number;
  /** Nothing, for NULL and where only NULLs and empty arrays lie. Absent for an integer that no type holds. */
  readonly leaf: DataType | undefined;
  readonly hasNulls: boolean;
}

const FINE_TIME = dateTime64Type(9);
const TIME_ORDER = ['Date', 'DateTime', 'DateTime64', 'String'];

function textType(leaves: number, reading: JsonReading): DataType {
  const findsTimes = isSet(reading, 'input_format_try_infer_datetimes', true);
  const isFine = leaves & JsonLeaf.fineTime || isSet(reading, 'input_format_try_infer_datetimes_only_datetime64');
  if (leaves & JsonLeaf.string) return types.String;
  if (!(leaves & (JsonLeaf.time | JsonLeaf.fineTime)) && isSet(reading, 'input_format_try_infer_dates', true))
    return types.Date;
  return findsTimes ? (isFine ? FINE_TIME : types.DateTime) : types.String;
}

function leafType(leaves: number, reading: JsonReading): DataType | undefined {
  if (leaves & JsonLeaf.mixed) return dynamicType();
  if (leaves & JsonLeaf.huge) return undefined;
  if (leaves & JsonLeaf.object) return reading.objectType ?? nestedJsonType(jsonType());
  if (leaves & JsonLeaf.bool) return types.Bool;
  if (leaves & JsonLeaf.float) return types.Float64;
  if (leaves & JsonLeaf.unsigned) return types.UInt64;
  if (leaves & JsonLeaf.integer) return types.Int64;
  return leaves > JsonLeaf.null ? textType(leaves, reading) : types.Nothing;
}

/** Gives `undefined` for NULL. As in ClickHouse, an array with nothing in it is taken to be of strings. */
export function typeOfShape(
  { depth, leaf, hasNulls }: Shape & { readonly leaf: DataType },
  reading: JsonReading,
): DataType | undefined {
  if (depth === 0) return leaf.kind === 'Nothing' ? undefined : leaf;
  const item = leaf.kind === 'Nothing' ? types.String : leaf;
  const isOptional =
    item.kind === 'JSON' ? isSet(reading, 'schema_inference_make_json_columns_nullable') : !reading.isField;
  let type = item.kind !== 'Dynamic' && (hasNulls || isOptional) ? nullableType(item) : item;
  for (let level = 0; level < depth; level++) type = arrayType(type);
  return type;
}

/** Whether a value of one shape may as well take the type of another, since nothing of it is lost. */
function fitsIn(shape: Shape, wider: Shape): boolean {
  const [own, other] = [shape.leaf, wider.leaf].map((leaf) => leaf && unwrapType(leaf));
  if (!own || !other || other.kind === 'Nothing') return false;
  if (own.kind === 'Nothing' && shape.depth > 0) {
    const holdsNulls = shape.depth === wider.depth && (other.kind !== 'JSON' || wider.hasNulls);
    return shape.hasNulls ? holdsNulls : shape.depth <= wider.depth;
  }
  return (
    shape.depth === wider.depth && isDateOrTime(own) && TIME_ORDER.indexOf(own.kind) < TIME_ORDER.indexOf(other.kind)
  );
}

/** Gives a value whose type is in doubt, such as `[]` or a date, one that its path has had in an earlier row. */
function followEarlier(numbers: Uint32Array, shapes: readonly Shape[], paths: Uint32Array): void {
  const seen = new Map<number, number[]>();
  const chosen: Int32Array[] = shapes.map(() => new Int32Array());
  const choose = (number: number, path: number): number => {
    const earlier = seen.get(path) ?? [];
    seen.set(path, [...earlier, number]);
    return earlier.find((other) => fitsIn(shapes[number], shapes[other])) ?? number;
  };
  for (let row = 0; row < numbers.length; row++) {
    const number = numbers[row];
    const path = paths[row];
    if (path >= chosen[number].length) {
      const longer = new Int32Array(path * 2 + 1).fill(-1);
      longer.set(chosen[number]);
      chosen[number] = longer;
    }
    if (chosen[number][path] < 0) chosen[number][path] = choose(number, path);
    numbers[row] = chosen[number][path];
  }
}

/** The shapes that occur, and the number of each value's. `pathsOf` numbers the path of each, if they are not all of one. */
export function shapesOf(
  values: JsonValues,
  reading: JsonReading,
  findsTimes: boolean,
  pathsOf: (() => Uint32Array) | undefined,
  arena: Arena,
): { shapes: Shape[]; numbers: Uint32Array } {
  const { keys, indexes } = toDictionary(values.shapes(findsTimes), types.UInt32, arena);
  const shapes = Array.from((keys as FixedColumn<Uint32Array>).data, (shape) => ({
    depth: shape >>> SHAPE_DEPTH_SHIFT,
    leaf: leafType(shape % 2 ** SHAPE_DEPTH_SHIFT, reading),
    hasNulls: (shape & JsonLeaf.null) !== 0,
  }));
  if (!reading.isField && shapes.some((shape) => shapes.some((wider) => fitsIn(shape, wider))))
    followEarlier(indexes, shapes, pathsOf?.() ?? arena.zeros(Uint32Array, indexes.length));
  return { shapes, numbers: indexes };
}

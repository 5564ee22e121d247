// The geometry types. Each is points inside some levels of arrays.
import { type DataType, parseType, type Value, type VariantType } from '@mt/columns';
import { tagValue } from '@mt/columns/internal';
import type { Call } from '../define/call.js';

export type Point = readonly [x: number, y: number];
export type Coordinates = Point | readonly Coordinates[];

/** The levels of arrays around the points. */
export const SHAPE_LEVELS = {
  Point: 0,
  Ring: 1,
  LineString: 1,
  Polygon: 2,
  MultiLineString: 2,
  MultiPolygon: 3,
} as const;
export type ShapeName = keyof typeof SHAPE_LEVELS;

export interface Shape {
  readonly name: ShapeName;
  readonly coordinates: Coordinates;
}

/** What an array with no geometry's name stands for, by its levels. */
const UNNAMED_SHAPES: readonly ShapeName[] = ['Point', 'Ring', 'Polygon', 'MultiPolygon'];

function levelsOf(type: DataType): number {
  if (type.kind === 'Array') return levelsOf(type.item) + 1;
  const isPoint =
    type.kind === 'Tuple' && type.elements.length === 2 && type.elements.every(({ name }) => name === 'Float64');
  return isPoint ? 0 : Number.NaN;
}

/** The shape of the call's first argument. */
export function shapeNameOf(call: Call): ShapeName {
  const type = call.expect(0, (each) => levelsOf(each) < UNNAMED_SHAPES.length, 'a geometry');
  return type.alias && Object.hasOwn(SHAPE_LEVELS, type.alias)
    ? (type.alias as ShapeName)
    : UNNAMED_SHAPES[levelsOf(type)];
}

export function asGeometry({ name, coordinates }: Shape): Value {
  return tagValue(parseType('Geometry') as VariantType, { type: parseType(name), value: coordinates });
}

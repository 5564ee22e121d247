// Distances on the Earth, and the geohashes of an area.
import { claimMemory, spend } from '@mt/bytes';
import { types } from '@mt/columns';
import { ARC_TABLE_STEPS, GEO_TABLE_STEPS, scalars } from '@mt/kernels/internal';
import { isIntegerOrFloat } from '../arithmetic/number-types.js';
import type { Call } from '../define/call.js';
import type { FunctionDefinition, Implementation } from '../define/definition.js';
import { BadValue, formula, ofType, parameter } from '../define/formula.js';
import { once } from '../define/once.js';
import { bindScalar } from '../define/scalar.js';
import { encodeGeohash } from '../math/geometry.js';
import { STRINGS } from '../strings/text.js';

const { cos, PI } = Math;
/** Of the sphere that has the area of WGS 84. */
const DIAMETER_METRES = 2 * 6371007.180918475;
const MAX_GEOHASHES = 10_000_000;
const MAX_GEOHASH_LETTERS = 12;
const GEOHASH_BYTES = 64;
const GEOHASH_STEPS = 1024;

const COORDINATE = parameter<number>('a number', isIntegerOrFloat);
const FLOAT = ofType<number>('Float32', 'Float64');

/** The length of a degree to the north and to the east, at a latitude in radians. */
interface Shape {
  readonly diameter: number;
  north(latitude: number): number;
  east(latitude: number): number;
}

function sphere(diameter: number, degree: number): Shape {
  return { diameter, north: () => degree, east: (latitude) => degree * cos(latitude) };
}

const WGS_84: Shape = {
  diameter: DIAMETER_METRES,
  north: (latitude) => 111132.09 - 566.05 * cos(2 * latitude) + 1.2 * cos(4 * latitude),
  east: (latitude) => 111415.13 * cos(latitude) - 94.55 * cos(3 * latitude) + 0.12 * cos(5 * latitude),
};

function tableOf({ diameter, north, east }: Shape): Float64Array {
  const steps = (count: number): number[] => Array.from({ length: count + 1 }, (_, step) => step);
  const latitudes = steps(GEO_TABLE_STEPS).map((step) => step * (PI / GEO_TABLE_STEPS) - PI / 2);
  return Float64Array.from([
    ...steps(GEO_TABLE_STEPS).map((step) => cos((2 * PI * step) / GEO_TABLE_STEPS)),
    ...steps(ARC_TABLE_STEPS).map((step) => Math.asin(Math.sqrt(step / ARC_TABLE_STEPS))),
    ...latitudes.map((latitude) => north(latitude) ** 2),
    ...latitudes.map((latitude) => east(latitude) ** 2),
    diameter,
  ]);
}

function distance(name: string, description: string, shape: Shape): FunctionDefinition {
  const doubles = once(() => tableOf(shape));
  const singles = once(() => Float32Array.from(doubles()));
  const bind = (call: Call): Implementation => {
    const allowsDouble = call.context.settings?.geo_distance_returns_float64_on_float64_arguments ?? true;
    const isDouble = allowsDouble && call.types.some((type) => type.name === 'Float64');
    return bindScalar(
      call,
      [COORDINATE, COORDINATE, COORDINATE, COORDINATE],
      isDouble ? types.Float64 : types.Float32,
      (...degrees) =>
        isDouble ? scalars.earthDistance64(...degrees, doubles()) : scalars.earthDistance32(...degrees, singles()),
    );
  };
  return { name, description, arity: 4, bind };
}

/** The middle of each step that a range touches, on an axis from `-most` to `most`. */
function stepsOver(
  low: number,
  high: number,
  most: number,
  bitCount: number,
): { count: number; at(step: number): number } {
  const size = (most * 2) / 2 ** bitCount;
  const first = Math.floor(Math.min(Math.max(low, -most), most) / size);
  const count = Math.ceil(Math.min(Math.max(high, -most), most) / size) - first;
  return { count, at: (step) => (first + step + 0.5) * size };
}

function geohashesInBox(west: number, south: number, east: number, north: number, precision: number): string[] {
  if (!(west <= east && south <= north)) return [];
  const letters = precision === 0 ? MAX_GEOHASH_LETTERS : Math.min(precision, MAX_GEOHASH_LETTERS);
  const columns = stepsOver(west, east, 180, Math.ceil((letters * 5) / 2));
  const rows = stepsOver(south, north, 90, Math.floor((letters * 5) / 2));
  const length = Math.max(columns.count * rows.count, 1);
  if (length > MAX_GEOHASHES)
    throw new BadValue(`the box has ${length} cells, and the most is ${MAX_GEOHASHES}`, 'TOO_LARGE_ARRAY_SIZE');
  claimMemory(length * GEOHASH_BYTES);
  const height = Math.max(rows.count, 1);
  return Array.from({ length }, (_, cell) => {
    spend(GEOHASH_STEPS);
    return encodeGeohash(columns.at(Math.floor(cell / height)), rows.at(cell % height), letters);
  });
}

export const earthFunctions = (): FunctionDefinition[] => [
  distance(
    'greatCircleDistance',
    'The metres between two longitudes and latitudes, on a sphere.',
    sphere(DIAMETER_METRES, (DIAMETER_METRES * PI) / 360),
  ),
  distance('greatCircleAngle', 'The degrees between two longitudes and latitudes.', sphere(360 / PI, 1)),
  distance('geoDistance', 'The metres between two longitudes and latitudes, on the ellipsoid WGS 84.', WGS_84),
  formula(
    'geohashesInBox',
    'The geohashes of a length that cover a box.',
    [FLOAT, FLOAT, FLOAT, FLOAT, ofType<number>('UInt8')],
    STRINGS,
    geohashesInBox,
  ),
];

// Points on a plane and on the Earth, and curves that fill space.

import type { FixedType } from '@mt/columns';
import {
  type Column,
  fixedColumn,
  flatten,
  isSigned,
  repeatValue,
  type TupleColumn,
  type TupleType,
  tupleColumn,
  tupleType,
  types,
  withoutLowCardinality,
} from '@mt/columns';
import { bothMasks, invertMask } from '@mt/columns/internal';
import type { Arena } from '@mt/kernels';
import { scalars } from '@mt/kernels/internal';
import { isIntegerOrFloat } from '../arithmetic/number-types.js';
import type { Call } from '../define/call.js';
import { castTo } from '../define/casts.js';
import type { FunctionDefinition, Implementation, Run } from '../define/definition.js';
import { MANY } from '../define/definition.js';
import type { Parameter } from '../define/formula.js';
import {
  ANY,
  arrayOf,
  bindFormula,
  checkParameters,
  formula,
  INTEGER,
  NUMBER,
  ofType,
  optional,
  parameter,
  TEXT,
} from '../define/formula.js';
import { columnOf } from '../define/scalar.js';
import type { Numeric } from '../vectors/numbers.js';
import { dataOf } from '../vectors/numbers.js';

const GEOHASH = '0123456789bcdefghjkmnpqrstuvwxyz';
const MAX_GEOHASH_LETTERS = 12;
const MAX_DIMENSIONS = 8;

type Point = readonly number[];

const POINT = parameter<Point>(
  'a point',
  (type) => type.kind === 'Tuple' && type.elements.length === 2 && type.elements.every(isIntegerOrFloat),
  (point) => (point as Numeric[]).map(Number),
);
const RING = arrayOf(POINT);
const UNSIGNED = parameter(
  'an unsigned integer',
  (type) => INTEGER.test(type) && !isSigned(type as FixedType),
  (value) => BigInt(value as Numeric),
);

/** A ray from the point crosses the edge of a ring that holds it an odd number of times. */
function isInRing([x, y]: Point, ring: readonly Point[]): boolean {
  let isInside = false;
  for (const [index, [toX, toY]] of ring.entries()) {
    const [fromX, fromY] = ring.at(index - 1) as Point;
    if (fromY > y !== toY > y && x < fromX + ((y - fromY) * (toX - fromX)) / (toY - fromY)) isInside = !isInside;
  }
  return isInside;
}

function bindConstantRings(call: Call): Implementation {
  const { elements } = call.expect(0, POINT.test, POINT.expected) as TupleType;
  const casts = elements.map((element) => castTo(call, withoutLowCardinality(element), types.Float64));
  const rings = call.args.slice(1).map(({ constant }) => constant as Numeric[][]);
  const corners = rings.map((ring) => Float64Array.from([...ring, ...ring.slice(0, 1)].flat(), Number));
  const run: Run = ([points], rowCount, arena) => {
    const [x, y] = (points as TupleColumn).elements.map((element, axis) => casts[axis](flatten(element, arena), arena));
    const masks = corners.map(
      (ring, index) =>
        dataOf(columnOf(scalars.isInRing(x, y, ring, rings[index].length), types.UInt8, rowCount, arena)) as Uint8Array,
    );
    return fixedColumn(masks.reduce((inside, hole) => bothMasks(inside, invertMask(hole, arena), arena)));
  };
  return { type: types.UInt8, run };
}

/** The shape is a ring and its holes, as arguments or as an array; or polygons, likewise. */
function bindPolygonTest(call: Call): Implementation {
  const inPolygon = (point: Point, [outer = [], ...holes]: Point[][]): boolean =>
    isInRing(point, outer) && !holes.some((hole) => isInRing(point, hole));
  if (call.args.slice(1).every(({ type, constant }) => RING.test(type) && constant !== undefined))
    return bindConstantRings(call);
  if (RING.test(call.types[1]))
    return bindFormula<Parameter<unknown>[]>(call, [POINT, RING], types.UInt8, (point, ...rings) =>
      inPolygon(point as Point, rings as Point[][]),
    );
  const areNested = !arrayOf(RING).test(call.types[1]);
  return bindFormula<Parameter<unknown>[]>(
    call,
    [POINT, areNested ? arrayOf(arrayOf(RING)) : arrayOf(RING)],
    types.UInt8,
    (point, ...shapes) =>
      ((areNested ? shapes.flat() : shapes) as Point[][][]).some((polygon) => inPolygon(point as Point, polygon)),
  );
}

function bindEllipseTest(call: Call): Implementation {
  if (call.args.length % 4 !== 2)
    throw call.error('NUMBER_OF_ARGUMENTS_DOESNT_MATCH', 'a point takes two numbers, and each ellipse four');
  return bindFormula<Parameter<number>[]>(call, [ofType('Float64')], types.UInt8, (x, y, ...numbers) =>
    numbers.some(
      (_, at) =>
        at % 4 === 0 &&
        ((x - numbers[at]) / numbers[at + 2]) ** 2 + ((y - numbers[at + 1]) / numbers[at + 3]) ** 2 <= 1,
    ),
  );
}

/** Each bit halves the range of the longitude or, in turn, the latitude. `choose` says whether to keep the upper half. */
function bisect(bitCount: number, choose: (middle: number, axis: number, index: number) => boolean): number[] {
  const centre = [0, 0];
  for (let index = 0; index < bitCount; index++) {
    const axis = index % 2;
    centre[axis] += ((choose(centre[axis], axis, index) ? 1 : -1) * (axis === 0 ? 90 : 45)) / 2 ** (index >> 1);
  }
  return centre;
}

export function encodeGeohash(longitude: number, latitude: number, precision = 0): string {
  let bits = '';
  bisect((precision > 0 && precision < MAX_GEOHASH_LETTERS ? precision : MAX_GEOHASH_LETTERS) * 5, (middle, axis) => {
    bits += Number((axis === 0 ? longitude : latitude) >= middle);
    return bits.endsWith('1');
  });
  return bits.replace(/.{5}/g, (letter) => GEOHASH[Number.parseInt(letter, 2)]);
}

function decodeGeohash(text: string): number[] {
  const letters = [...text.slice(0, MAX_GEOHASH_LETTERS)].map((letter) => GEOHASH.indexOf(letter));
  return bisect(
    letters.length * 5,
    (_, __, index) => ((letters[Math.floor(index / 5)] >> (4 - (index % 5))) & 1) === 1,
  );
}

/** With a tuple of ratios first, each number's bits are first spread that far apart. */
function bindMortonEncoding(call: Call): Implementation {
  const ratios = call.types[0].kind === 'Tuple' ? (call.constant(0) as Numeric[]).map(Number) : undefined;
  const count = call.args.length - Number(ratios !== undefined);
  if (count === 0) throw call.illegalTypes();
  if (
    count > MAX_DIMENSIONS ||
    (ratios && (ratios.length !== count || ratios.some((ratio) => !(ratio >= 1 && ratio <= MAX_DIMENSIONS))))
  )
    throw call.error(
      'ARGUMENT_OUT_OF_BOUND',
      `there may be ${MAX_DIMENSIONS} numbers, each with a ratio from 1 to ${MAX_DIMENSIONS}`,
    );
  checkParameters(call, ratios ? [ANY, UNSIGNED] : [UNSIGNED]);
  const run: Run = (columns, rowCount, arena) =>
    columns.slice(-count).reduce<Column>(
      (code, numbers, axis) => {
        const ratio = ratios?.[axis] ?? 1;
        const expanded = moveBits(numbers, 0, ratio, ratio - 1, false, arena);
        return moveBits(expanded, code, count, axis, false, arena);
      },
      repeatValue(types.UInt64, rowCount, 0n),
    );
  return { type: types.UInt64, run };
}

function moveBits(
  numbers: Column,
  others: Column | 0,
  stride: number,
  first: number,
  gathers: boolean,
  arena: Arena,
): Column {
  return columnOf(scalars.spreadBits(numbers, others, stride, first, gathers), types.UInt64, numbers.length, arena);
}

function bindMortonDecoding(call: Call): Implementation {
  const shape = call.constant(0);
  const ratios = Array.isArray(shape)
    ? shape.map(Number)
    : new Array<number>(Math.max(0, Math.min(call.constantInteger(0), MAX_DIMENSIONS + 1))).fill(1);
  if ([ratios.length, ...ratios].some((size) => !(size >= 1 && size <= MAX_DIMENSIONS)))
    throw call.error('ARGUMENT_OUT_OF_BOUND', `sizes and ratios must be from 1 to ${MAX_DIMENSIONS}`);
  checkParameters(call, [ANY, UNSIGNED]);
  const run: Run = ([, codes], _, arena) =>
    tupleColumn(
      ratios.map((ratio, axis) =>
        moveBits(moveBits(codes, 0, ratios.length, axis, true, arena), 0, ratio, ratio - 1, true, arena),
      ),
    );
  return { type: tupleType(ratios.map(() => types.UInt64)), run };
}

export const geometryFunctions = (): FunctionDefinition[] => [
  {
    name: 'pointInPolygon',
    description: 'Whether a point is inside a polygon. On its edge, either answer may come.',
    arity: [2, MANY],
    bind: bindPolygonTest,
  },
  {
    name: 'pointInEllipses',
    description: 'Whether a point is in any of some ellipses, each a centre and two radii.',
    arity: [6, MANY],
    bind: bindEllipseTest,
  },
  formula(
    'geohashEncode',
    'The geohash of a longitude and a latitude.',
    [NUMBER, NUMBER, optional(INTEGER)],
    types.String,
    encodeGeohash,
  ),
  formula(
    'geohashDecode',
    'The longitude and latitude of a geohash.',
    [TEXT],
    tupleType([types.Float64, types.Float64], ['longitude', 'latitude']),
    decodeGeohash,
  ),
  {
    name: 'mortonEncode',
    description: 'The place of a point on the Z-order curve.',
    arity: [1, MANY],
    bind: bindMortonEncoding,
  },
  {
    name: 'mortonDecode',
    description: 'The point at a place on the Z-order curve of some dimensions.',
    arity: 2,
    bind: bindMortonDecoding,
  },
];

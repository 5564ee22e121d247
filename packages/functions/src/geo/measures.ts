// Areas and perimeters, on a plane and on the sphere of radius 1. As in ClickHouse, a ring has only the edges between its
// points, so it must end where it began; and one that runs clockwise has a positive area.
import { type ArrayColumn, type Column, type FixedColumn, fixedColumn, flatten, type TupleColumn } from '@mt/columns';
import type { Arena } from '@mt/kernels';

/** Of the points from `start` up to `end`. */
export type RingMeasure = (x: Float64Array, y: Float64Array, start: number, end: number) => number;

type EdgeMeasure = (fromX: number, fromY: number, toX: number, toY: number) => number;

const RADIANS = Math.PI / 180;
/** A triangle, and its first point again. */
const MIN_RING_POINTS = 4;

function overEdges(measure: EdgeMeasure): RingMeasure {
  return (x, y, start, end) => {
    let total = 0;
    for (let to = start + 1; to < end; to++) total += measure(x[to - 1], y[to - 1], x[to], y[to]);
    return total;
  };
}

/** ClickHouse adds lengths in extended precision. Kahan's summation comes to the same digits. */
function overLengths(measure: EdgeMeasure): RingMeasure {
  return (x, y, start, end) => {
    let total = 0;
    let lost = 0;
    for (let to = start + 1; to < end; to++) {
      const length = measure(x[to - 1], y[to - 1], x[to], y[to]) - lost;
      lost = Number.isFinite(total + length) ? total + length - total - length : 0;
      total += length;
    }
    return total;
  };
}

const trapezoids = overEdges((fromX, fromY, toX, toY) => (fromX + toX) * (fromY - toY));

/** The shorter way round, in degrees. */
const eastward = (from: number, to: number): number => to - from - 360 * Math.round((to - from) / 360);

/** The spherical excess of the strip between each edge and the equator. */
const excesses = overEdges((fromX, fromY, toX, toY) => {
  const from = Math.tan((fromY * RADIANS) / 2);
  const to = Math.tan((toY * RADIANS) / 2);
  return 2 * Math.atan(((from + to) / (1 + from * to)) * Math.tan((eastward(fromX, toX) * RADIANS) / 2));
});

const turns = overEdges((fromX, _, toX) => eastward(fromX, toX) / 360);

function sphericalArea(...ring: Parameters<RingMeasure>): number {
  const excess = excesses(...ring);
  // Around a pole, the strips cover the rest of the hemisphere.
  const circlesPole = Math.abs(turns(...ring)) > 0.999;
  return circlesPole ? (2 * Math.PI - Math.abs(excess)) * (excess > 0 ? -1 : 1) : excess;
}

const haversine = (degrees: number): number => Math.sin((degrees * RADIANS) / 2) ** 2;

function area(measure: RingMeasure): RingMeasure {
  return (x, y, start, end) => (end - start < MIN_RING_POINTS ? 0 : measure(x, y, start, end));
}

export const RING_MEASURES = {
  AreaCartesian: area((...ring) => trapezoids(...ring) / 2),
  AreaSpherical: area(sphericalArea),
  PerimeterCartesian: overLengths((fromX, fromY, toX, toY) => Math.sqrt((toX - fromX) ** 2 + (toY - fromY) ** 2)),
  PerimeterSpherical: overLengths((fromX, fromY, toX, toY) => {
    const across = Math.cos(fromY * RADIANS) * Math.cos(toY * RADIANS) * haversine(toX - fromX);
    return 2 * Math.asin(Math.sqrt(haversine(toY - fromY) + across));
  }),
} as const;

/** For each row, the sum over its rings, which lie in any levels of arrays. */
export function measureRings(column: Column, measure: RingMeasure, arena: Arena): FixedColumn<Float64Array> {
  const { offsets, items, length } = flatten(column, arena) as ArrayColumn;
  const inner = flatten(items, arena);
  const totals = arena.zeros(Float64Array, length);
  if (inner.kind === 'array') {
    const { data } = measureRings(inner, measure, arena);
    for (let row = 0; row < length; row++)
      for (let item = offsets[row]; item < offsets[row + 1]; item++) totals[row] += data[item];
  } else {
    const [x, y] = (inner as TupleColumn).elements.map(
      (axis) => (flatten(axis, arena) as FixedColumn<Float64Array>).data,
    );
    for (let row = 0; row < length; row++) totals[row] = measure(x, y, offsets[row], offsets[row + 1]);
  }
  return fixedColumn(totals);
}

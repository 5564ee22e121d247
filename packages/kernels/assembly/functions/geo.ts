// Distances on the Earth, by the tables and approximations that ClickHouse uses, and the Hilbert curve.
import { get } from '../memory';

/** A table of the Earth has these steps, and one more entry: of the cosine, of asin(sqrt(x)), and of each of the two metrics by latitude. Last comes the diameter. @shared */
export const GEO_TABLE_STEPS: u32 = 1024;
/** @shared */
export const ARC_TABLE_STEPS: u32 = 512;
const ARCS: usize = 1025;
const LATITUDE_METRICS: usize = ARCS + 513;
const LONGITUDE_METRICS: usize = LATITUDE_METRICS + 1025;
const DIAMETER: usize = LONGITUDE_METRICS + 1025;

@inline function interpolated<T>(table: usize, index: usize, fraction: T): T {
  return get<T>(table, index) + (get<T>(table, index + 1) - get<T>(table, index)) * fraction;
}

/** With a `shift` of a quarter turn, the sine of an angle that is not negative. */
function cosine<T>(table: usize, angle: T, shift: u32): T {
  const place = abs<T>(angle) * (<T>GEO_TABLE_STEPS / <T>Math.PI / <T>2);
  return interpolated<T>(table, (<u32>place - shift) & (GEO_TABLE_STEPS - 1), place - floor<T>(place));
}

function arcOfSquare<T>(table: usize, square: T): T {
  const root = sqrt<T>(square);
  if (square < <T>0.122) {
    const squared = square * square;
    return root + square * root * <T>0.166666666666666 + squared * root * <T>0.075 + squared * square * root * <T>0.044642857142857;
  }
  if (!(square < <T>0.948)) return <T>Math.asin(<f64>root);
  const place = square * <T>ARC_TABLE_STEPS;
  return interpolated<T>(table, ARCS + <usize>place, place - floor<T>(place));
}

@inline function gapOf<T>(from: T, to: T): T {
  const gap = abs<T>(from - to);
  return gap > <T>180 ? <T>360 - gap : gap;
}

/** Points on nearby meridians are taken to lie on a plane. For others it is the haversine formula. */
function distance<T>(fromLongitude: T, fromLatitude: T, toLongitude: T, toLatitude: T, table: usize): T {
  const north = gapOf<T>(fromLatitude, toLatitude);
  const east = gapOf<T>(fromLongitude, toLongitude);
  if (east < <T>13) {
    const place = ((fromLatitude + toLatitude + <T>180) * <T>GEO_TABLE_STEPS) / <T>360;
    const index = <u32>place & (GEO_TABLE_STEPS - 1);
    const northward = interpolated<T>(table, LATITUDE_METRICS + index, place - <T>index);
    const eastward = interpolated<T>(table, LONGITUDE_METRICS + index, place - <T>index);
    return sqrt<T>(northward * north * north + eastward * east * east);
  }
  const northSine = cosine<T>(table, north * <T>(Math.PI / 360), GEO_TABLE_STEPS / 4);
  const eastSine = cosine<T>(table, east * <T>(Math.PI / 360), GEO_TABLE_STEPS / 4);
  const narrowing = cosine<T>(table, fromLatitude * <T>(Math.PI / 180), 0) * cosine<T>(table, toLatitude * <T>(Math.PI / 180), 0);
  return get<T>(table, DIAMETER) * arcOfSquare<T>(table, northSine * northSine + narrowing * (eastSine * eastSine));
}

/** @scalar */
export function earthDistance32(fromLongitude: f32, fromLatitude: f32, toLongitude: f32, toLatitude: f32, table: usize): f32 {
  return distance<f32>(fromLongitude, fromLatitude, toLongitude, toLatitude, table);
}

/** @scalar */
export function earthDistance64(fromLongitude: f64, fromLatitude: f64, toLongitude: f64, toLatitude: f64, table: usize): f64 {
  return distance<f64>(fromLongitude, fromLatitude, toLongitude, toLatitude, table);
}

/** How far along the curve a point lies, after its coordinates are shifted left. 0 if one then needs over 32 bits. @scalar */
export function hilbertCode(x: u64, y: u64, xShift: usize, yShift: usize): u64 {
  let up = x << <u64>xShift;
  let across = y << <u64>yShift;
  if ((up | across) >> 32) return 0;
  let code: u64 = 0;
  for (let level = 31; level >= 0; level--) {
    const isRight = (across >> <u64>level) & 1;
    const isUpper = (up >> <u64>level) & 1;
    code = (code << 2) | ((isRight * 3) ^ isUpper);
    // A lower quadrant is mirrored in one of its diagonals.
    const change = (across ^ up ^ (0 - isRight)) & (isUpper - 1);
    across ^= change;
    up ^= change;
  }
  return code;
}

/** One coordinate of the point with a code, shifted right. @scalar */
export function hilbertCoordinate(code: u64, wantsY: bool, shift: usize): u64 {
  let up: u64 = 0;
  let across: u64 = 0;
  for (let level: u64 = 0; level < 32; level++, code >>= 2) {
    const isRight = (code >> 1) & 1;
    const isUpper = (code ^ isRight) & 1;
    const change = (across ^ up ^ ((isRight << level) - isRight)) & (isUpper - 1);
    across = (across ^ change) | (isRight << level);
    up = (up ^ change) | (isUpper << level);
  }
  return (wantsY ? across : up) >> <u64>shift;
}

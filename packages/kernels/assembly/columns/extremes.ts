import { get, set } from '../memory';

@inline
function lesser<T>(left: v128, right: v128): v128 {
  if (isFloat<T>()) return v128.pmin<T>(left, right);
  return v128.min<T>(left, right);
}

@inline
function greater<T>(left: v128, right: v128): v128 {
  if (isFloat<T>()) return v128.pmax<T>(left, right);
  return v128.max<T>(left, right);
}

/**
 * Lowers `bounds[0]` to the least value and raises `bounds[1]` to the greatest, passing over NaN.
 * `bounds` has room for 32 bytes. @kernel T=number
 */
export function widenBounds<T>(values: usize, count: usize, bounds: usize): void {
  let least = get<T>(bounds, 0);
  let most = get<T>(bounds, 1);
  let index: usize = 0;
  // WebAssembly has no minimum of 64-bit integer lanes.
  if (isFloat<T>() || sizeof<T>() < 8) {
    const lanes: usize = 16 / sizeof<T>();
    let leastLanes = v128.splat<T>(least);
    let mostLanes = v128.splat<T>(most);
    for (; index + lanes <= count; index += lanes) {
      const next = v128.load(values + index * sizeof<T>());
      leastLanes = lesser<T>(leastLanes, next);
      mostLanes = greater<T>(mostLanes, next);
    }
    v128.store(bounds, leastLanes);
    v128.store(bounds, mostLanes, 16);
    for (let lane: usize = 0; lane < lanes; lane++) {
      if (get<T>(bounds, lane) < least) least = get<T>(bounds, lane);
      if (get<T>(bounds + 16, lane) > most) most = get<T>(bounds + 16, lane);
    }
  }
  for (; index < count; index++) {
    const value = get<T>(values, index);
    if (value < least) least = value;
    if (value > most) most = value;
  }
  set<T>(bounds, 0, least);
  set<T>(bounds, 1, most);
}

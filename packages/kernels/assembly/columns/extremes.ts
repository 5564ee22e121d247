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
    let maxLanes = v128.splat<T>(most);
    for (; index + 4 * lanes <= count; index += 4 * lanes) {
      const at = values + index * sizeof<T>();
      const first = v128.load(at), second = v128.load(at, 16), third = v128.load(at, 32), fourth = v128.load(at, 48);
      leastLanes = lesser<T>(lesser<T>(lesser<T>(lesser<T>(leastLanes, first), second), third), fourth);
      maxLanes = greater<T>(greater<T>(greater<T>(greater<T>(maxLanes, first), second), third), fourth);
    }
    v128.store(bounds, leastLanes);
    v128.store(bounds, maxLanes, 16);
    for (let lane: usize = 0; lane < lanes; lane++) {
      if (get<T>(bounds, lane) < least) least = get<T>(bounds, lane);
      if (get<T>(bounds + 16, lane) > most) most = get<T>(bounds + 16, lane);
    }
  } else {
    for (; index + 4 <= count; index += 4) {
      const at = values + index * 8;
      const first = load<T>(at), second = load<T>(at, 8), third = load<T>(at, 16), fourth = load<T>(at, 24);
      least = min<T>(least, min<T>(min<T>(first, second), min<T>(third, fourth)));
      most = max<T>(most, max<T>(max<T>(first, second), max<T>(third, fourth)));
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

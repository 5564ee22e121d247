// What the statistics of several parts together say of a column.
import { ByteReader } from '@mt/bytes';
import {
  columnFromValues,
  compareValues,
  type DataType,
  type FixedType,
  holdsBigInt,
  isNullable,
  unwrapType,
  type Value,
} from '@mt/columns';
import { countOf } from './count-min.js';
import type { ColumnStatistics } from './read.js';
import { type SketchKind, withMerged } from './sketches.js';
import { type Bounds, hasNumbers, widened } from './values.js';

/** A share of all the rows, and whether it rests on taking the values to be spread evenly. */
export interface Share {
  readonly share: number;
  readonly isRough: boolean;
}

interface Centroid {
  readonly mean: number;
  readonly count: number;
}

/** A list, if every part has the item. */
function ofAll<Item>(
  parts: readonly ColumnStatistics[],
  item: (part: ColumnStatistics) => Item | undefined,
): Item[] | undefined {
  const items = parts.map(item);
  return items.includes(undefined) ? undefined : (items as Item[]);
}

function centroidsOf(state: Uint8Array): Centroid[] {
  const reader = new ByteReader(state);
  return Array.from({ length: reader.varint() }, () => ({ mean: reader.float32(), count: reader.float32() }));
}

/** Half of a centroid's values lie on each side of its mean, spread evenly towards its neighbour's. */
function countBelow(centroids: readonly Centroid[], limit: number, includesLimit: boolean): number {
  const place = centroids.findIndex(({ mean }) => (includesLimit ? mean > limit : mean >= limit));
  const before = centroids.slice(0, place < 0 ? undefined : place).reduce((total, { count }) => total + count, 0);
  if (place <= 0) return before;
  const [last, next] = [centroids[place - 1], centroids[place]];
  const way = (limit - last.mean) / (next.mean - last.mean) || 0;
  return before + (way * next.count - (1 - way) * last.count) / 2;
}

export class ColumnEstimates {
  /** Of the parts that it was made from. */
  readonly rowCount: number;
  readonly distinctCount: number | undefined;
  readonly #type: DataType;
  readonly #nullCount: number | undefined;
  readonly #bounds: Bounds | undefined;
  readonly #centroids: readonly Centroid[] | undefined;
  readonly #counters: Float64Array | undefined;

  /** `parts` are one or more, of one type. */
  constructor(parts: readonly ColumnStatistics[]) {
    const type = unwrapType(parts[0].type);
    const merged = <Result>(kind: SketchKind, ask: Parameters<typeof withMerged<Result>>[3]): Result | undefined => {
      const states = ofAll(parts, (part) => part.states.get(kind));
      return states && withMerged(kind, type, states, ask);
    };
    const sum = (numbers: readonly number[]): number => numbers.reduce((total, number) => total + number, 0);
    const nullCounts = isNullable(parts[0].type) ? ofAll(parts, (part) => part.nullCount) : [];
    this.#type = type;
    this.rowCount = sum(parts.map((part) => part.rowCount));
    this.distinctCount = merged('uniq', (sketch) => sketch.result()) ?? merged('uniq_v2', (sketch) => sketch.result());
    this.#nullCount = nullCounts && sum(nullCounts);
    this.#bounds = ofAll(parts, (part) => part.bounds)?.reduce(widened);
    this.#centroids = merged('tdigest', (sketch) => centroidsOf(sketch.state()));
    this.#counters = ofAll(parts, (part) => part.counters)?.reduce((all, each) =>
      all.map((count, place) => count + each[place]),
    );
  }

  get nullShare(): number | undefined {
    return this.#nullCount === undefined ? undefined : this.#nullCount / this.rowCount;
  }

  /** `value` is one of the column's type, or for a number any `number` or `bigint`. */
  shareEqual(value: Value): Share | undefined {
    const bounds = this.#bounds;
    if (bounds && hasNumbers(bounds) && (compareValues(value, bounds[0]) < 0 || compareValues(value, bounds[1]) > 0))
      return { share: 0, isRough: false };
    const counted = this.#counted(value);
    if (counted !== undefined) return { share: counted / this.rowCount, isRough: false };
    if (this.distinctCount === undefined) return undefined;
    return { share: (1 - (this.nullShare ?? 0)) / Math.max(this.distinctCount, 1), isRough: true };
  }

  /** Of the values between two numbers. An absent end is unbounded. */
  shareBetween(low: Value | undefined, high: Value | undefined, lowOpen = false, highOpen = false): Share | undefined {
    const [from, to] = [this.#asNumber(low ?? -Infinity), this.#asNumber(high ?? Infinity)];
    if (Number.isNaN(from) || Number.isNaN(to)) return undefined;
    const centroids = this.#centroids;
    if (centroids) {
      const count =
        countBelow(centroids, Math.fround(to), !highOpen) - countBelow(centroids, Math.fround(from), lowOpen);
      return { share: Math.max(count, 0) / this.rowCount, isRough: false };
    }
    if (!this.#bounds || !hasNumbers(this.#bounds)) return undefined;
    const [min, max] = this.#bounds.map((bound) => this.#asNumber(bound));
    const overlap = Math.min(to, max) - Math.max(from, min);
    if (overlap < 0) return { share: 0, isRough: false };
    const share = (min === max ? 1 : overlap / (max - min)) * (1 - (this.nullShare ?? 0));
    return Number.isNaN(share) ? undefined : { share, isRough: true };
  }

  #asNumber(value: Value): number {
    if (typeof value !== 'number' && typeof value !== 'bigint') return Number.NaN;
    return Number(value) / 10 ** ('scale' in this.#type ? this.#type.scale : 0);
  }

  #counted(value: Value): number | undefined {
    const type = this.#type;
    if (!this.#counters) return undefined;
    if (type.kind === 'FixedString' && (value as Uint8Array).length > type.width) return undefined;
    if (typeof value === 'number' && !Number.isInteger(value) && !type.kind.includes('Float')) return 0;
    const isNumber = typeof value === 'number' || typeof value === 'bigint';
    const stored = isNumber ? (holdsBigInt(type as FixedType) ? BigInt(value) : Number(value)) : value;
    return countOf(this.#counters, columnFromValues(type, [stored]));
  }
}

// The kinds of statistics that are states of aggregate functions.
import { type AggregateFunction, aggregates, partialToStates, statesToPartial } from '@mt/aggregates';
import {
  type AggregateFunctionType,
  type Column,
  columnFromValues,
  type DataType,
  type FixedColumn,
  fixedColumn,
  parseType,
  type StringColumn,
  types,
  valueAt,
} from '@mt/columns';
import { type Arena, withArena } from '@mt/kernels';

export type SketchKind = 'tdigest' | 'uniq' | 'uniq_v2';

const WIDEST_BYTES = 32;
const LIMB_BYTES = 8;
const FUNCTIONS: Readonly<Record<SketchKind, string>> = {
  tdigest: 'quantileTDigest',
  uniq: 'uniq',
  uniq_v2: 'uniqCombined64(12)',
};

/** ClickHouse counts 256-bit integers by their first three limbs, and sketches that are merged must count alike. */
function withoutLastLimbs({ data, length }: FixedColumn, arena: Arena): Column {
  const bytes = arena.array(Uint8Array, length * WIDEST_BYTES);
  bytes.set(new Uint8Array(data.buffer, data.byteOffset, bytes.length));
  for (let end = WIDEST_BYTES; end <= bytes.length; end += WIDEST_BYTES) bytes.fill(0, end - LIMB_BYTES, end);
  return fixedColumn(bytes, WIDEST_BYTES);
}

/** One state. It holds memory until its arena is released. */
export class Sketch {
  readonly #function: AggregateFunction;
  readonly #accumulator: ReturnType<AggregateFunction['create']>;
  readonly #isOfWidestIntegers: boolean;

  /** `type` is neither Nullable nor LowCardinality. A t-digest takes Float64s, whatever its column's type. */
  constructor(kind: SketchKind, type: DataType, arena: Arena) {
    const argument = kind === 'tdigest' ? types.Float64 : type;
    const stateType = parseType(`AggregateFunction(${FUNCTIONS[kind]}, ${argument.name})`) as AggregateFunctionType;
    this.#isOfWidestIntegers = ['Int256', 'UInt256'].includes(argument.name);
    this.#function = aggregates.forState(stateType);
    this.#accumulator = this.#function.create(arena);
  }

  /** Takes a flat column. */
  add(given: Column, scratch: Arena): void {
    const values = this.#isOfWidestIntegers ? withoutLastLimbs(given as FixedColumn, scratch) : given;
    this.#accumulator.add([values], { rowCount: values.length, groups: undefined, groupCount: 1, scratch });
  }

  merge(state: Uint8Array): void {
    withArena((scratch) => {
      const partial = statesToPartial(this.#function, columnFromValues(types.String, [state]), scratch);
      this.#accumulator.merge(partial, { rowCount: 1, groups: undefined, groupCount: 1, scratch });
    });
  }

  /** Add nothing after this, or after `result`. */
  state(): Uint8Array {
    return withArena((arena) =>
      (partialToStates(this.#function, this.#accumulator.partial(1, arena), arena) as StringColumn).bytes.slice(),
    );
  }

  result(): number {
    return withArena((arena) => {
      const { resultType } = this.#function;
      return Number(valueAt(this.#function.finish(this.#accumulator.partial(1, arena), arena), resultType, 0));
    });
  }
}

/** Merges some states, and asks something of the result. */
export function withMerged<Result>(
  kind: SketchKind,
  type: DataType,
  states: readonly Uint8Array[],
  ask: (sketch: Sketch) => Result,
): Result {
  return withArena((arena) => {
    const sketch = new Sketch(kind, type, arena);
    for (const state of states) sketch.merge(state);
    return ask(sketch);
  });
}

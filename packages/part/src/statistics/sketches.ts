// The kinds of statistics that are states of aggregate functions.
import { type AggregateFunction, aggregates, partialToStates, statesToPartial } from '@mt/aggregates';
import {
  type AggregateFunctionType,
  type Column,
  columnFromValues,
  type DataType,
  parseType,
  type StringColumn,
  types,
  valueAt,
} from '@mt/columns';
import { type Arena, withArena } from '@mt/kernels';

export type SketchKind = 'tdigest' | 'uniq' | 'uniq_v2';

const FUNCTIONS: Readonly<Record<SketchKind, string>> = {
  tdigest: 'quantileTDigest',
  uniq: 'uniq',
  uniq_v2: 'uniqCombined64(12)',
};

/** One state. It holds memory until its arena is released. */
export class Sketch {
  readonly #function: AggregateFunction;
  readonly #accumulator: ReturnType<AggregateFunction['create']>;

  /** `type` is neither Nullable nor LowCardinality. A t-digest takes Float64s, whatever its column's type. */
  constructor(kind: SketchKind, type: DataType, arena: Arena) {
    const argument = kind === 'tdigest' ? types.Float64 : type;
    const stateType = parseType(`AggregateFunction(${FUNCTIONS[kind]}, ${argument.name})`) as AggregateFunctionType;
    this.#function = aggregates.forState(stateType);
    this.#accumulator = this.#function.create(arena);
  }

  add(values: Column, scratch: Arena): void {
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

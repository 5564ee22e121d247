// An aggregate function has three forms of state. While it works, an accumulator keeps flat arrays, one entry a group.
// Between threads, the state is a *partial* column, an ordinary column with a row for each group. In a table, it is
// ClickHouse's state bytes. Those convert to and from partial values one at a time, or by whole columns where they
// have a layout: see states/layout.ts.
import type { ByteReader, ByteWriter } from '@mt/bytes';
import type { AggregateFunctionType, Column, DataType, Value } from '@mt/columns';
import type { Arena } from '@mt/kernels';

/** Says to which group each of some rows belongs. */
export interface Grouping {
  readonly rowCount: number;
  /** A group number for each row, in the heap. For an aggregation without keys it is absent in every call. */
  readonly groups: Uint32Array | undefined;
  /** Above every group number so far. It never falls. */
  readonly groupCount: number;
  /** For memory that is needed only during the call. */
  readonly scratch: Arena;
}

/** The states of many groups. It keeps no reference to the columns that it is given. */
export interface Accumulator {
  add(args: readonly Column[], grouping: Grouping): void;
  /** Takes in partial states, one a row. */
  merge(partial: Column, grouping: Grouping): void;
  /** The state of each group. The column may share the accumulator's memory, so add nothing afterwards. */
  partial(groupCount: number, arena: Arena): Column;
}

/** An aggregate function for particular argument types. */
export interface AggregateFunction {
  readonly resultType: DataType;
  readonly partialType: DataType;
  /** An accumulator that lives in `arena`. */
  create(arena: Arena): Accumulator;
  /** The result for each row of a partial column, whose memory it may reorder or share. */
  finish(partial: Column, arena: Arena): Column;
  writeState(writer: ByteWriter, partial: Value): void;
  readState(reader: ByteReader): Value;
  /** The type of its state, if that is another function's. */
  readonly stateType?: AggregateFunctionType;
}

/** What `bindAggregate` gives. */
export interface BoundAggregate extends AggregateFunction {
  /** The type of the function's state in a table. */
  readonly stateType: AggregateFunctionType;
  readonly dependsOnOrder: boolean;
}

export interface AggregateCall {
  readonly name: string;
  /** Without LowCardinality, and without an outer Nullable. */
  readonly argumentTypes: readonly DataType[];
  /** The text of each parameter, such as `0.5` in `quantile(0.5)(x)`. */
  readonly parameters: readonly string[];
  /** Whether `writeState` or `readState` will be called. Where not, a function may keep a faster kind of state. */
  readonly isStored: boolean;
}

/** An entry in a table of aggregate functions. It never sees a row with a NULL argument. */
export interface AggregateDefinition {
  readonly name: string;
  readonly aliases?: readonly string[];
  /** Aliases that match in any case. */
  readonly sqlAliases?: readonly string[];
  readonly description: string;
  /** Matches in any case, as standard SQL's functions do. */
  readonly anyCase?: boolean;
  /** The least and the most arguments; exactly one unless stated. */
  readonly arity?: readonly [number, number];
  readonly takesParameters?: boolean;
  /**
   * What a Nullable argument changes. By default the result is Nullable too, and the state gains a flag byte.
   * With `flag`, only the state does; with `nothing`, neither.
   */
  readonly nullableAdds?: 'flag' | 'nothing';
  /** Whether the result is a count, which over a bare NULL is 0 and not NULL. */
  readonly counts?: boolean;
  /** Whether `bind` gets Nullable types as they are, and the function sees rows with a NULL. */
  readonly seesNulls?: boolean;
  /** Whether the result can change with the order of the rows. */
  readonly dependsOnOrder?: boolean;
  /** Whether its stored state is ClickHouse's for a Variant, a Dynamic or a JSON too. */
  readonly storesAnyType?: boolean;
  /** The version that the state's type names. */
  readonly stateVersion?: number;
  bind(call: AggregateCall): AggregateFunction;
  /** @internal Takes the place of `bind` where an argument was Nullable, which then adds nothing. */
  bindNullable?(call: AggregateCall): AggregateFunction;
}

import type { Column, DataType, Value } from '@mt/columns';
import type { Arena } from '@mt/kernels';

export interface ScalarFunction {
  readonly name: string;
  readonly aliases?: readonly string[];
  /** Those of its name and aliases that may be written in any case, such as `YEAR` for `toYear`. */
  readonly caseInsensitiveNames?: readonly string[];
  readonly description: string;
  /** Whether a lambda may come first in a call. It is passed to `bind` apart from the other arguments. */
  readonly takesLambda?: boolean;
  /** Checks the arguments and chooses the code to run. The same input gives the same function on any thread. */
  bind(args: readonly Argument[], context: FunctionContext, lambda?: Lambda): BoundFunction;
}

export interface Argument {
  readonly type: DataType;
  /** Its value in every row, where that is known beforehand. A constant NULL is `null`. */
  readonly constant?: Value;
}

/** Plain data, the same for all the threads of a statement. */
export interface FunctionContext {
  /** The session's time zone, such as `UTC`. */
  readonly timeZone: string;
  /** When the statement began, in milliseconds since 1970. */
  readonly startTimeMs: number;
  /**
   * For a caller with a clock of its own, which other threads cannot ask: the time that stands in for the system's in
   * `nowInBlock`, new IDs and dates without a year.
   */
  readonly heldTimeMs?: number;
  /** What `hostName()` and its kin tell of. By default, the machine that the thread runs on. */
  readonly machine?: Machine;
  /** What `currentDatabase()` gives; `default` if absent. */
  readonly database?: string;
  readonly user?: string;
  readonly roles?: Readonly<Record<'current' | 'enabled' | 'default', readonly string[]>>;
  /** The time zone of a session that sets none. */
  readonly serverTimeZone?: string;
  /** For a table's key, whose bytes must be ClickHouse's: a date bucket that its type cannot hold wraps or saturates. */
  readonly wrapsDates?: boolean;
  /** For a definition that is stored already, and must stay readable: a zone may have any name that Intl knows. */
  readonly takesAnyZoneName?: boolean;
  /** Settings by their ClickHouse names. One that is absent has its default. */
  readonly settings?: Readonly<Record<string, string | number | boolean>>;
}

export interface Machine {
  readonly hostName: string;
  /** Its name and release, such as `Linux 6.1.0`. */
  readonly operatingSystem: string;
  /** When the process began, in milliseconds since 1970 by the system's clock. */
  readonly startedAtMs: number;
}

export interface BoundFunction {
  readonly type: DataType;
  /** The result, if it does not depend on the rows, as for `toTypeName(x)` and `now()`. */
  readonly constant?: Value;
  /**
   * What the result depends on: only the arguments; the statement too, like `now()`; or chance, like `rand()`.
   * A call on constants may be folded unless this is `chance`, and only `arguments` is fit for a key.
   */
  readonly dependsOn: 'arguments' | 'statement' | 'chance';
  /** Whether some row can make it fail, so that it must not be run on rows that a condition rules out. */
  readonly canThrow: boolean;
  /**
   * Takes a column for each argument, constants included, in any encoding; then those that its lambda captures.
   * The result may be in any encoding, lies in `arena` or ordinary memory, and may share arrays with the arguments.
   */
  execute(columns: readonly Column[], rowCount: number, arena: Arena): Column;
  /**
   * How the result moves as the one argument that is not constant goes from `min` to `max`, both included, in the
   * order of a sorting key. An end that is `undefined` is open, so with both `undefined` this asks "always?".
   * Gives `undefined` if the result may move both ways. NULL gives NULL.
   */
  monotonicity?(min: Value | undefined, max: Value | undefined): Monotonicity | undefined;
}

export interface Monotonicity {
  readonly increasing: boolean;
  /** Different arguments give different results. */
  readonly strict: boolean;
}

/** The caller's side of a lambda. A function binds it once, to the types of the items that it will pass. */
export interface Lambda {
  readonly parameterCount: number;
  bind(parameterTypes: readonly DataType[]): BoundLambda;
}

export interface BoundLambda {
  readonly type: DataType;
  /** Both lists have a row for each item: the captured columns are repeated to match. */
  evaluate(parameters: readonly Column[], captured: readonly Column[], rowCount: number, arena: Arena): Column;
}

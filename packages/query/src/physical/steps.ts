// The steps that only physical plans have. Most stand above an exchange, and take each of its units as one frame.

import type { DataType, Field } from '@mt/columns';
import type { GroupLimit } from '@mt/columns/internal';
import type { Aggregation, LimitByStep, SetOperation, SortKey, WindowPlan } from '../plan/plan.js';
import type { SizeLimit } from '../size-limits.js';
import type { RowSpan } from './units.js';

interface FrameStep {
  /** The columns of its input. */
  readonly fields: readonly Field[];
  /** The step above needs each unit as one frame too. */
  readonly keepsUnits: boolean;
}

/** Sorts each unit. */
export interface SortStep extends FrameStep {
  readonly kind: 'sort';
  readonly keys: readonly SortKey[];
  /** Above an exchange by range: the only rows to give. */
  readonly wanted?: RowSpan;
  /** A key's rows that come in several units are not in ranges of this order, and so are held until the last. */
  readonly joinsUnits?: boolean;
  /** The order is only for the eye, and so only for an input that is small enough to stay whole. */
  readonly isOptional?: boolean;
}

type Window = Pick<WindowPlan, 'partitionKeys' | 'orderKeys' | 'calls'>;

/** Computes a window over rows that are sorted for it. */
export interface WindowStep extends FrameStep, Window {
  readonly kind: 'window';
  /** All of the lane's rows are in that order, and a partition may go on from any frame to the next. */
  readonly isStream: boolean;
}

/** Computes aggregates over whole partitions by a hash table, so the rows need no order. */
export interface PartitionTotalsStep extends Omit<Window, 'orderKeys'> {
  readonly kind: 'partitionTotals';
}

/** Drops rows of which their frame has enough better ones with the same `groupKeys`. It only saves work above. */
export interface BestOfGroupsStep extends GroupLimit {
  readonly kind: 'bestOfGroups';
  readonly keepsUnits: boolean;
  readonly groupKeys: readonly Field[];
  readonly keys: readonly SortKey[];
}

export interface ScopedLimitByStep extends LimitByStep {
  /**
   * With `unit`, no key is in two units unless one continues the other. With `partial` it may let any rows through,
   * as they are limited again above. Either way it need not remember every key.
   */
  readonly scope?: 'unit' | 'partial';
  /** Once its table is larger it takes in no more keys, and tells which rows it has left undecided. */
  readonly maxBytes?: number;
}

export interface SetOperationStep extends SetOperation {
  readonly kind: 'setOperation';
  readonly keys: readonly Field[];
  /** No row is in two units unless one continues the other. */
  readonly isPartitioned: boolean;
}

/** Repeats the rows for each grouping set, with its number, and with defaults for the keys outside it. */
export interface GroupingSetsStep {
  readonly kind: 'groupingSets';
  readonly keys: readonly Field[];
  /** What the keys are converted to. */
  readonly keyTypes: readonly DataType[];
  readonly sets: readonly (readonly number[])[];
}

/** Fails once more rows have passed, on all lanes together, than a setting allows. */
export interface SizeCheckStep {
  readonly kind: 'sizeCheck';
  readonly limit: SizeLimit;
  readonly rowBytes: number;
  /** In memory that the threads share. */
  readonly counter: BigInt64Array;
}

/** Makes one frame of each unit. */
export interface WholeUnitsStep {
  readonly kind: 'wholeUnits';
  readonly fields: readonly Field[];
}

/** Gives the groups of each unit when it ends. */
export interface UnitAggregationStep {
  readonly kind: 'unitAggregation';
  readonly aggregation: Aggregation;
  readonly spillBytes: number;
}

/** The executor puts these in place of an exchange, where a scan's units are ranges of the key. */
export type KeyRangeStep = WholeUnitsStep | UnitAggregationStep;

export type PhysicalStep =
  | SortStep
  | WindowStep
  | PartitionTotalsStep
  | BestOfGroupsStep
  | ScopedLimitByStep
  | SetOperationStep
  | SizeCheckStep
  | GroupingSetsStep;

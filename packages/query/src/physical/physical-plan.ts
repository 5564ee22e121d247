// A physical plan says how a query runs: which algorithm each operator uses, which columns it must give, how its rows
// are spread over threads, and where they are exchanged between those.
import type { Field } from '@mt/columns';
import type { Expression, Named } from '../expression/expression.js';
import type {
  Aggregation,
  ArrayJoinStep,
  ComputeStep,
  FillPlan,
  FilterStep,
  JoinStep,
  LimitByStep,
  LimitPlan,
  RegroupPlan,
  ScanPlan,
  SortKey,
} from '../plan/plan.js';
import type { Demand } from './demand.js';
import type { HashJoin } from './hash-join.js';
import type { RuntimeFilter } from './runtime-filters.js';
import type { PhysicalStep } from './steps.js';
import type { Overflow, RowSpan } from './units.js';

/**
 * How a node's rows are spread over lanes. `single` is one lane, and `any` is no particular way. With `keys`, rows that
 * are equal in those lie together in one unit of work.
 */
export type Partitioning = 'single' | 'any' | { readonly keys: readonly Field[] };

export interface NodeTraits {
  /** The columns that it can give: those that the node above asks for, and perhaps some that it needs itself. */
  readonly fields: readonly Field[];
  readonly partitioning: Partitioning;
  /** The order of all its rows, if they have one. */
  readonly order?: readonly SortKey[];
  /** How many rows the planner expects, where it asked. */
  readonly estimatedRows?: number;
}

interface OverInput extends NodeTraits {
  readonly input: PhysicalPlan;
}

/** A node keeps what its logical one says, but for the input. */
type Details<Logical> = Omit<Logical, 'input' | 'kind'>;

export interface ScanNode
  extends NodeTraits,
    Pick<Demand, 'oneLane' | 'from' | 'lateFields' | 'rowLimit'>,
    Pick<ScanPlan, 'relation' | 'hints' | 'final' | 'onlyExtremes' | 'nearest'> {
  readonly kind: 'scan';
  /** If the planner has looked. */
  readonly tableRowCount?: number;
  /** Its units are to be ranges of the table's first sorting key, if the parts allow that. */
  readonly inKeyRanges?: boolean;
  readonly needsDenseKeys?: boolean;
  /** Under a filter: the columns that are wanted above that. The others are not read if an index proves the filter. */
  readonly fieldsPastFilter?: readonly Field[];
  /** Nothing above stops before its rows end, so they may be read ahead. */
  readonly isReadWhole?: boolean;
}

export interface SkipStep {
  readonly kind: 'skip';
  readonly rowCount: number;
}

/** An operator that each lane applies to its own rows. */
export interface StepNode extends OverInput {
  readonly kind: 'step';
  readonly step: FilterStep | ComputeStep | ArrayJoinStep | SkipStep | PhysicalStep;
  /** It only thins the rows out for an exchange, and so is left out where there is one lane. */
  readonly isPartial?: boolean;
}

/** An exchange that brings all the rows to one lane, in the order of their units. */
export interface GatherNode extends OverInput {
  readonly kind: 'gather';
}

/**
 * Deals rows out to the threads anew, if there are enough of them. By `hash` or `range` it reads all its input first,
 * and spills what does not fit; each unit then makes one frame.
 */
export interface ExchangeNode extends OverInput {
  readonly kind: 'exchange';
  readonly scheme:
    | { readonly kind: 'hash'; readonly keys: readonly Field[]; readonly overflow: Overflow }
    /** The units come in the order of the keys. Those with none of the `wanted` rows are left out. */
    | { readonly kind: 'range'; readonly keys: readonly SortKey[]; readonly wanted?: RowSpan }
    /** With these two the rows keep their order. */
    | { readonly kind: 'roundRobin' }
    | { readonly kind: 'single' };
  /** For costly work above: more rows than this leave the caller's thread, though they are few. */
  readonly maxLocalRows?: number;
  /** If this scan below is read in ranges of the key, those are the units, and no row moves. */
  readonly rangedScan?: ScanNode;
}

/**
 * A hash join. `build` is put into a table, which the rows of `input` probe. Each lane gets a copy of a small build side.
 * If that turns out large, both sides are exchanged by the hash of their keys.
 */
export interface JoinNode extends OverInput {
  readonly kind: 'join';
  /** As the logical plan has it. */
  readonly step: JoinStep;
  readonly buildsLeft: boolean;
  readonly join: HashJoin;
  readonly build: PhysicalPlan;
  /** The scans below `input` that the build side's keys filter. */
  readonly probeFilters: readonly RuntimeFilter[];
  /** The scans below `build` that the probe side's keys filter. If there are any, that side is read first. */
  readonly buildFilters: readonly RuntimeFilter[];
  /** The probe rows have an order, which the joined rows must have too. */
  readonly keepsOrder: boolean;
  readonly staysOnOneLane: boolean;
  /** Not if a side has no end, which would fill the disk. */
  readonly canPartition: boolean;
}

/** Each lane groups its own rows, and they then exchange the groups by the hash of their keys. */
export interface AggregateNode extends OverInput {
  readonly kind: 'aggregate';
  readonly aggregation: Aggregation;
  /** If this scan below is read in ranges of a key, each is grouped alone, and no group moves. */
  readonly rangedScan?: ScanNode;
}

export interface RegroupNode extends OverInput {
  readonly kind: 'regroup';
  readonly groups: RegroupPlan;
  readonly givesTotals: boolean;
}

/** ORDER BY with a LIMIT. Each lane keeps its best rows. */
export interface TopRowsNode extends OverInput {
  readonly kind: 'topRows';
  readonly keys: readonly SortKey[];
  readonly limit: number;
  /** The first few keys in terms of the scan, by which rows are dropped ahead of the filters. */
  readonly earlyKeys: readonly Expression[];
  /** With late materialisation: how a second pass over the chosen rows makes the result's columns. */
  readonly lateOutputs?: readonly Named[];
}

/** Sorts each unit of an exchange by range, and so all the rows. */
export interface SortNode extends OverInput {
  readonly kind: 'sort';
  readonly keys: readonly SortKey[];
  /** The only rows to give. */
  readonly wanted?: RowSpan;
}

export interface LimitNode extends OverInput, Details<LimitPlan> {
  readonly kind: 'limit';
  /** How many rows it reads at most. */
  readonly rowLimit?: number;
}

/** DISTINCT or LIMIT BY over one lane, which keeps the order of the rows. It spills what its table has no room for. */
export interface OrderedLimitByNode extends OverInput {
  readonly kind: 'orderedLimitBy';
  readonly step: LimitByStep;
}

/** `row_number() OVER ()`, which streams. */
export interface RowNumbersNode extends OverInput {
  readonly kind: 'rowNumbers';
  readonly added: readonly Field[];
  readonly rowLimit?: number;
}

export interface FillNode extends OverInput {
  readonly kind: 'fill';
  readonly plan: FillPlan;
}

/** Unless it is on a single lane, the rows of each input stay on their own lanes. */
export interface UnionNode extends NodeTraits {
  readonly kind: 'union';
  readonly inputs: readonly PhysicalPlan[];
  readonly rowLimit?: number;
}

/** Reads rows that are computed once for all the nodes with this `id`. */
export interface SharedNode extends OverInput {
  readonly kind: 'shared';
  readonly id: number;
}

/** No rows, or one of defaults. */
export interface ConstantNode extends NodeTraits {
  readonly kind: 'constant';
  readonly rowCount: 0 | 1;
}

export type PhysicalPlan =
  | ScanNode
  | StepNode
  | GatherNode
  | ExchangeNode
  | JoinNode
  | AggregateNode
  | RegroupNode
  | TopRowsNode
  | SortNode
  | LimitNode
  | OrderedLimitByNode
  | RowNumbersNode
  | FillNode
  | UnionNode
  | SharedNode
  | ConstantNode;

export function inputsOfNode(node: PhysicalPlan): readonly PhysicalPlan[] {
  if (node.kind === 'union') return node.inputs;
  if (node.kind === 'join') return [node.input, node.build];
  return 'input' in node ? [node.input] : [];
}

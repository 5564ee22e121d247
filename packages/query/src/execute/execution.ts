import type { Portable } from '@mt/bytes';
import type { Block, Field } from '@mt/columns';
import type { QueryContext } from '../context.js';
import type { PhysicalPlan } from '../physical/physical-plan.js';
import type { RegroupPlan } from '../plan/plan.js';
import type { SplitReader } from '../relation.js';
import type { PartitionBuffer } from './exchange/partition-buffer.js';
import type { Assignment, Flow } from './flow.js';
import type { JoinState } from './join/join-state.js';
import type { LaneHandle } from './lane.js';
import type { Resources } from './resources.js';

/** A running query, as the code of each kind of node sees it. */
export interface Execution {
  readonly context: QueryContext;
  readonly resources: Resources;
  /** Starts a node: its rows, on the lanes where they come to be. */
  flow(node: PhysicalPlan): Promise<Flow>;
  /** The same rows, brought to this thread, by default with the node's `fields`. */
  blocks(node: PhysicalPlan, rowLimit?: number, fields?: readonly Field[]): AsyncGenerator<Block>;
  /** A flow over what a node makes on this thread. */
  localFlow(node: PhysicalPlan, blocks: AsyncIterable<Block> | Iterable<Block>): Flow;
  /** The lanes are closed when the query ends. */
  flowOver(
    lanes: LaneHandle[],
    assignments: AsyncIterable<Assignment> | Iterable<Assignment>,
    roundSize?: number,
  ): Flow;
  localLane(reader?: SplitReader): LaneHandle;
  readonly hasWorkers: boolean;
  /** Gives nothing if this query cannot leave the caller's thread. */
  workerLanes(count: number, reader?: Portable<SplitReader>): LaneHandle[] | undefined;
  onClose(release: () => void | Promise<void>): void;
  /** Tells EXPLAIN ANALYZE of a choice that was made as the node ran. */
  note(node: PhysicalPlan, choice: string): void;
  readonly joins: JoinState;
  /** How many rows a scan has, or a sort was given. */
  readonly rowCounts: Map<PhysicalPlan, number>;
  /** For a scan that has started: the keys of the conditions that an index has shown to be true of all its rows. */
  readonly provenFilters: Map<PhysicalPlan, ReadonlySet<string>>;
  /** The scans that have started, and whose units are ranges of the key. The rows of a single part are in its order too. */
  readonly rangedScans: Map<PhysicalPlan | undefined, { readonly isSorted: boolean }>;
  /** Kept for the totals, which are made of the same states after the other rows. */
  readonly finestGroups: Map<RegroupPlan, PartitionBuffer>;
  /** Of the LIMIT that ended last, which is the outermost. */
  rowsBeforeLimit: number | undefined;
}

/** Passes blocks on, and tells how many rows have passed so far. */
export async function* counted(
  blocks: AsyncIterable<Block>,
  tell: (rowCount: number) => unknown,
): AsyncGenerator<Block> {
  let rowCount = 0;
  for await (const block of blocks) {
    rowCount += block.rowCount;
    tell(rowCount);
    yield block;
  }
}

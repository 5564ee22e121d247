// Runs a physical plan: it owns the lanes, and decides on which threads they are.

import { inlineExecutor, localActor, type Portable, yieldIfDue } from '@mt/bytes';
import type { Block, Field } from '@mt/columns';
import type { Outlet } from '@mt/columns/internal';
import type { QueryContext } from '../context.js';
import type { PhysicalPlan } from '../physical/physical-plan.js';
import type { RegroupPlan } from '../plan/plan.js';
import type { SplitReader } from '../relation.js';
import { taskRecipe } from '../task-recipe.js';
import { callerOf } from './delegate.js';
import type { PartitionBuffer } from './exchange/partition-buffer.js';
import type { Execution } from './execution.js';
import { type Assignment, Flow } from './flow.js';
import { JoinState } from './join/join-state.js';
import { Lane, type LaneHandle, openLane } from './lane.js';
import { runNode } from './nodes/run-node.js';
import type { Profile } from './profile.js';
import type { Resources } from './resources.js';

const MAX_CLOSING_MS = 150;
const LANES_CLOSED_AT_ONCE = 256;

export class Run implements Execution {
  readonly context: QueryContext;
  readonly resources: Resources;
  readonly joins: JoinState = new JoinState();
  readonly rowCounts = new Map<PhysicalPlan, number>();
  readonly provenFilters = new Map<PhysicalPlan, ReadonlySet<string>>();
  readonly rangedScans = new Map<PhysicalPlan | undefined, { readonly isSorted: boolean }>();
  readonly finestGroups = new Map<RegroupPlan, PartitionBuffer>();
  rowsBeforeLimit: number | undefined;
  readonly #profile: Profile | undefined;
  readonly #lanes: LaneHandle[] = [];
  readonly #releases: (() => void | Promise<void>)[] = [];

  constructor(context: QueryContext, resources: Resources, profile?: Profile) {
    this.context = context;
    this.resources = resources;
    this.#profile = profile;
  }

  async flow(node: PhysicalPlan): Promise<Flow> {
    const flow = await runNode(node, this);
    this.#profile?.laneCounts.set(node, flow.laneCount);
    return this.#profile ? flow.addStep(this.#profile.probeFor(node)) : flow;
  }

  blocks(
    node: PhysicalPlan,
    rowLimit?: number,
    fields: readonly Field[] = node.fields,
    outlet?: Outlet,
  ): AsyncGenerator<Block> {
    const blocks = this.#blocks(node, rowLimit, fields, outlet);
    return this.#profile?.awaited(node, blocks) ?? blocks;
  }

  localFlow(node: PhysicalPlan, given: AsyncIterable<Block> | Iterable<Block>): Flow {
    const blocks = this.#profile && Symbol.asyncIterator in given ? this.#profile.making(node, given) : given;
    async function* assignments(): AsyncGenerator<Assignment> {
      for await (const block of blocks) yield { unit: { kind: 'block', block } };
    }
    return this.flowOver([this.localLane()], assignments());
  }

  flowOver(
    lanes: LaneHandle[],
    assignments: AsyncIterable<Assignment> | Iterable<Assignment>,
    roundSize?: number,
  ): Flow {
    this.#lanes.push(...lanes);
    return new Flow(lanes, assignments, () => this.context.checkCancelled(), roundSize);
  }

  localLane(reader?: SplitReader): LaneHandle {
    const { environment, spillFolder } = this.context;
    const { meter } = this.resources;
    return localActor(new Lane(environment, { meter, spillFolder, caller: callerOf(this.context, meter) }, reader));
  }

  get hasWorkers(): boolean {
    const { environment, executor } = this.context;
    return environment.library.portable !== undefined && executor !== inlineExecutor;
  }

  workerLanes(count: number, reader?: Portable<SplitReader>): LaneHandle[] | undefined {
    const {
      environment: { library, context },
      executor,
      spillFolder,
    } = this.context;
    if (!library.portable || executor === inlineExecutor) return undefined;
    const recipe = taskRecipe('openLane', openLane, {
      library: library.portable,
      context,
      reader,
      meter: this.resources.meter,
      spillFolder: spillFolder?.portable,
    });
    return Array.from({ length: count }, () => this.resources.stoppable(executor.start(recipe)));
  }

  note(node: PhysicalPlan, choice: string): void {
    this.#profile?.notes.set(node, choice);
  }

  onClose(release: () => void | Promise<void>): void {
    this.#releases.push(release);
  }

  /** A cancelled query waits only a moment for a worker, which may be in a call that it cannot leave. */
  close(): Promise<void> {
    const closing = this.#close();
    if (!this.resources.isCancelled) return closing;
    return new Promise((resolve, reject) => {
      const timer = setTimeout(resolve, MAX_CLOSING_MS);
      closing.then(resolve, reject).finally(() => clearTimeout(timer));
    });
  }

  async #close(): Promise<void> {
    for (let start = 0; start < this.#lanes.length; start += LANES_CLOSED_AT_ONCE) {
      if (start > 0) await yieldIfDue();
      await Promise.allSettled(this.#lanes.slice(start, start + LANES_CLOSED_AT_ONCE).map((lane) => lane.close()));
    }
    for (const release of this.#releases) await release();
  }

  async *#blocks(
    node: PhysicalPlan,
    rowLimit: number | undefined,
    fields: readonly Field[],
    outlet?: Outlet,
  ): AsyncGenerator<Block> {
    yield* (await this.flow(node)).blocks(fields, rowLimit, outlet);
  }
}

// Runs a plan: each node becomes steps on the flow of the one below it, or ends that flow and begins another.

import { inlineExecutor, localActor, yieldIfDue } from '@mt/bytes';
import { type Block, type Field, giveAwayColumn, repeatValue } from '@mt/columns';
import type { QueryContext } from '../context.js';
import { fieldOf, input } from '../expression/expression.js';
import { inTwoGroupings } from '../plan/distinct-counts.js';
import { earlyKeyOf } from '../plan/early-key.js';
import { factorAggregation } from '../plan/factor-aggregation.js';
import { filteredTable } from '../plan/filtered-table.js';
import { lateReadsOf } from '../plan/late-reads.js';
import type {
  AggregatePlan,
  FillPlan,
  JoinPlan,
  LimitPlan,
  Plan,
  RegroupPlan,
  ScanPlan,
  SingleRowPlan,
  SortPlan,
  WindowPlan,
} from '../plan/plan.js';
import { readingLengths } from '../plan/read-lengths.js';
import { storedOrderOf } from '../plan/stored-order.js';
import { conditionOf } from '../prune/condition.js';
import type { Scan, SplitReader } from '../relation.js';
import { taskRecipe } from '../task-recipe.js';
import { batchRowsFor, rowBytes, splitsPerRound } from './cost.js';
import { callerOf } from './delegate.js';
import { type Demand, distinctFields, expressionsFor, fieldsBelow } from './demand.js';
import { fillRows } from './fill.js';
import { type Assignment, Flow } from './flow.js';
import { bindAggregates } from './grouping/group-table.js';
import { Regrouping } from './grouping/regroup.js';
import { Lane, type LaneHandle, openLane } from './lane.js';
import { keptRange, needsRowCount, rowsBetween } from './limit.js';
import { Account } from './meter.js';
import type { Resources } from './resources.js';
import { PLACE_FIELDS } from './row-places.js';
import { sortBlocks } from './sort.js';
import { Sorter } from './sorter.js';
import { splitAssignments } from './split-assignments.js';
import { addSentWindowColumns, addWindowColumns, windowCost, withRowNumbers } from './window.js';

// Less work than this ends sooner on the caller's thread than a message reaches another.
const MIN_PARALLEL_BYTES = 2 ** 22;
// With fewer each, lanes spend more on joining their results than they save.
const MIN_LANE_ROWS = 2 ** 18;
// Smaller splits let lanes end together. Those of FINAL cost more, as each opens every part.
const SPLITS_PER_THREAD = 8;
const FINAL_SPLITS_PER_THREAD = 4;
// The most that a set of numbers takes for each, while its repeats are removed.
const SET_BYTES_PER_ROW = 32;
// Beyond this, keeping a running top costs more than sorting everything.
const MAX_TOP_ROWS = 500_000;
// An OFFSET of less than a granule or so saves no reading.
const MIN_SKIPPED_ROWS = 8192;
// A window over more would hold the caller's thread up.
const MIN_SENT_WINDOW_ROWS = 2 ** 16;
const MAX_CLOSING_MS = 150;
const LANES_CLOSED_AT_ONCE = 256;

export class Run {
  readonly #context: QueryContext;
  readonly #lanes: LaneHandle[] = [];
  readonly #scans: Scan[] = [];
  /** Kept for the totals, which are made of the same states after the other rows. */
  readonly #finestGroups = new Map<RegroupPlan, Block>();

  readonly #resources: Resources;
  readonly #countsRows: boolean;
  /** Of the LIMIT that ended last, which is the outermost. */
  rowsBeforeLimit: number | undefined;
  readonly #sortedRowCounts = new Map<Plan, number>();

  constructor(context: QueryContext, resources: Resources, countsRows = false) {
    this.#resources = resources;
    this.#countsRows = countsRows;
    this.#context = context;
  }

  async *blocks(plan: Plan, demand: Demand): AsyncGenerator<Block> {
    yield* (await this.#flow(plan, demand)).blocks(demand.fields, demand.rowLimit);
  }

  /** A cancelled query waits only a moment for a worker, which may be in a call that it cannot leave. */
  close(): Promise<void> {
    const closing = this.#close();
    if (!this.#resources.isCancelled) return closing;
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
    for (const scan of this.#scans) scan.release();
  }

  async #flow(plan: Plan, demand: Demand): Promise<Flow> {
    const { fields, oneLane, from } = demand;
    if (plan.kind === 'scan') this.#context.checkCancelled();
    switch (plan.kind) {
      case 'scan':
        return this.#scan(plan, demand);
      case 'filter':
        return (
          await this.#flow(plan.input, { oneLane, from, fields: fieldsBelow(fields, [], plan.conditions) })
        ).addStep({
          kind: 'filter',
          conditions: plan.conditions,
        });
      case 'compute': {
        const outputs = plan.outputs.filter(({ name }) => fields.some((field) => field.name === name));
        const flow = await this.#flow(plan.input, {
          ...demand,
          fields: fieldsBelow(fields, outputs, expressionsFor(outputs, fields)),
        });
        return outputs.length > 0 ? flow.addStep({ kind: 'compute', outputs }) : flow;
      }
      case 'arrayJoin': {
        const { input, ...step } = plan;
        return (
          await this.#flow(input, {
            oneLane,
            fields: fieldsBelow(
              fields,
              step.arrays,
              step.arrays.map(({ expression }) => expression),
            ),
          })
        ).addStep(step);
      }
      case 'limitBy': {
        const { input, ...step } = plan;
        const wanted = distinctFields([...fields, ...step.keys]);
        const flow = await this.#flow(input, { fields: wanted, oneLane: oneLane ?? 'ifOrdered' });
        if (flow.laneCount === 1) return flow.addStep(step);
        return this.#localFlow(
          flow.addStep({ ...step, offset: 0, limit: step.offset + step.limit }).blocks(wanted),
        ).addStep(step);
      }
      case 'join':
        return this.#join(plan, demand);
      case 'aggregate':
        return this.#aggregate(plan, demand);
      case 'regroup':
      case 'totals':
      case 'defaults':
        return this.#localFlow(this.#regrouped(plan, fields));
      case 'window':
        return this.#windowed(plan, demand);
      case 'fill':
        return this.#filled(plan, fields);
      case 'sort':
        return this.#localFlow(this.#sorted(plan, fields));
      case 'limit':
        return this.#localFlow(this.#limited(plan, fields));
      case 'union':
        return this.#localFlow(this.#chained(plan.inputs, demand));
    }
  }

  #flowOver(
    lanes: LaneHandle[],
    assignments: AsyncIterable<Assignment> | Iterable<Assignment>,
    roundSize?: number,
  ): Flow {
    this.#lanes.push(...lanes);
    return new Flow(lanes, assignments, () => this.#context.checkCancelled(), roundSize);
  }

  #localLane(reader?: SplitReader): LaneHandle {
    const { environment, spillFolder } = this.#context;
    const { meter } = this.#resources;
    return localActor(new Lane(environment, { meter, spillFolder, caller: callerOf(this.#context, meter) }, reader));
  }

  #localFlow(blocks: AsyncIterable<Block> | Iterable<Block>): Flow {
    async function* assignments(): AsyncGenerator<Assignment> {
      for await (const block of blocks) yield { unit: { kind: 'block', block } };
    }
    return this.#flowOver([this.#localLane()], assignments());
  }

  async #scan(
    { relation, hints, final }: ScanPlan,
    { fields, lateFields, oneLane, from, rowLimit = Infinity }: Demand,
  ): Promise<Flow> {
    const { environment, executor } = this.#context;
    const { threadCount } = this.#resources;
    const sizes = {
      batchRows: batchRowsFor(fields, rowLimit),
      splitCount: threadCount * (final ? FINAL_SPLITS_PER_THREAD : SPLITS_PER_THREAD),
    };
    const columns = distinctFields([...fields, ...(lateFields ?? [])]).map(({ name }) => name);
    const scan = await relation.scan({ condition: conditionOf(hints, environment), final, columns, from, ...sizes });
    this.#scans.push(scan);
    this.#context.onScan?.(scan, fields.length === 0 && !final ? 0 : Math.min(scan.rowCount, rowLimit));
    const assignments = splitAssignments(scan, lateFields !== undefined, (split) =>
      this.#context.onSplit?.(scan, split, rowBytes(fields)),
    );
    const library = environment.library.portable;
    const reader = scan.portableReader;
    // Rows that are only counted are not read at all.
    const isSmall =
      Math.min(scan.rowCount, rowLimit) * rowBytes(fields) < MIN_PARALLEL_BYTES || (fields.length === 0 && !final);
    if (isSmall || !library || !reader || executor === inlineExecutor)
      return this.#flowOver([this.#localLane(await scan.openReader())], assignments);
    const isSerial = oneLane === 'always' || (oneLane === 'ifOrdered' && scan.isOrdered);
    const laneCount = isSerial ? 1 : Math.min(threadCount, Math.ceil(scan.rowCount / MIN_LANE_ROWS));
    const recipe = taskRecipe('openLane', openLane, {
      library,
      context: environment.context,
      reader,
      meter: this.#resources.meter,
      spillFolder: this.#context.spillFolder?.portable,
    });
    return this.#flowOver(
      Array.from({ length: laneCount }, () => this.#resources.stoppable(executor.start(recipe))),
      assignments,
      laneCount * splitsPerRound(fields, scan.rowCount / sizes.splitCount),
    );
  }

  async #join({ input, right, ...step }: JoinPlan, { fields, oneLane }: Demand): Promise<Flow> {
    const wanted = fieldsBelow(
      fields,
      [],
      [
        ...step.leftKeys,
        ...step.rightKeys,
        ...step.conditions,
        ...(step.nearest ? [step.nearest.left, step.nearest.right] : []),
      ],
    );
    const isRight = ({ name }: Field): boolean => step.rightFields.some((field) => field.name === name);
    const rightRows = await this.#resources.collectAsOne(
      wanted.filter(isRight),
      this.blocks(right, { fields: wanted.filter(isRight) }),
    );
    // Only a lane that sees every left row knows which right rows had no match, or have had theirs.
    const tracksRight =
      step.type === 'right' || step.type === 'full' || (step.type === 'inner' && step.strictness === 'any');
    const flow = await this.#flow(input, {
      fields: wanted.filter((field) => !isRight(field)),
      oneLane: tracksRight ? 'always' : oneLane,
    });
    return flow.addStep({ ...step, rightRows });
  }

  async #aggregate(plan: AggregatePlan, { fields, oneLane }: Demand): Promise<Flow> {
    const { environment } = this.#context;
    const wanted = plan.aggregates.filter(({ name }) => fields.some((field) => field.name === name));
    const { aggregation, outputs } = factorAggregation(
      { ...plan, aggregates: wanted },
      environment,
      this.#context.settings,
    );
    const { input, keys, aggregates, alwaysHasRow, keepsStates } = readingLengths(aggregation, environment);
    const dependsOnOrder = bindAggregates({ aggregates }, environment).some((each) => each.dependsOnOrder);
    const expressions = [...keys.map(({ expression }) => expression), ...aggregates.flatMap(({ call }) => call.args)];
    const flow = await this.#flow(input, {
      fields: fieldsBelow([], [], expressions),
      oneLane: dependsOnOrder ? 'ifOrdered' : undefined,
    });
    const whole = { keys, aggregates, alwaysHasRow, keepsStates };
    const spillBytes = this.#resources.spillBytes(this.#context.settings.max_bytes_before_external_group_by);
    const maxRows = filteredTable(input, () => true) ? this.#scans[this.#scans.length - 1].rowCount : Infinity;
    const size = { isOneLane: flow.laneCount === 1, fitsMemory: maxRows * SET_BYTES_PER_ROW <= spillBytes };
    for (const stage of inTwoGroupings(whole, size)) await flow.aggregate(stage, spillBytes);
    if (outputs.length > 0) flow.addStep({ kind: 'compute', outputs });
    return oneLane === 'always' && flow.laneCount > 1 ? this.#localFlow(flow.blocks(fields)) : flow;
  }

  async *#sorted(plan: SortPlan, wanted: readonly Field[]): AsyncGenerator<Block> {
    const { keys, limit } = plan;
    if (limit === 0) return;
    const fields = distinctFields([...wanted, ...keys]);
    if (limit <= MAX_TOP_ROWS && keys.every(({ collation }) => collation === undefined))
      return yield* await this.#firstRows(await this.#topRows(plan, fields), fields, plan);
    const flow = await this.#flow(plan.input, { fields });
    const { executor, spillFolder, settings } = this.#context;
    const spillBytes = this.#resources.spillBytes(settings.max_bytes_before_external_sort);
    const account = new Account(this.#resources.meter);
    const blocks = counted(flow.blocks(fields), (rowCount) => this.#sortedRowCounts.set(plan, rowCount));
    const { maxBlockBytes, threadCount } = this.#resources;
    yield* new Sorter({ fields, keys, executor, account, spillBytes, spillFolder, maxBlockBytes, threadCount }).sort(
      blocks,
    );
  }

  #firstRows(blocks: readonly Block[], fields: readonly Field[], { keys, limit }: SortPlan): Promise<Block[]> {
    this.#resources.requireRoomToJoin(blocks);
    return sortBlocks(blocks, fields, keys, limit, { maxBytes: this.#resources.maxBlockBytes });
  }

  /** Rows among which are the first `limit`, in no order. */
  async #topRows(plan: SortPlan, fields: readonly Field[]): Promise<Block[]> {
    const { keys, limit } = plan;
    const stored = this.#countsRows ? undefined : storedOrderOf(plan);
    const earlyKeys = stored?.keys ?? (this.#countsRows ? [] : [earlyKeyOf(plan) ?? []].flat());
    const choose = async (flow: Flow, kept: readonly Field[]): Promise<Block[]> => {
      const { blocks, seenRowCount } = await flow.topRows({ keys, limit, fields: kept, earlyKeys });
      this.#sortedRowCounts.set(plan, seenRowCount);
      return blocks;
    };
    // Rows that are read in stored order lie together, so coming back to them would gain nothing.
    const late = stored ? undefined : lateReadsOf(plan, fields);
    const rowLimit = stored?.keys.length === keys.length ? limit : undefined;
    if (!late) return choose(await this.#flow(plan.input, { fields, from: stored?.from, rowLimit }), fields);

    const flow = await this.#scan(late.scan, { fields: late.earlyFields, lateFields: late.lateFields });
    flow.addStep({ kind: 'filter', conditions: late.conditions }).addStep({ kind: 'compute', outputs: late.keys });
    const kept = distinctFields([...keys, ...PLACE_FIELDS]);
    flow.revisit(await this.#firstRows(await choose(flow, kept), kept, plan));
    return this.#resources.collect(flow.addStep({ kind: 'compute', outputs: late.outputs }).blocks(fields));
  }

  async *#regrouped(plan: RegroupPlan | SingleRowPlan, fields: readonly Field[]): AsyncGenerator<Block> {
    if (plan.kind === 'defaults')
      return yield { rowCount: 1, fields, columns: fields.map(({ type }) => repeatValue(type, 1)) };
    const groups = plan.kind === 'totals' ? plan.groups : plan;
    const regrouping = new Regrouping(groups, this.#context.environment);
    const { stateFields } = regrouping;
    const finest =
      this.#finestGroups.get(groups) ??
      (await this.#resources.collectAsOne(stateFields, this.blocks(groups.input, { fields: stateFields })));
    this.#finestGroups.set(groups, finest);
    yield* plan.kind === 'totals' ? [regrouping.totals(finest, fields)] : regrouping.groups(finest, fields);
  }

  async #windowed(plan: WindowPlan, demand: Demand): Promise<Flow> {
    const calls = plan.calls.filter(({ name }) => demand.fields.some((field) => field.name === name));
    if (calls.length === 0) return this.#flow(plan.input, demand);
    const used = [...plan.partitionKeys, ...plan.orderKeys, ...calls.flatMap(({ args }) => args)];
    const fields = fieldsBelow(demand.fields, calls, used.map(input));
    if (used.length === 0 && calls.every(({ functionName }) => functionName === 'row_number'))
      return this.#localFlow(withRowNumbers(this.blocks(plan.input, { fields, rowLimit: demand.rowLimit }), calls));
    const blocks = await this.#resources.collect(this.blocks(plan.input, { fields }));
    this.#resources.requireRoomToJoin(blocks);
    return this.#localFlow(await this.#withWindowColumns({ ...plan, calls }, blocks));
  }

  #withWindowColumns({ input: _, ...plan }: WindowPlan, blocks: readonly Block[]): Promise<Block[]> {
    const { environment, executor } = this.#context;
    const { meter } = this.#resources;
    const library = environment.library.portable;
    const rowCount = blocks.reduce((total, block) => total + block.rowCount, 0);
    if (!library || executor === inlineExecutor || windowCost(plan, rowCount, environment) < MIN_SENT_WINDOW_ROWS)
      return addWindowColumns(plan, blocks, environment, meter, callerOf(this.#context, meter));
    for (const { columns } of blocks) columns.forEach(giveAwayColumn);
    const task = { plan, blocks, library, context: environment.context, meter };
    return this.#resources.unlessStopped(executor.run(taskRecipe('addSentWindowColumns', addSentWindowColumns, task)));
  }

  #filled(plan: FillPlan, wanted: readonly Field[]): Flow {
    const interpolated = plan.interpolations.map(fieldOf);
    const fields = fieldsBelow(
      [...wanted, ...plan.prefix, ...plan.keys, ...interpolated],
      [],
      plan.interpolations.map(({ expression }) => expression),
    );
    return this.#localFlow(fillRows(plan, this.blocks(plan.input, { fields }), fields, this.#context.environment));
  }

  async *#limited(plan: LimitPlan, wanted: readonly Field[]): AsyncGenerator<Block> {
    const { offset, limit, tieKeys } = plan;
    const fields = distinctFields([...wanted, ...(tieKeys ?? [])]);
    if (needsRowCount(plan)) {
      const blocks = await this.#resources.collect(this.blocks(plan.input, { fields }));
      const rowCount = blocks.reduce((total, block) => total + block.rowCount, 0);
      return yield* rowsBetween(blocks, keptRange(plan, rowCount), tieKeys);
    }
    if (offset >= MIN_SKIPPED_ROWS && limit < offset && !tieKeys && !this.#countsRows && isWholeTable(plan.input)) {
      const flow = await this.#flow(plan.input, { fields, oneLane: 'always', rowLimit: offset + limit });
      return yield* rowsBetween(flow.addStep({ kind: 'skip', rowCount: offset }).blocks(fields, limit), [0, limit]);
    }
    const blocks = this.blocks(plan.input, {
      fields,
      rowLimit: tieKeys || this.#countsRows ? undefined : offset + limit,
    });
    let readRows = 0;
    yield* rowsBetween(
      counted(blocks, (rowCount) => {
        readRows = rowCount;
      }),
      [offset, offset + limit],
      tieKeys,
    );
    this.rowsBeforeLimit = this.#sortedRowCounts.get(plan.input) ?? readRows;
  }

  async *#chained(inputs: readonly Plan[], { fields, rowLimit }: Demand): AsyncGenerator<Block> {
    for (const input of inputs) yield* this.blocks(input, { fields, rowLimit });
  }
}

/** Whether the rows are all those of a table, so that one lane can pass over them without reading any. */
function isWholeTable(plan: Plan): boolean {
  return filteredTable(plan, ({ relation, final }) => !final && relation.seeksRows === true)?.conditions.length === 0;
}

/** Passes blocks on, and tells how many rows have passed so far. */
async function* counted(blocks: AsyncIterable<Block>, tell: (rowCount: number) => unknown): AsyncGenerator<Block> {
  let rowCount = 0;
  for await (const block of blocks) {
    rowCount += block.rowCount;
    tell(rowCount);
    yield block;
  }
}

// Any aggregate function over any frames. Each distinct frame is a group. Short frames take their rows one by one.
// Long ones would make that quadratic, so they are put together from the states of aligned runs of 1, 2, 4, … rows.
// Sums and counts of integers need neither: they are differences of running totals.
import type { Accumulator, BoundAggregate, Grouping } from '@mt/aggregates';
import {
  allocateLike,
  type Column,
  type DataType,
  type FixedColumn,
  isFixed,
  sequence,
  takeRows,
  tupleColumn,
} from '@mt/columns';
import { type Arena, withArena } from '@mt/kernels';
import { kernels } from '@mt/kernels/internal';
import type { LaneSupervisor } from '../execute/lane-supervisor.js';
import type { Spans } from './frames.js';

const BATCH_ROWS = 65536;
// Up to this much work, rows are taken in order, which also rounds floats as ClickHouse does.
const MAX_DIRECT_ROWS = 2 ** 22;
const MAX_DIRECT_ROWS_PER_ROW = 16;

type Supervisor = Pick<LaneSupervisor, 'run' | 'checkIn'>;

/** The frames without their repeats, and which of them each row has. Row `apart` shares none with those before it. */
function distinctFrames({ starts, ends }: Spans, apart: number, arena: Arena): Spans & { readonly ofRow: Uint32Array } {
  const [ofRow, newStarts, newEnds] = [0, 1, 2].map(() => arena.array(Uint32Array, starts.length));
  let count = 0;
  for (let row = 0; row < starts.length; row++) {
    if (row === 0 || row === apart || starts[row] !== starts[row - 1] || ends[row] !== ends[row - 1]) {
      newStarts[count] = starts[row];
      newEnds[count++] = Math.max(starts[row], ends[row]);
    }
    ofRow[row] = count - 1;
  }
  return { ofRow, starts: newStarts.subarray(0, count), ends: newEnds.subarray(0, count) };
}

/** Collects pairs of a source row and a group, and hands them on in batches. */
class Pairs {
  readonly #rows: Uint32Array;
  readonly #groups: Uint32Array;
  readonly #groupCount: number;
  #count = 0;
  readonly #take: (rows: Uint32Array, grouping: Grouping) => void;

  constructor(groupCount: number, arena: Arena, take: (rows: Uint32Array, grouping: Grouping) => void) {
    this.#rows = arena.array(Uint32Array, BATCH_ROWS);
    this.#groups = arena.array(Uint32Array, BATCH_ROWS);
    this.#groupCount = groupCount;
    this.#take = take;
  }

  /** Says whether that filled a batch. */
  add(row: number, group: number): boolean {
    this.#rows[this.#count] = row;
    this.#groups[this.#count++] = group;
    if (this.#count < BATCH_ROWS) return false;
    this.flush();
    return true;
  }

  flush(): void {
    const rowCount = this.#count;
    if (rowCount === 0) return;
    this.#count = 0;
    const groups = this.#groups.subarray(0, rowCount);
    withArena((scratch) =>
      this.#take(this.#rows.subarray(0, rowCount), { rowCount, groups, groupCount: this.#groupCount, scratch }),
    );
  }
}

async function addDirectly(
  target: Accumulator,
  args: readonly Column[],
  { starts, ends }: Spans,
  arena: Arena,
  supervisor: Supervisor,
): Promise<void> {
  const pairs = new Pairs(starts.length, arena, (rows, grouping) =>
    supervisor.run(() =>
      target.add(
        args.map((column) => takeRows(column, rows, grouping.scratch)),
        grouping,
      ),
    ),
  );
  for (let frame = 0; frame < starts.length; frame++)
    for (let row = starts[frame]; row < ends[frame]; row++) if (pairs.add(row, frame)) await supervisor.checkIn();
  pairs.flush();
}

/** At level `n`, entry `i` is the state of the 2^n rows from `i * 2^n`. */
function runStates(
  aggregate: BoundAggregate,
  args: readonly Column[],
  rowCount: number,
  longest: number,
  arena: Arena,
): Column[] {
  const levels: Column[] = [];
  for (let level = 0; 2 ** level <= longest; level++) {
    const below = levels.at(-1);
    const accumulator = aggregate.create(arena);
    const groupCount = below ? Math.ceil(below.length / 2) : rowCount;
    withArena((scratch) => {
      const groups = sequence(below?.length ?? rowCount, scratch);
      const grouping = { rowCount: groups.length, groups, groupCount, scratch };
      if (!below) return accumulator.add(args, grouping);
      for (let row = 0; row < groups.length; row++) groups[row] >>>= 1;
      accumulator.merge(below, grouping);
    });
    levels.push(accumulator.partial(groupCount, arena));
  }
  return levels;
}

/** Each frame takes runs that grow until it is aligned, and then runs that shrink, so its rows come in order. */
async function mergeRuns(
  target: Accumulator,
  levels: readonly Column[],
  frames: Spans,
  supervisor: Supervisor,
): Promise<void> {
  const { starts: cursors, ends } = frames;
  const rising = [...levels.keys()];
  for (const [pass, level] of [...rising, ...rising.toReversed()].entries()) {
    withArena((scratch) => {
      const pairs = new Pairs(cursors.length, scratch, (rows, grouping) =>
        supervisor.run(() => target.merge(takeRows(levels[level], rows, grouping.scratch), grouping)),
      );
      const length = 2 ** level;
      const isFalling = pass >= levels.length;
      for (let frame = 0; frame < cursors.length; frame++) {
        const cursor = cursors[frame];
        if (cursor + length > ends[frame] || !(isFalling || cursor & length)) continue;
        pairs.add(cursor >>> level, frame);
        cursors[frame] = cursor + length;
      }
      pairs.flush();
    });
    await supervisor.checkIn();
  }
}

const isWordSum = (type: DataType): boolean =>
  type.kind === 'Tuple' ? type.elements.every(isWordSum) : ['UInt64', 'Int64', 'Int128'].includes(type.name);

/** Whether the state of some rows is the sum of their own states, in integers that may wrap or cannot overflow. */
function isAdditive({ stateType, partialType }: BoundAggregate): boolean {
  const isNarrow = stateType.argumentTypes.every((type) => !isFixed(type) || type.width <= 8);
  return isNarrow && /^(sum|count|avg)(If)?$/i.test(stateType.functionName) && isWordSum(partialType);
}

/** The state of each frame, from the additive state of each row. */
function sumFrames(states: Column, frames: Spans, arena: Arena): Column {
  const { starts, ends } = frames;
  if (states.kind === 'tuple') return tupleColumn(states.elements.map((element) => sumFrames(element, frames, arena)));
  const { data, length, width } = states as FixedColumn;
  const sums = allocateLike(states as FixedColumn, starts.length, arena);
  const totals = arena.allocate((length + 1) * width);
  (width === 8 ? kernels.sumSpans : kernels.sumSpans128)(
    arena.address(data),
    length,
    totals,
    starts.byteOffset,
    ends.byteOffset,
    starts.length,
    sums.data.byteOffset,
  );
  return sums;
}

/** The state of each frame. */
async function frameStates(
  aggregate: BoundAggregate,
  args: readonly Column[],
  rowCount: number,
  frames: Spans,
  arena: Arena,
  supervisor: Supervisor,
): Promise<Column> {
  if (isAdditive(aggregate)) return sumFrames(runStates(aggregate, args, rowCount, 1, arena)[0], frames, arena);
  let total = 0;
  let longest = 0;
  for (let frame = 0; frame < frames.starts.length; frame++) {
    const length = frames.ends[frame] - frames.starts[frame];
    total += length;
    longest = Math.max(longest, length);
  }
  const accumulator = aggregate.create(arena);
  if (total <= Math.max(MAX_DIRECT_ROWS, rowCount * MAX_DIRECT_ROWS_PER_ROW)) {
    // Even with every frame empty, the accumulator must learn that it has many groups.
    const none = arena.array(Uint32Array, 0);
    const noRows = args.map((column) => takeRows(column, none, arena));
    accumulator.add(noRows, { rowCount: 0, groups: none, groupCount: frames.starts.length, scratch: arena });
    await addDirectly(accumulator, args, frames, arena, supervisor);
  } else {
    const levels = supervisor.run(() => runStates(aggregate, args, rowCount, longest, arena));
    await mergeRuns(accumulator, levels, frames, supervisor);
  }
  return supervisor.run(() => accumulator.partial(frames.starts.length, arena));
}

/** The state of earlier rows, with which the frames of the first `rowCount` rows begin. */
export interface Carried {
  readonly state: Column;
  readonly rowCount: number;
}

/** The states, with `carried` merged in ahead of the first `count`. */
function withCarried(aggregate: BoundAggregate, states: Column, carried: Column, count: number, arena: Arena): Column {
  const accumulator = aggregate.create(arena);
  const groupCount = states.length;
  withArena((scratch) => {
    const groups = sequence(groupCount, scratch);
    const repeated = takeRows(carried, scratch.zeros(Uint32Array, count), scratch);
    accumulator.merge(repeated, { rowCount: count, groups: groups.subarray(0, count), groupCount, scratch });
    accumulator.merge(states, { rowCount: groupCount, groups, groupCount, scratch });
  });
  return accumulator.partial(groupCount, arena);
}

export async function aggregateFrames(
  aggregate: BoundAggregate,
  args: readonly Column[],
  rowFrames: Spans,
  carried: Carried | undefined,
  arena: Arena,
  supervisor: Supervisor,
): Promise<Column> {
  const frames = distinctFrames(rowFrames, carried?.rowCount ?? 0, arena);
  const own = await frameStates(aggregate, args, rowFrames.starts.length, frames, arena, supervisor);
  return supervisor.run(() => {
    const states = carried
      ? withCarried(aggregate, own, carried.state, frames.ofRow[carried.rowCount - 1] + 1, arena)
      : own;
    return takeRows(aggregate.finish(states, arena), frames.ofRow, arena);
  });
}

// Any aggregate function over any frames. Each distinct frame is a group. Short frames take their rows one by one.
// Long ones would make that quadratic, so they are put together from the states of aligned runs of 1, 2, 4, … rows.
// Sums and counts of integers need neither: they are differences of running totals. Floats are summed in
// order by a kernel, and for min, max and the first or last value, each frame is narrowed to one row.
import type { Accumulator, BoundAggregate, Grouping } from '@mt/aggregates';
import {
  allocateLike,
  type Column,
  type DataType,
  type FixedColumn,
  isContainer,
  isFixed,
  isNullable,
  sequence,
  takeRows,
  tupleColumn,
  unwrapType,
} from '@mt/columns';
import { narrowed, narrowSpansToBest, narrowType } from '@mt/columns/internal';
import { type Arena, withArena } from '@mt/kernels';
import { kernels } from '@mt/kernels/internal';
import type { LaneSupervisor } from '../execute/lane-supervisor.js';
import type { Spans } from './frames.js';

const BATCH_ROWS = 65536;
// Up to this much work, rows are taken in order, which also rounds floats as ClickHouse does.
const MAX_DIRECT_ROWS = 2 ** 22;
const MAX_DIRECT_ROWS_PER_ROW = 16;
const MAX_SUMMED_ROWS_PER_ROW = 256;
const INTEGER_SUMS = ['UInt64', 'Int64', 'Int128'];

type Supervisor = Pick<LaneSupervisor, 'run' | 'checkIn'>;

/** The frames without their repeats, and which of them each row has. Row `apart` shares none with those before it. */
function distinctFrames({ starts, ends }: Spans, apart: number, arena: Arena): Spans & { readonly ofRow: Uint32Array } {
  const rowCount = starts.length;
  const ofRow = arena.array(Uint32Array, rowCount);
  const newStarts = arena.array(Uint32Array, rowCount);
  const newEnds = arena.array(Uint32Array, rowCount);
  const count = kernels.distinctSpans(
    starts.byteOffset,
    ends.byteOffset,
    rowCount,
    apart,
    newStarts.byteOffset,
    newEnds.byteOffset,
    ofRow.byteOffset,
  );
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

/** Whether every value fits 64 bits, as those of a wider Decimal mostly do. No sum of such overflows 128. */
function isNarrow(column: Column, type: DataType, arena: Arena): boolean {
  const plain = unwrapType(type);
  if (!isFixed(plain) || plain.width <= 8) return true;
  if (column.kind === 'nullable') return isNarrow(column.values, plain, arena);
  return column.kind === 'fixed' && narrowType(plain) !== plain && narrowed(column, plain, arena) !== undefined;
}

/** What the states are, if the state of some rows is the sum of their own. Integers may wrap or cannot overflow. */
function additiveKind(
  { stateType, partialType }: BoundAggregate,
  args: readonly Column[],
  arena: Arena,
): 'integers' | 'floats' | undefined {
  const leavesOf = (type: DataType): DataType[] => (type.kind === 'Tuple' ? type.elements.flatMap(leavesOf) : [type]);
  const isInteger = (type: DataType): boolean =>
    INTEGER_SUMS.includes(type.name) || (type.kind === 'Decimal' && type.width === 16);
  const leaves = leavesOf(partialType);
  if (!/^(sum|count|avg)(If)?$/i.test(stateType.functionName)) return undefined;
  if (!args.every((column, place) => isNarrow(column, stateType.argumentTypes[place], arena))) return undefined;
  if (leaves.every(isInteger)) return 'integers';
  return leaves.every((type) => isInteger(type) || type.name === 'Float64') ? 'floats' : undefined;
}

/** How many rows the frames hold in all, how many of those are not in a frame before that they extend, and the most in one. */
function sizesOf({ starts, ends }: Spans): { total: number; added: number; longest: number } {
  let total = 0;
  let added = 0;
  let longest = 0;
  for (let frame = 0; frame < starts.length; frame++) {
    const length = ends[frame] - starts[frame];
    total += length;
    added += frame > 0 && starts[frame] === starts[frame - 1] ? ends[frame] - ends[frame - 1] : length;
    longest = Math.max(longest, length);
  }
  return { total, added, longest };
}

/** Where one row of each frame decides the result, makes that row the whole frame. */
function narrowToDecidingRows({ stateType }: BoundAggregate, args: readonly Column[], { starts, ends }: Spans): void {
  const name = stateType.functionName.toLowerCase();
  const [type] = stateType.argumentTypes;
  if (args.length !== 1) return;
  // Which of several NaNs and numbers is the least depends on their order.
  const isOrdered =
    !isContainer(unwrapType(type)) &&
    !(unwrapType(type).kind === 'Float' && holdsNaN(args[0])) &&
    unwrapType(type).kind !== 'BFloat16';
  if ((name === 'min' || name === 'max') && isOrdered)
    narrowSpansToBest({ column: args[0], type, descending: name === 'max' }, starts, ends);
  if (isNullable(type)) return;
  if (name === 'any' || name === 'first_value')
    for (let frame = 0; frame < starts.length; frame++) ends[frame] = Math.min(ends[frame], starts[frame] + 1);
  if (name === 'anylast' || name === 'last_value')
    for (let frame = 0; frame < starts.length; frame++) starts[frame] = Math.max(starts[frame], ends[frame] - 1);
}

function holdsNaN(column: Column): boolean {
  if (column.kind === 'nullable') return holdsNaN(column.values);
  return column.kind !== 'fixed' || (column.data as Float64Array).includes(Number.NaN);
}

/** The state of each frame, from the additive state of each row. */
function sumFrames(states: Column, frames: Spans, arena: Arena): Column {
  const { starts, ends } = frames;
  if (states.kind === 'tuple') return tupleColumn(states.elements.map((element) => sumFrames(element, frames, arena)));
  const { data, length, width } = states as FixedColumn;
  const sums = allocateLike(states as FixedColumn, starts.length, arena);
  if (data instanceof Float64Array) {
    kernels.sumFloatSpans(arena.address(data), starts.byteOffset, ends.byteOffset, starts.length, sums.data.byteOffset);
    return sums;
  }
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
  const summed = (): Column => sumFrames(runStates(aggregate, args, rowCount, 1, arena)[0], frames, arena);
  const additive = additiveKind(aggregate, args, arena);
  if (additive === 'integers') return summed();
  narrowToDecidingRows(aggregate, args, frames);
  const { total, added, longest } = sizesOf(frames);
  if (additive && added <= rowCount * MAX_SUMMED_ROWS_PER_ROW) return summed();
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

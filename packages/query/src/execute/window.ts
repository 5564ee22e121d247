import { type Portable, revive } from '@mt/bytes';
import {
  type Block,
  type Column,
  concatColumns,
  containsType,
  copyColumn,
  type Field,
  fixedColumn,
  giveAwayColumn,
  sliceColumn,
} from '@mt/columns';
import type { FunctionContext } from '@mt/functions';
import { Arena, withArena } from '@mt/kernels';
import type { Environment, Library } from '../environment.js';
import type { WindowPlan } from '../plan/plan.js';
import { aggregateFrames } from '../window/aggregate-frames.js';
import { framesOf, runsOf, type SortedRows, type TypedColumn } from '../window/frames.js';
import { findWindowFunction } from '../window/functions.js';
import { type Caller, type LaneEnvironment, LaneSupervisor } from './lane-supervisor.js';
import { type Meter, UNCOUNTED_COPY_BYTES } from './meter.js';

/** Copying this many items of a list costs about as much as a row does. */
const ITEMS_PER_ROW = 16;

/** A window without its input, which cannot cross threads. */
type Window = Omit<WindowPlan, 'input'>;
type ColumnSource = (field: Field) => TypedColumn;

function sortedRows(plan: Window, rowCount: number, columnOf: ColumnSource, arena: Arena): SortedRows {
  const { partitionKeys, orderKeys } = plan;
  const partitions = runsOf(partitionKeys.map(columnOf), rowCount, arena);
  if (orderKeys.length === 0) return { rowCount, partitions, peers: partitions };
  let peers: SortedRows['peers'] | undefined;
  return {
    rowCount,
    partitions,
    get peers() {
      peers ??= runsOf([...partitionKeys, ...orderKeys].map(columnOf), rowCount, arena);
      return peers;
    },
    get firstOrderKey() {
      return { ...columnOf(orderKeys[0]), descending: orderKeys[0].descending };
    },
  };
}

function compute(
  call: WindowPlan['calls'][number],
  rows: SortedRows,
  columnOf: ColumnSource,
  environment: LaneEnvironment,
  arena: Arena,
): Column | Promise<Column> {
  const args = call.args.map(columnOf);
  const frames = () => framesOf(rows, call.frame, arena);
  const own = findWindowFunction(call.functionName);
  if (own) return own.compute({ args, rows, frames, arena });
  const argumentTypes = args.map(({ type }) => type);
  const aggregate = environment.library.aggregates.bind(call.functionName, argumentTypes, call.parameters);
  return aggregateFrames(
    aggregate,
    args.map(({ column }) => column),
    frames(),
    arena,
    environment.supervisor,
  );
}

/** About how many rows' worth of work a window is. A state that is a list may hold all of a frame, for each row. */
export function windowCost({ calls }: Window, rowCount: number, { library }: Environment): number {
  const hasLists = calls.some(({ functionName, args, parameters }) => {
    if (findWindowFunction(functionName)) return false;
    const { partialType } = library.aggregates.bind(
      functionName,
      args.map(({ type }) => type),
      parameters,
    );
    return containsType(partialType, ({ kind }) => kind === 'Array');
  });
  return hasLists ? rowCount * Math.max(rowCount / ITEMS_PER_ROW, 1) : rowCount;
}

/** Adds a column for each call to blocks that are sorted for the window. */
export async function addWindowColumns(
  plan: Window,
  blocks: readonly Block[],
  given: Environment,
  meter: Meter,
  caller?: Caller,
): Promise<Block[]> {
  const rowCount = blocks.reduce((total, block) => total + block.rowCount, 0);
  if (rowCount === 0) return [];
  const arena = new Arena();
  const supervisor = new LaneSupervisor(meter, () => Math.max(arena.sizeBytes - UNCOUNTED_COPY_BYTES, 0), caller);
  const environment = { ...given, supervisor };
  const joined = new Map<string, Column>();
  const columnOf: ColumnSource = ({ name, type }) => {
    const place = blocks[0].fields.findIndex((field) => field.name === name);
    const column =
      joined.get(name) ??
      concatColumns(
        blocks.map(({ columns }) => columns[place]),
        arena,
      );
    joined.set(name, column);
    return { column, type };
  };
  try {
    const rows = sortedRows(plan, rowCount, columnOf, arena);
    const results: Column[] = [];
    for (const call of plan.calls) {
      results.push(await compute(call, rows, columnOf, environment, arena));
      await supervisor.checkIn();
    }
    const fields = [...blocks[0].fields, ...plan.calls.map(({ name, type }) => ({ name, type }))];
    let end = 0;
    return blocks.map((block) => {
      const start = end;
      end += block.rowCount;
      const added = results.map((column) =>
        withArena((scratch) => copyColumn(sliceColumn(column, start, end, scratch))),
      );
      return { rowCount: block.rowCount, fields, columns: [...block.columns, ...added] };
    });
  } finally {
    arena.release();
    supervisor.close();
  }
}

interface SentWindow {
  readonly plan: Window;
  readonly blocks: readonly Block[];
  readonly library: Portable<Library>;
  readonly context: FunctionContext;
  readonly meter: Meter;
}

export async function addSentWindowColumns({ plan, blocks, library, context, meter }: SentWindow): Promise<Block[]> {
  const widened = await addWindowColumns(plan, blocks, { library: await revive(library), context }, meter);
  return widened.map((block) => ({ ...block, columns: block.columns.map(giveAwayColumn) }));
}

/** `row_number() OVER ()` needs no row but its own, so its input streams. */
export async function* withRowNumbers(blocks: AsyncIterable<Block>, added: readonly Field[]): AsyncGenerator<Block> {
  let last = 0n;
  for await (const { rowCount, fields, columns } of blocks) {
    const numbers = fixedColumn(BigUint64Array.from({ length: rowCount }, () => ++last));
    yield { rowCount, fields: [...fields, ...added], columns: [...columns, ...added.map(() => numbers)] };
  }
}

// The functions that exist only over a window. Any aggregate function works over one too.
import { MergeTreeError } from '@mt/bytes';
import {
  type Column,
  concatColumns,
  type DataType,
  findCommonType,
  fixedColumn,
  isInteger,
  repeatValue,
  takeRows,
  types,
  valueReader,
  withoutLowCardinality,
} from '@mt/columns';
import type { Arena } from '@mt/kernels';
import { kernels } from '@mt/kernels/internal';
import type { Constant } from '../expression/expression.js';
import type { SortedRows, Spans, TypedColumn } from './frames.js';

export interface WindowInput {
  readonly rows: SortedRows;
  readonly args: readonly TypedColumn[];
  frames(): Spans;
  readonly arena: Arena;
}

/** How many rows on each side of a row its result depends on. */
export interface Reach {
  readonly before: number;
  readonly after: number;
}

export interface WindowFunction {
  readonly name: string;
  readonly aliases?: readonly string[];
  /** The least and the most arguments. */
  readonly arity: readonly [number, number];
  /** It looks at the whole partition, and takes no frame. */
  readonly spansPartition?: boolean;
  readonly takesConstants?: boolean;
  /** The result's type, and what the arguments are converted to. */
  signature(argumentTypes: readonly DataType[]): { result: DataType; args: readonly DataType[] };
  /** Given those of its arguments that are constants. Without a reach, it may depend on all of a row's frame. */
  reach?(constants: readonly (Constant | undefined)[]): Reach | undefined;
  compute(input: WindowInput): Column;
}

const badArguments = (message: string): MergeTreeError => new MergeTreeError('BAD_ARGUMENTS', message);

function requireCount(name: string, type: DataType): DataType {
  if (isInteger(withoutLowCardinality(type))) return types.Int64;
  throw badArguments(`${name} counts rows by an integer, not by ${type.name}`);
}

/** A function that gives a whole number for each row. It is asked for the rows in order. */
function counting(
  entry: Omit<WindowFunction, 'signature' | 'compute'>,
  start: (input: WindowInput) => (row: number) => number,
): WindowFunction {
  return {
    ...entry,
    signature: (given) => ({ result: types.UInt64, args: given.map((type) => requireCount(entry.name, type)) }),
    compute(input) {
      const numberOf = start(input);
      const results = input.arena.zeros(BigUint64Array, input.rows.rowCount);
      const words = new Uint32Array(results.buffer, results.byteOffset, input.rows.rowCount * 2);
      for (let row = 0; row < input.rows.rowCount; row++) {
        const number = numberOf(row);
        words[row * 2] = number;
        if (number > 0xffffffff) words[row * 2 + 1] = number / 2 ** 32;
      }
      return fixedColumn(results);
    },
  };
}

function share(names: readonly string[], shareOf: (rows: SortedRows, row: number) => number): WindowFunction {
  return {
    name: names[0],
    aliases: names.slice(1),
    arity: [0, 0],
    spansPartition: true,
    signature: () => ({ result: types.Float64, args: [] }),
    compute(input) {
      const results = input.arena.array(Float64Array, input.rows.rowCount);
      for (let row = 0; row < input.rows.rowCount; row++) results[row] = shareOf(input.rows, row);
      return fixedColumn(results);
    },
  };
}

/** Gives each row's count, which must be at least `least`. */
function countReader(name: string, { column, type }: TypedColumn, least: number): (row: number) => number {
  const read = valueReader(column, type);
  const checked = (row: number): number => {
    const count = Number(read(row));
    if (count < least) throw badArguments(`${name} needs a count of at least ${least}, not ${count}`);
    return count;
  };
  if (column.kind !== 'constant') return checked;
  const count = checked(0);
  return () => count;
}

/** The first argument at the picked rows. A pick of the row count or more stands for `fallback`, or else the default. */
function picked({ args: [{ column, type }], arena }: WindowInput, picks: Uint32Array, fallback?: Column): Column {
  return takeRows(concatColumns([column, fallback ?? repeatValue(type, 1)], arena), picks, arena);
}

/** The first argument at another row of the frame, or else `fallback` at this one. */
function pickRows(
  input: WindowInput,
  fallback: Column | undefined,
  sourceOf: (row: number, frameStart: number) => number,
): Column {
  const { rowCount } = input.rows;
  const frames = input.frames();
  const picks = input.arena.array(Uint32Array, rowCount);
  for (let row = 0; row < rowCount; row++) {
    const source = sourceOf(row, frames.starts[row]);
    picks[row] = source >= frames.starts[row] && source < frames.ends[row] ? source : rowCount + (fallback ? row : 0);
  }
  return picked(input, picks, fallback);
}

/** `pickRows`, where each row's source lies as far from it. */
function pickShifted(input: WindowInput, fallback: Column | undefined, shift: number): Column {
  const { rowCount } = input.rows;
  const { starts, ends } = input.frames();
  const picks = input.arena.array(Uint32Array, rowCount);
  const bounded = Math.min(Math.max(shift, -rowCount), rowCount);
  kernels.pickShifted(
    starts.byteOffset,
    ends.byteOffset,
    rowCount,
    bounded,
    Number(fallback !== undefined),
    picks.byteOffset,
  );
  return picked(input, picks, fallback);
}

function shifting(name: string, direction: 1 | -1, spansPartition: boolean): WindowFunction {
  return {
    name,
    arity: [1, 3],
    spansPartition,
    signature(given) {
      const [result, count, fallback] = given.map(withoutLowCardinality);
      if (fallback && findCommonType([result, fallback])?.name !== result.name)
        throw badArguments(`The default of ${name}, of type ${fallback.name}, does not fit ${result.name}`);
      return { result, args: [result, count && requireCount(name, count), result].slice(0, given.length) };
    },
    reach(constants) {
      const distance = constants.length > 1 ? Number(constants[1]?.value) : 1;
      if (!(distance >= 0)) return undefined;
      return direction < 0 ? { before: distance, after: 0 } : { before: 0, after: distance };
    },
    compute(input) {
      const [, distances, fallback] = input.args;
      const distanceAt = distances ? countReader(name, distances, 0) : () => 1;
      if (!distances || distances.column.kind === 'constant')
        return pickShifted(input, fallback?.column, direction * distanceAt(0));
      return pickRows(input, fallback?.column, (row) => row + direction * distanceAt(row));
    },
  };
}

const nthValue: WindowFunction = {
  name: 'nth_value',
  arity: [2, 2],
  signature: ([type, count]) => ({
    result: withoutLowCardinality(type),
    args: [withoutLowCardinality(type), requireCount('nth_value', count)],
  }),
  compute(input) {
    const placeAt = countReader('nth_value', input.args[1], 1);
    return pickRows(input, undefined, (row, frameStart) => frameStart + placeAt(row) - 1);
  },
};

function rowNumbers({ rows: { partitions, earlier } }: WindowInput): (row: number) => number {
  const { starts } = partitions;
  return (row) => row + 1 - (starts[row] || -earlier.rowCount);
}

function ranks({ rows: { partitions, peers, earlier } }: WindowInput): (row: number) => number {
  return (row) => (peers.starts[row] || -earlier.peerRowCount) + 1 - (partitions.starts[row] || -earlier.rowCount);
}

/** What ranks need of earlier rows is counted for them. */
const ranking = { arity: [0, 0], reach: () => ({ before: 0, after: 0 }) } as const;

function denseRanks({ rows: { partitions, peers, earlier } }: WindowInput): (row: number) => number {
  let rank = earlier.peerGroupCount;
  return (row) => {
    rank = partitions.starts[row] === row && row > 0 ? 1 : rank + Number(peers.starts[row] === row);
    return rank;
  };
}

/** Where the rows do not divide evenly, the first buckets have one more. */
function buckets({ rows: { partitions }, args }: WindowInput): (row: number) => number {
  const bucketCount = countReader('ntile', args[0], 1)(0);
  return (row) => {
    const place = row - partitions.starts[row];
    const length = partitions.ends[row] - partitions.starts[row];
    const size = Math.floor(length / bucketCount);
    const largerCount = length % bucketCount;
    const isInLarger = place < largerCount * (size + 1);
    return 1 + Math.floor(isInLarger ? place / (size + 1) : (place - largerCount) / size);
  };
}

export const WINDOW_FUNCTIONS: readonly WindowFunction[] = [
  counting({ ...ranking, name: 'row_number' }, rowNumbers),
  counting({ ...ranking, name: 'rank' }, ranks),
  counting({ ...ranking, name: 'denseRank', aliases: ['dense_rank'] }, denseRanks),
  counting({ name: 'ntile', arity: [1, 1], spansPartition: true, takesConstants: true }, buckets),
  share(
    ['percentRank', 'percent_rank'],
    ({ partitions: { starts, ends }, peers }, row) =>
      (peers.starts[row] - starts[row]) / Math.max(ends[row] - starts[row] - 1, 1),
  ),
  share(
    ['cume_dist'],
    ({ partitions: { starts, ends }, peers }, row) => (peers.ends[row] - starts[row]) / (ends[row] - starts[row]),
  ),
  shifting('lagInFrame', -1, false),
  shifting('leadInFrame', 1, false),
  shifting('lag', -1, true),
  shifting('lead', 1, true),
  nthValue,
];

export function findWindowFunction(given: string): WindowFunction | undefined {
  return WINDOW_FUNCTIONS.find(({ name, aliases = [] }) =>
    [name, ...aliases].some((each) => each.toLowerCase() === given.toLowerCase()),
  );
}

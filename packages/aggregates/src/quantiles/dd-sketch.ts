// DDSketch counts values in bins whose bounds grow by a ratio, gamma. Its state is
//   0x02, f64 gamma, f64 offset; 0x01, the positive bins; 0x03, the negative bins; 0x04, f64 count of zeros
// Bins are dense (0x0c, count, first key, step, an f64 each) or sparse (0x04, count, a key's increase and an f64 each).
// In a partial state, a bin is a code that sorts as its values do: 0, or plus or minus its key and `KEY_BIAS`.
import { type ByteReader, type ByteWriter, MergeTreeError } from '@mt/bytes';
import { type ArrayColumn, type Column, fixedColumn, maskToRows, types, type Value } from '@mt/columns';
import type { Arena } from '@mt/kernels';
import { weightsByKey } from '../accumulators/by-key.js';
import type { Accumulator, AggregateCall, AggregateDefinition, Grouping } from '../aggregate-function.js';
import { badParameter, numberParameter, timeOrNumberArgument } from '../arguments.js';
import { accumulatorWithAdd } from '../combinators/wrapping.js';
import { addRows } from '../grouping.js';
import { fromUnscaledFloats, toFloats } from '../numbers.js';
import { betweenType, type QuantileMethod, quantileFamily } from './family.js';
import { distributionOf, entryAtRank, forEachLevel } from './weighted.js';

const KEY_BIAS = 2 ** 30;
const MIN_ACCURACY = 1e-6;
const MIN_NORMAL = 2 ** -1022;
const NO_KEY = 2 ** 31 - 1;
const Flag = { mapping: 2, positive: 1, negative: 3, zeros: 4, sparse: 4, dense: 12 } as const;

type Bin = [key: number, count: number];

const badState = (): MergeTreeError => new MergeTreeError('INCORRECT_DATA', 'A state of quantileDD is damaged');
const zigzag = (number: number): number => (number < 0 ? -2 * number - 1 : 2 * number);

function readSigned(reader: ByteReader): number {
  const number = reader.varint();
  return number % 2 ? -(number + 1) / 2 : number / 2;
}

function writeBins(writer: ByteWriter, bins: Bin[]): void {
  bins.sort(([left], [right]) => left - right);
  const first = bins[0]?.[0] ?? NO_KEY;
  const span = bins.length > 0 ? bins[bins.length - 1][0] - first + 1 : 0;
  const isDense = (span - bins.length) * 8 <= bins.length * 2;
  writer.uint8(isDense ? Flag.dense : Flag.sparse);
  writer.varint(isDense ? span : bins.length);
  if (isDense) for (const number of [first, 1]) writer.varint(zigzag(number));
  let last = isDense ? first : 0;
  for (const [key, count] of bins) {
    if (!isDense) writer.varint(zigzag(key - last));
    for (let gap = last + 1; isDense && gap < key; gap++) writer.float64(0);
    writer.float64(count);
    last = key;
  }
}

function readBins(reader: ByteReader, flag: number): Bin[] {
  if (reader.uint8() !== flag) throw badState();
  const isDense = reader.uint8() === Flag.dense;
  const count = reader.varint();
  const [first, step] = isDense ? [readSigned(reader), readSigned(reader)] : [0, 0];
  const bins: Bin[] = [];
  for (let key = first - step; bins.length < count; ) {
    key += isDense ? step : readSigned(reader);
    bins.push([key, reader.float64()]);
  }
  return bins;
}

/** A state that was made with another gamma has each bin moved to the one of ours that holds its middle. */
function readSketch(reader: ByteReader, ownGamma: number): Value {
  const [flag, gamma, offset] = [reader.uint8(), reader.float64(), reader.float64()];
  if (flag !== Flag.mapping || !(gamma > 1)) throw badState();
  const moved = (key: number): number =>
    Math.abs(gamma - ownGamma) < 1e-12 ? key - offset : ((key - offset + 0.5) * Math.log(gamma)) / Math.log(ownGamma);
  const coded = (bins: Bin[], sign: number): Bin[] =>
    bins.map(([key, count]) => [sign * (Math.trunc(moved(key)) + KEY_BIAS), count]);
  const bins = [...coded(readBins(reader, Flag.positive), 1), ...coded(readBins(reader, Flag.negative), -1)];
  if (reader.uint8() !== Flag.zeros) throw badState();
  bins.push([0, reader.float64()]);
  const counts = new Map<number, bigint>();
  for (const [code, count] of bins) {
    if (!(Math.abs(code) <= NO_KEY && count >= 0 && count < 2 ** 63)) throw badState();
    if (count >= 0.5) counts.set(code, (counts.get(code) ?? 0n) + BigInt(Math.round(count)));
  }
  return [...counts];
}

function writeSketch(writer: ByteWriter, partial: Value, gamma: number): void {
  const binsOf = (sign: number): Bin[] =>
    (partial as [number, bigint][])
      .filter(([code]) => Math.sign(code) === sign)
      .map(([code, count]) => [code * sign - KEY_BIAS, Number(count)]);
  writer.uint8(Flag.mapping);
  writer.float64(gamma);
  writer.float64(0);
  writer.uint8(Flag.positive);
  writeBins(writer, binsOf(1));
  writer.uint8(Flag.negative);
  writeBins(writer, binsOf(-1));
  writer.uint8(Flag.zeros);
  writer.float64(binsOf(0)[0]?.[1] ?? 0);
}

function sketch(call: AggregateCall): QuantileMethod {
  const type = timeOrNumberArgument(call);
  const accuracy = numberParameter(call, 0);
  if (!(accuracy >= MIN_ACCURACY && accuracy < 1))
    throw badParameter(call, `the accuracy must be from ${MIN_ACCURACY} up to 1`);
  const gamma = (1 + accuracy) / (1 - accuracy);
  const keysPerLog = 1 / Math.log(gamma);
  const resultType = type.kind === 'Decimal' ? types.Float64 : betweenType(type);
  const { partialType, create } = weightsByKey(types.Int32);
  function add(accumulator: Accumulator, [column]: readonly Column[], grouping: Grouping): void {
    const { rowCount, scratch } = grouping;
    const values = toFloats(column, type, scratch);
    const codes = scratch.zeros(Int32Array, rowCount);
    const areFinite = scratch.array(Uint8Array, rowCount);
    for (let row = 0; row < rowCount; row++) {
      const size = Math.abs(values[row]);
      areFinite[row] = Number(size < Infinity);
      if (size > MIN_NORMAL * gamma)
        codes[row] = Math.sign(values[row]) * (Math.trunc(Math.log(size) * keysPerLog) + KEY_BIAS);
    }
    addRows(accumulator, [fixedColumn(codes)], grouping, maskToRows(areFinite, scratch));
  }
  function pick(partial: Column, levels: readonly number[], arena: Arena): Column {
    const distribution = distributionOf(partial as ArrayColumn, types.Int32, arena);
    const { reached } = distribution;
    const codes = toFloats(distribution.values, types.Int32, arena);
    const results = arena.array(Float64Array, partial.length * levels.length).fill(Number.NaN);
    forEachLevel(distribution, levels, results, (start, end, level) => {
      const code = codes[entryAtRank(reached, start, end, level * (reached[end - 1] - 1))];
      return Math.sign(code) * Math.exp((Math.abs(code) - KEY_BIAS) / keysPerLog) * (1 + accuracy);
    });
    return fromUnscaledFloats(results, resultType, arena);
  }
  return {
    partialType,
    resultType,
    create: (arena) => accumulatorWithAdd(create(arena), add),
    writeState: (writer, partial) => writeSketch(writer, partial, gamma),
    readState: (reader) => readSketch(reader, gamma),
    pick,
  };
}

export const sketchQuantiles: readonly AggregateDefinition[] = quantileFamily(
  'DD',
  'by a DDSketch, whose relative error is the first parameter',
  1,
  sketch,
  1,
);

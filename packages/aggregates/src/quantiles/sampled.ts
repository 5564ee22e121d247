// Quantiles from a sample of at most 8,192 values. The states are:
//   quantile                u64 8192 | u64 values seen | the random generator as a length-prefixed text | the sample
//   quantileDeterministic   u64 size | u64 values seen | each value with its u32 hash, padded as a C++ pair is
import { asBytes, ByteWriter } from '@mt/bytes';
import {
  type ArrayColumn,
  arrayColumn,
  type Column,
  type FixedColumn,
  type FixedType,
  fixedColumn,
  flatten,
  tupleColumn,
  tupleType,
  types,
} from '@mt/columns';
import type { Arena } from '@mt/kernels';
import { kernels, SAMPLE_SIZE } from '@mt/kernels/internal';
import { BoundedList } from '../accumulators/bounded-list.js';
import { Sketches } from '../accumulators/sketches.js';
import { countAccumulator, GroupValues } from '../accumulators/totals.js';
import type { Accumulator, AggregateCall, AggregateDefinition } from '../aggregate-function.js';
import { timeOrNumberArgument } from '../arguments.js';
import { arrayLengths, filterItems } from '../arrays.js';
import { mixWords } from '../functions/hashing.js';
import { degreeFor, rowsAfterThinning, trailingZeros } from '../functions/thinning.js';
import { addRows, groupsOf } from '../grouping.js';
import { resized, toFloats } from '../numbers.js';
import { storedAs } from '../states/forms.js';
import { adapted, array, bytes, counter, elementsOf, fixed, type Layout, prefixed, tuple } from '../states/layout.js';
import { asTuple } from '../templates.js';
import { betweenType, type QuantileMethod, quantileFamily, skippingNaN, weightArgument, withoutNaN } from './family.js';
import { sampleQuantiles } from './ranks.js';

const { UInt8, UInt32, UInt64 } = types;
const RESERVOIR_BYTES = 32;
const SEEN_OFFSET_BYTES = 16;
/** The generator as it starts. Neither engine goes on from a stored one, as states are merged into a new one. */
const GENERATOR_TEXT = '6364136223846793005 0 123459';

function reservoirLayout(type: FixedType): Layout {
  const generator = new ByteWriter();
  generator.string(GENERATOR_TEXT);
  const sample = prefixed(generator.written(), array(fixed(type), 'capped', SAMPLE_SIZE), bytes());
  return prefixed(asBytes(Uint32Array.of(SAMPLE_SIZE, 0)), tuple([counter(UInt64), sample]));
}

function reservoirs(type: FixedType, arena: Arena): Accumulator {
  const sketches = new Sketches(RESERVOIR_BYTES, arena);
  const { width } = type;
  return {
    add([column], grouping) {
      const values = grouping.scratch.address((flatten(column, grouping.scratch) as FixedColumn).data);
      sketches.update(grouping, (pool, groups, count) => kernels.sampleValues(pool, values, width, groups, count));
    },
    merge(partial, grouping) {
      const { scratch } = grouping;
      const [counts, samples] = elementsOf(partial) as [FixedColumn, ArrayColumn];
      const seen = scratch.address(counts.data);
      const offsets = scratch.address(samples.offsets);
      const values = scratch.address((samples.items as FixedColumn).data);
      const spare = scratch.allocate(SAMPLE_SIZE * width);
      sketches.update(grouping, (pool, groups, count) =>
        kernels.mergeSamples(pool, seen, offsets, values, width, groups, count, spare),
      );
    },
    partial: (groupCount, target) =>
      tupleColumn([
        sketches.field(UInt64, SEEN_OFFSET_BYTES, groupCount, target),
        sketches.vectors(type, groupCount, target),
      ]),
  };
}

function atRandom(call: AggregateCall): QuantileMethod {
  const type = timeOrNumberArgument(call);
  return {
    ...storedAs(reservoirLayout(type)),
    resultType: betweenType(type),
    create: (arena) => skippingNaN(reservoirs(type, arena), type),
    pick: (partial, levels, arena) =>
      sampleQuantiles(withoutNaN(elementsOf(partial)[1] as ArrayColumn, type, arena), type, levels, arena),
  };
}

const hashesOf = ({ items }: ArrayColumn): Uint32Array => (elementsOf(items)[1] as FixedColumn<Uint32Array>).data;

/** A stored state does not say how far it was thinned, but the hashes that are left do. */
function degreesOf(seen: Column, samples: ArrayColumn, arena: Arena): Column {
  const { offsets, length } = samples;
  const counts = toFloats(seen, UInt64, arena);
  const hashes = hashesOf(samples);
  const degrees = arena.zeros(Uint8Array, length);
  for (let row = 0; row < length; row++) {
    if (counts[row] <= offsets[row + 1] - offsets[row]) continue;
    let bits = 0;
    for (let item = offsets[row]; item < offsets[row + 1]; item++) bits |= hashes[item];
    if (offsets[row + 1] > offsets[row]) degrees[row] = trailingZeros(bits);
  }
  return fixedColumn(degrees);
}

/** The partial state has the degree of thinning where the stored one has the size. */
function hashedLayout(type: FixedType): Layout {
  const entry = tuple([fixed(type, Math.max(type.width, 4)), fixed(UInt32, type.width < 8 ? 4 : 8)]);
  const entries = array(entry, 'capped', 2 ** 32 - 1);
  return adapted(
    tuple([counter(UInt64), fixed(UInt64), entries]),
    tupleType([UInt8, UInt64, entries.type]),
    (partial, arena) => {
      const [, seen, samples] = elementsOf(partial);
      return tupleColumn([arrayLengths(samples, arena), seen, samples]);
    },
    (stored, arena) => {
      const [, seen, samples] = elementsOf(stored);
      return tupleColumn([degreesOf(seen, samples as ArrayColumn, arena), seen, samples]);
    },
  );
}

/** Raises each degree until few enough hashes are left, and drops the rest. */
function thin(samples: ArrayColumn, degrees: Uint8Array, arena: Arena): ArrayColumn {
  const { offsets, length } = samples;
  const hashes = hashesOf(samples);
  const mask = arena.array(Uint8Array, hashes.length).fill(1);
  for (let group = 0; group < length; group++) {
    const start = offsets[group];
    const end = offsets[group + 1];
    if (end - start > SAMPLE_SIZE) degrees[group] = degreeFor(hashes.subarray(start, end), degrees[group], SAMPLE_SIZE);
    for (let item = start; degrees[group] > 0 && item < end; item++)
      mask[item] = Number(trailingZeros(hashes[item]) >= degrees[group]);
  }
  return filterItems(samples, mask, arena);
}

function hashedSamples(type: FixedType, keyType: FixedType, arena: Arena): Accumulator {
  const degrees = new GroupValues(UInt8, arena);
  const degreesFor = (groupCount: number): Uint8Array => degrees.column(groupCount).data as Uint8Array;
  const seen = countAccumulator(arena);
  const list = new BoundedList(
    tupleType([type, UInt32]),
    (samples, target) => thin(samples, degreesFor(samples.length), target),
    arena,
  );
  return {
    add([values, keys], grouping) {
      const { scratch } = grouping;
      const hashes = resized(mixWords(resized(keys, keyType, UInt64, scratch), scratch), UInt64, UInt32, scratch);
      seen.add([], grouping);
      addRows(list, [asTuple([values, hashes], scratch)], grouping, rowsAfterThinning(hashes, degrees, grouping));
    },
    merge(partial, grouping) {
      const [theirs, counts, samples] = elementsOf(partial) as [FixedColumn<Uint8Array>, Column, Column];
      const groups = groupsOf(grouping);
      const own = degreesFor(grouping.groupCount);
      for (let row = 0; row < groups.length; row++) own[groups[row]] = Math.max(own[groups[row]], theirs.data[row]);
      seen.merge(counts, grouping);
      list.merge(samples, grouping);
    },
    partial(groupCount, target) {
      const samples = list.partial(groupCount, target);
      return tupleColumn([degrees.column(groupCount), seen.partial(groupCount, target), samples]);
    },
  };
}

/** The hash of the second argument decides which values stay, so the sample depends on no order. */
function byHash(call: AggregateCall): QuantileMethod {
  const type = timeOrNumberArgument(call);
  const keyType = weightArgument(call) as FixedType;
  return {
    ...storedAs(hashedLayout(type)),
    resultType: betweenType(type),
    create: (arena) => skippingNaN(hashedSamples(type, keyType, arena), type),
    pick(partial, levels, arena) {
      const { offsets, items } = elementsOf(partial)[2] as ArrayColumn;
      return sampleQuantiles(withoutNaN(arrayColumn(offsets, elementsOf(items)[0]), type, arena), type, levels, arena);
    },
  };
}

export const sampledQuantiles: readonly AggregateDefinition[] = [
  ...quantileFamily(
    '',
    'at a level (0.5 unless given), between two values if need be. Past 8,192 values it takes a sample',
    1,
    atRandom,
  ),
  ...quantileFamily(
    'Deterministic',
    'of a sample that the second argument chooses, so that it is the same on every run',
    2,
    byHash,
  ),
];

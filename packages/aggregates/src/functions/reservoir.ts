// The stored state of `quantile`: a uniform sample of at most 8,192 values.
//   u64 8192 | u64 values seen | the random generator as a length-prefixed text | the sample
import { MergeTreeError } from '@mt/bytes';
import { arrayType, type FixedType, readValue, tupleType, types, type Value, writeValue } from '@mt/columns';
import { byValue } from '../accumulators/by-value.js';
import type { AggregateFunction } from '../aggregate-function.js';

const CAPACITY = 8192;
// ClickHouse's generator as it starts. Which values a sample holds is no part of the format, so we keep our own.
const GENERATOR_TEXT = '6364136223846793005 0 123459';

interface Sample {
  seen: number;
  values: Value[];
}

/** Fractions from 0 up to 1, the same on every run. */
function randomFractions(): () => number {
  let state = 0x9e3779b9;
  return () => {
    state ^= state << 13;
    state ^= state >>> 17;
    state ^= state << 5;
    return (state >>> 0) / 2 ** 32;
  };
}

function addValue(sample: Sample, value: Value, random: () => number): void {
  const place = sample.seen < CAPACITY ? sample.seen : Math.floor(random() * (sample.seen + 1));
  if (place < CAPACITY) sample.values[place] = value;
  sample.seen++;
}

function mergeSamples(sample: Sample, other: Sample, random: () => number): void {
  if (sample.seen <= CAPACITY && other.seen > CAPACITY) {
    const smaller = { ...sample };
    Object.assign(sample, other);
    mergeSamples(sample, smaller, random);
  } else if (other.seen <= CAPACITY) {
    for (const value of other.values) addValue(sample, value, random);
  } else {
    sample.seen += other.seen;
    sample.values = sample.values.map((value, place) =>
      random() * sample.seen < other.seen ? other.values[place] : value,
    );
  }
}

export function reservoir(type: FixedType): Omit<AggregateFunction, 'resultType' | 'finish'> {
  const partialType = tupleType([types.UInt64, arrayType(type)]);
  const sampleOf = (partial: Value): Sample => ({
    seen: Number((partial as Value[])[0]),
    values: (partial as Value[][])[1],
  });
  return {
    partialType,
    create(arena) {
      const random = randomFractions();
      return byValue<Sample>(
        [type],
        partialType,
        {
          start: () => ({ seen: 0, values: [] }),
          add: (sample, [value]) => addValue(sample, value, random),
          merge: (sample, partial) => mergeSamples(sample, sampleOf(partial), random),
          partial: ({ seen, values }) => [BigInt(seen), values],
        },
        arena,
      );
    },
    writeState(writer, partial) {
      const { seen, values } = sampleOf(partial);
      writer.uint64(CAPACITY);
      writer.uint64(seen);
      writer.string(GENERATOR_TEXT);
      for (const value of values) writeValue(writer, type, value);
    },
    readState(reader) {
      const capacity = reader.size64();
      if (capacity !== CAPACITY)
        throw new MergeTreeError('INCORRECT_DATA', `A quantile state must sample ${CAPACITY} values, not ${capacity}`);
      const seen = reader.uint64();
      reader.string();
      return [seen, Array.from({ length: Math.min(Number(seen), CAPACITY) }, () => readValue(reader, type))];
    },
  };
}

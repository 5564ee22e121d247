import { ByteReader, MergeTreeError, type ReadableFolder } from '@mt/bytes';
import { type CodecOptions, decompress } from '@mt/codec';
import { type Field, type FixedType, isNullable, unwrapType } from '@mt/columns';
import { locate, parsing } from '../damage.js';
import type { Part } from '../part.js';
import { readBound } from './bound.js';
import { readCountMin } from './count-min.js';
import { decodeRecord, type StatisticsRecord, unpackStatistics } from './file.js';
import {
  HAS_BOUNDS,
  HAS_NULL_COUNT,
  HAS_STRING_BYTES,
  STATISTICS_FILE,
  type StatisticKind,
  suitsStatistic,
} from './kinds.js';
import { type SketchKind, withMerged } from './sketches.js';
import type { Bounds } from './values.js';

/** What one part stores of one column. Deleted rows may count too. */
export interface ColumnStatistics extends Field {
  readonly kinds: readonly StatisticKind[];
  readonly rowCount: number;
  /** They leave out NULL, and NaN unless there is nothing else. Both are NULL if every value is. */
  readonly bounds?: Bounds;
  readonly nullCount?: number;
  readonly distinctCount?: number;
  /** @internal The state of each aggregate function, to be merged with other parts'. */
  readonly states: ReadonlyMap<SketchKind, Uint8Array>;
  /** @internal Of `countmin`. */
  readonly counters?: Float64Array;
}

function readBounds(reader: ByteReader, { type }: Field): Bounds {
  const inner = unwrapType(type) as FixedType;
  return [readBound(reader, inner), readBound(reader, inner)];
}

function readBasic(reader: ByteReader, field: Field): Pick<ColumnStatistics, 'bounds' | 'nullCount'> {
  reader.size64();
  const flags = reader.uint8();
  if (flags & HAS_BOUNDS && !suitsStatistic('minmax', field.type))
    throw new MergeTreeError('INCORRECT_DATA', `${field.type.name} can have no bounds`);
  const bounds = flags & HAS_BOUNDS ? readBounds(reader, field) : undefined;
  if (flags & HAS_STRING_BYTES) reader.size64();
  // Later versions count a column's defaults there, and only a Nullable one's default is NULL.
  return { bounds, nullCount: flags & HAS_NULL_COUNT && isNullable(field.type) ? reader.size64() : undefined };
}

function readMinMax(reader: ByteReader, field: Field): Bounds {
  reader.size64();
  reader.string();
  return readBounds(reader, field);
}

/** No bytes stand for the state of no values. */
function distinctState(reader: ByteReader): Uint8Array {
  const hasState = reader.uint8() === 0 || reader.uint8() !== 0;
  return reader.bytes(hasState ? reader.remaining : 0).slice();
}

function statisticsOf(field: Field, { rowCount, payloads }: StatisticsRecord): ColumnStatistics {
  const kinds = [...payloads.keys()].filter((kind) => suitsStatistic(kind, field.type));
  const read = <Result>(
    kind: StatisticKind,
    parse: (reader: ByteReader, field: Field) => Result,
  ): Result | undefined =>
    kinds.includes(kind) ? parse(new ByteReader(payloads.get(kind) as Uint8Array), field) : undefined;
  const states = new Map<SketchKind, Uint8Array>();
  let distinctCount: number | undefined;
  for (const kind of ['tdigest', 'uniq_v2', 'uniq'] as const) {
    const state = read(kind, kind === 'tdigest' ? ({ source }) => source.slice() : distinctState);
    if (!state) continue;
    // Merging proves that a state is sound.
    const result = withMerged(kind, unwrapType(field.type), [state], (sketch) => sketch.result());
    if (kind !== 'tdigest') distinctCount = result;
    states.set(kind, state);
  }
  const basic = read('basic', readBasic);
  const minMax = read('minmax', readMinMax);
  const counters = read('countmin', readCountMin);
  const { name, type } = field;
  return {
    name,
    type,
    kinds,
    rowCount,
    nullCount: basic?.nullCount,
    bounds: basic?.bounds ?? minMax,
    distinctCount,
    states,
    counters,
  };
}

export interface ReadStatisticsOptions extends CodecOptions {
  /** All of the part's by default. */
  readonly columns?: readonly string[];
}

export async function readStatistics(
  folder: ReadableFolder,
  part: Part,
  options: ReadStatisticsOptions = {},
): Promise<ColumnStatistics[]> {
  const members = await unpackStatistics(folder, part);
  const found: ColumnStatistics[] = [];
  for (const field of part.fields) {
    const frames = members.get(field.name);
    if (!frames || options.columns?.includes(field.name) === false) continue;
    const file = locate(folder, STATISTICS_FILE);
    const bytes = await decompress(frames, { codecs: options.codecs, file });
    parsing(file, `the statistics of ${field.name}`, () => {
      const record = decodeRecord(bytes);
      if (record?.typeName === field.type.name) found.push(statisticsOf(field, record));
    });
  }
  return found;
}

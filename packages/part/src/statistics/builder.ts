// What each kind of statistics stores:
//   tdigest        the state of quantileTDigest
//   uniq, uniq_v2  u8 1 if the column is Nullable, and then a u8 1 if a state follows; the state of uniq, or of uniqCombined64(12)
//   countmin       see count-min.ts
//   minmax         u64 rows; str the type without an outer Nullable; two bounds
//   basic          u64 rows; u8 flags; if flagged: two bounds (1), the u64 bytes of strings in ClickHouse's memory (2), a u64 count of NULLs (4)
import { ByteWriter, concatBytes } from '@mt/bytes';
import { compress, parseCodec } from '@mt/codec';
import {
  type Column,
  type FixedType,
  isNullable,
  makeCast,
  minMax,
  moveToHeap,
  type StringColumn,
  types,
  unwrapType,
  type Value,
} from '@mt/columns';
import { Arena, withArena } from '@mt/kernels';
import { writeBound } from './bound.js';
import { COUNTER_COUNT, countValues, encodeCountMin } from './count-min.js';
import { encodeRecord, packStatistics } from './file.js';
import {
  HAS_BOUNDS,
  HAS_NULL_COUNT,
  HAS_STRING_BYTES,
  isNumeric,
  requireSuitable,
  STATISTICS_FILE,
  type StatisticKind,
  type StatisticsRequest,
} from './kinds.js';
import { Sketch, type SketchKind } from './sketches.js';
import { widened, withoutNulls } from './values.js';

const SKETCH_KINDS: readonly SketchKind[] = ['tdigest', 'uniq', 'uniq_v2'];
const OFFSET_BYTES = 8;

class ColumnStatisticsBuilder {
  readonly #request: StatisticsRequest;
  readonly #sketches: ReadonlyMap<StatisticKind, Sketch>;
  readonly #counters: BigUint64Array | undefined;
  #bounds: readonly [Value, Value] = [null, null];
  #rowCount = 0;
  #valueCount = 0;
  #stringBytes = 0;

  constructor(request: StatisticsRequest, arena: Arena) {
    const { name, type, kinds } = request;
    for (const kind of kinds) requireSuitable(kind, name, type);
    this.#request = request;
    const wanted = SKETCH_KINDS.filter((kind) => kinds.includes(kind));
    this.#sketches = new Map(wanted.map((kind) => [kind, new Sketch(kind, unwrapType(type), arena)]));
    this.#counters = kinds.includes('countmin') ? arena.zeros(BigUint64Array, COUNTER_COUNT) : undefined;
  }

  add(column: Column, scratch: Arena): void {
    const type = unwrapType(this.#request.type);
    const values = moveToHeap(withoutNulls(column, scratch), scratch);
    this.#rowCount += column.length;
    this.#valueCount += values.length;
    if (type.kind === 'String')
      this.#stringBytes += (values as StringColumn).bytes.length + OFFSET_BYTES * column.length;
    if (type.kind === 'FixedString') this.#stringBytes += type.width * values.length;
    if (values.length === 0) return;
    if (isNumeric(type)) this.#bounds = widened(this.#bounds, minMax(values, type));
    if (this.#counters) countValues(this.#counters, values, scratch);
    for (const [kind, sketch] of this.#sketches)
      sketch.add(
        kind === 'tdigest' ? makeCast(type, types.Float64, { timeZone: 'UTC' })(values, scratch) : values,
        scratch,
      );
  }

  finish(): Uint8Array {
    const { type, kinds } = this.#request;
    const payloads = new Map(kinds.map((kind) => [kind, this.#payloadOf(kind)]));
    return encodeRecord({ typeName: type.name, rowCount: this.#rowCount, payloads });
  }

  #payloadOf(kind: StatisticKind): Uint8Array {
    if (kind === 'countmin') return encodeCountMin(this.#counters as BigUint64Array, this.#valueCount);
    const state = this.#sketches.get(kind)?.state();
    if (!state) return this.#plainPayload(kind);
    if (kind === 'tdigest') return state;
    if (!isNullable(this.#request.type)) return concatBytes([Uint8Array.of(0), state]);
    return kind === 'uniq_v2' && this.#valueCount === 0
      ? Uint8Array.of(1, 0)
      : concatBytes([Uint8Array.of(1, 1), state]);
  }

  #plainPayload(kind: StatisticKind): Uint8Array {
    const { type } = this.#request;
    const inner = unwrapType(type);
    const writer = new ByteWriter();
    const countsNulls = kind === 'basic' && isNullable(type);
    writer.uint64(this.#rowCount);
    if (kind === 'minmax') writer.string((type.kind === 'Nullable' ? type.inner : type).name);
    else writer.uint8((isNumeric(inner) ? HAS_BOUNDS : HAS_STRING_BYTES) | (countsNulls ? HAS_NULL_COUNT : 0));
    if (isNumeric(inner)) for (const bound of this.#bounds) writeBound(writer, inner as FixedType, bound);
    else writer.uint64(this.#stringBytes);
    if (countsNulls) writer.uint64(this.#rowCount - this.#valueCount);
    return writer.written();
  }
}

/** Gathers the statistics of a part's columns, for the `files` of `PartWriter.finish`. Release it when done. */
export class StatisticsBuilder {
  readonly #arena = new Arena();
  readonly #requests: readonly StatisticsRequest[];
  #builders: readonly ColumnStatisticsBuilder[] | undefined;

  constructor(requests: readonly StatisticsRequest[]) {
    this.#requests = requests;
  }

  /** A column for each request. It keeps no view of them. */
  add(columns: readonly Column[]): void {
    this.#builders ??= this.#requests.map((request) => new ColumnStatisticsBuilder(request, this.#arena));
    for (const [place, builder] of this.#builders.entries())
      withArena((scratch) => builder.add(columns[place], scratch));
  }

  /** Gives no file if there were no rows. */
  async finish(): Promise<Record<string, Uint8Array>> {
    const members = new Map<string, Uint8Array>();
    for (const [place, builder] of this.#builders?.entries() ?? [])
      members.set(this.#requests[place].name, await compress(builder.finish(), parseCodec('LZ4')));
    return members.size > 0 ? { [STATISTICS_FILE]: packStatistics(members) } : {};
  }

  release(): void {
    this.#arena.release();
  }
}

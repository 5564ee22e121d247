// One thread's share of a GROUP BY. It starts with a table that fits the cache. When that fills, its groups are set
// aside in partitions and it starts again; and while that gains little, rows skip the table and are set aside as they are.
import { freeBuffers } from '@mt/bytes/internal';
import { type Column, concatColumns, copyColumn, copyForSending, flatBlockBytes, sliceColumn } from '@mt/columns';
import { type Arena, withArena } from '@mt/kernels';
import { compile, type Program } from '../../expression/compile.js';
import { input } from '../../expression/expression.js';
import type { Aggregation } from '../../plan/plan.js';
import { Frame } from '../frame.js';
import type { LaneEnvironment, LaneSupervisor, Slicer } from '../lane-supervisor.js';
import type { Spilled, SpillFiles } from '../spill.js';
import { bindAggregates, type GroupLayout, type GroupRows, GroupTable } from './group-table.js';
import {
  type Chunk,
  chunkBytes,
  chunkOfPartition,
  gatherPartitions,
  PARTITION_COUNT,
  type PartitionRange,
  partitionsForSending,
  scatterRows,
  startsOfOne,
} from './partitions.js';

const MAX_CACHED_GROUPS = 65536;
// The table earns its cost if a group stands for this many rows.
const WORTHWHILE_REDUCTION = 3;
const STEADY_REDUCTION = 32;
// After a table that did not, this many times its rows skip it before it is tried again.
const SKIPPED_MULTIPLE = 16;
// States beyond this size are worth finishing on several threads.
const SHARED_BYTES = 2 ** 20;
// A few large groups would fall in different rounds, and so be finished one after another.
const MAX_LUMPY_GROUPS = 64;
const MAX_LUMPY_BYTES = 2 ** 26;
const MIN_CHUNK_ROWS = 32768;
const MIN_FINISHED_GROUPS = 16384;
const MAX_FINISHED_ROWS = 2 ** 17;
// Constants and dictionaries are seldom expanded, so their rows may stand for several blocks.
const ENCODED_MULTIPLE = 4;
const FIRST_COMPACTION_BYTES = 384 * 2 ** 20;

/** What a lane has to trade by partitions. They go in rounds, to keep memory low. */
export interface Exchange {
  /** Nothing if they should all go at once. */
  readonly sizeBytes: number;
}

export interface Spilling {
  readonly files: SpillFiles;
  /** Groups beyond about this size go to the files. */
  readonly spillBytes: number;
}

const rowCountOf = (all: readonly GroupRows[]): number => all.reduce((total, rows) => total + rows.rowCount, 0);

export class Aggregator {
  readonly #spec: Aggregation;
  readonly #layout: GroupLayout;
  readonly #program: Program;
  readonly #supervisor: LaneSupervisor;
  readonly #inSlices: Slicer;
  readonly #lifetime: Arena;
  readonly #tableArena: Arena;
  #chunkArena: Arena;
  #table: GroupTable;
  /** The table's groups, once the input has ended. */
  #rest: GroupRows | undefined;
  #chunks: Chunk[] = [];
  /** Buffers that were received and are done with. Sending them back out saves the page faults of new ones. */
  readonly #spareBuffers: ArrayBuffer[] = [];
  #chunkBytes = 0;
  #compactionBytes: number;
  readonly #spilling: Spilling | undefined;
  /** For each time that the groups were spilled, those of each partition. */
  readonly #spills: Spilled[][] = [];
  #rowsToSkip = 0;
  /** Partitions are much alike, so each sizes the table for the next, with a margin. */
  #groupsPerRow = 1;
  /** Rows that skip the table, and are too few to be set aside yet. */
  #waiting: GroupRows[] = [];
  readonly #waitingArena: Arena;

  constructor(spec: Aggregation, environment: LaneEnvironment, lifetime: Arena, spilling?: Spilling) {
    const keys = spec.keys.map(({ expression }) => expression);
    const functions = bindAggregates(spec, environment);
    const states = spec.aggregates.map(({ name }, place) => input({ name, type: functions[place].partialType }));
    const expressions = [...keys, ...(spec.takesStates ? states : [])];
    const argumentPlaces = spec.aggregates.map(({ call }) =>
      (spec.takesStates ? [] : call.args).map((argument) => {
        const place = expressions.findIndex(({ key }) => key === argument.key);
        return place >= 0 ? place : expressions.push(argument) - 1;
      }),
    );
    this.#spec = spec;
    this.#spilling = spilling;
    this.#compactionBytes = Math.min(FIRST_COMPACTION_BYTES, spilling?.spillBytes ?? Infinity);
    this.#layout = { keyTypes: keys.map(({ type }) => type), functions, argumentPlaces };
    this.#program = compile(expressions, environment, lifetime);
    this.#supervisor = environment.supervisor;
    this.#inSlices = environment.supervisor.slicer();
    this.#lifetime = lifetime;
    this.#tableArena = lifetime.child();
    this.#chunkArena = lifetime.child();
    this.#waitingArena = lifetime.child();
    this.#table = this.#newTable(0);
    lifetime.onRelease(() => this.#spareBuffers.length > 0 && freeBuffers(this.#spareBuffers.splice(0)));
  }

  add(frame: Frame): Promise<boolean> {
    return this.#inSlices(
      frame,
      (slice) => this.#evaluate(slice),
      (slice, columns) => this.#add(slice.rowCount, columns),
    );
  }

  #newTable(expectedGroups: number): GroupTable {
    return new GroupTable(this.#layout, this.#tableArena, expectedGroups, this.#spec.hasRuns);
  }

  async #evaluate(frame: Frame): Promise<Column[]> {
    const columns = await frame.evaluate(this.#program);
    const flatBytes = flatBlockBytes({ columns, rowCount: frame.rowCount });
    const isEncoded = columns.some(({ kind }) => kind === 'constant' || kind === 'dictionary');
    this.#supervisor.offerFewer(isEncoded ? flatBytes / ENCODED_MULTIPLE : flatBytes);
    return columns;
  }

  async #add(rowCount: number, columns: readonly Column[]): Promise<boolean> {
    if (this.#chunkBytes > this.#compactionBytes) await this.#compact();
    for (let start = 0, end = 0; start < rowCount; start = end) {
      // Unless few groups are to be expected, the table's size is looked at between slices.
      const { size, rowCount: taken } = this.#table;
      end =
        this.#spec.keys.length === 0 || size * STEADY_REDUCTION < taken
          ? rowCount
          : Math.min(start + MAX_CACHED_GROUPS, rowCount);
      withArena((scratch) => {
        const sliced =
          end - start === rowCount ? columns : columns.map((column) => sliceColumn(column, start, end, scratch));
        this.#supervisor.run(() =>
          this.#addRows(
            { isPartial: this.#spec.takesStates ?? false, rowCount: end - start, columns: sliced },
            scratch,
          ),
        );
      });
      if (end < rowCount) await this.#supervisor.checkIn();
    }
    return true;
  }

  #addRows(rows: GroupRows, scratch: Arena): void {
    if (this.#rowsToSkip > 0) {
      this.#rowsToSkip -= rows.rowCount;
      this.#skipTable(rows, scratch);
      return;
    }
    const table = this.#table;
    table.add(rows, scratch);
    // The first table may grow further, since one that holds all the groups saves partitioning altogether.
    const maxGroups = MAX_CACHED_GROUPS * (this.#chunks.length + this.#spills.length === 0 ? 2 : 1);
    if (table.size <= maxGroups && !this.#isTableTooLarge) return;
    if (table.rowCount < table.size * WORTHWHILE_REDUCTION) this.#rowsToSkip = table.rowCount * SKIPPED_MULTIPLE;
    this.#setAside(table.partial(scratch), scratch);
    this.#tableArena.release();
    this.#table = this.#newTable(MAX_CACHED_GROUPS);
  }

  /** Only groups that are set aside can spill. That gains nothing where they are few. */
  get #isTableTooLarge(): boolean {
    const maxBytes = Math.max(this.#spilling?.spillBytes ?? Infinity, this.#supervisor.sliceBytes);
    return this.#table.size >= PARTITION_COUNT && this.#tableArena.sizeBytes > maxBytes;
  }

  /** Ends the input. Says how the groups should be finished, if they are too many or too large for one lane. */
  end(isAlone: boolean): Exchange | undefined {
    withArena((scratch) => this.#setWaitingAside(scratch));
    const rest =
      this.#table.rowCount > 0 ? this.#supervisor.run(() => this.#table.partial(this.#tableArena)) : undefined;
    this.#rest = rest;
    if (this.#spills.length > 0) return { sizeBytes: Infinity };
    const restBytes = rest ? chunkBytes(rest) : 0;
    if (this.#chunks.length > 0) return { sizeBytes: this.#chunkBytes + restBytes };
    if (isAlone || !rest || this.#spec.keys.length === 0 || restBytes <= SHARED_BYTES) return undefined;
    return { sizeBytes: rest.rowCount <= MAX_LUMPY_GROUPS && restBytes <= MAX_LUMPY_BYTES ? 0 : restBytes };
  }

  /** Drops all the groups, to start on other rows that are likely to have as many. */
  clear(): void {
    const expectedGroups = Math.min(this.#rest?.rowCount ?? MAX_CACHED_GROUPS, MAX_CACHED_GROUPS);
    this.#tableArena.release();
    this.#chunkArena.release();
    this.#table = this.#newTable(expectedGroups);
    this.#rest = undefined;
    this.#chunks = [];
    this.#chunkBytes = 0;
    this.#spills.length = 0;
    this.#rowsToSkip = 0;
  }

  /** Sets aside the groups that are still in the table. */
  partition(): void {
    withArena((scratch) => this.#rest && this.#setAside(this.#rest, scratch));
    this.#rest = undefined;
    this.#tableArena.release();
  }

  sendAll(): GroupRows[] {
    return this.#rest ? [{ ...this.#rest, columns: this.#rest.columns.map(copyForSending) }] : [];
  }

  async sendPartitions(range: PartitionRange): Promise<Chunk[]> {
    return partitionsForSending(
      [...this.#chunks, ...(await this.#readSpilled(range))],
      range,
      this.#spareBuffers.shift(),
    );
  }

  /** The finished groups, where they were not partitioned. `received` are those of the other threads. */
  finishAll(received: readonly GroupRows[], arena: Arena): Frame | undefined {
    const all = this.#rest ? [this.#rest, ...received] : received;
    if (all.length === 0 && !this.#spec.alwaysHasRow) return undefined;
    return this.#finished(all.length === 1 ? all[0] : this.#combine(all, arena), arena);
  }

  /** The finished groups of some partitions. Small ones are taken together, as each table has a fixed cost. */
  async *finishPartitions(
    { first, end }: PartitionRange,
    received: readonly Chunk[],
    arena: Arena,
  ): AsyncGenerator<Frame> {
    const chunks = [...this.#chunks, ...received, ...(await this.#readSpilled({ first, end }))];
    const rowBytes = chunks.reduce((total, chunk) => total + chunkBytes(chunk), 0) / rowCountOf(chunks);
    const maxRows = Math.min(MAX_FINISHED_ROWS, this.#supervisor.blockBytes / rowBytes);
    for (let from = first, to = first + 1; to <= end; to++) {
      let rowCount = 0;
      for (const { starts } of chunks) rowCount += starts[to] - starts[from];
      const isEnough = rowCount * this.#groupsPerRow >= MIN_FINISHED_GROUPS || rowCount >= maxRows;
      if (rowCount === 0 || (!isEnough && to < end)) continue;
      yield this.#finished(this.#combine(gatherPartitions(chunks, { first: from, end: to }, arena), arena), arena);
      from = to;
    }
    this.#spareBuffers.push(...new Set(received.flatMap(({ buffer }) => buffer ?? [])));
  }

  #combine(all: readonly GroupRows[], arena: Arena): GroupRows {
    const expectedGroups = Math.min(rowCountOf(all) * this.#groupsPerRow, MAX_CACHED_GROUPS);
    const table = new GroupTable(this.#layout, arena, expectedGroups);
    return this.#supervisor.run(() => {
      for (const rows of all) withArena((scratch) => table.add(rows, scratch));
      if (table.rowCount > 0) this.#groupsPerRow = Math.min(1, (table.size / table.rowCount) * 1.25);
      return table.partial(arena);
    });
  }

  #finished({ rowCount, columns }: GroupRows, arena: Arena): Frame {
    const { keys, aggregates, keepsStates } = this.#spec;
    const names = [...keys, ...aggregates].map(({ name }) => name);
    const columnAt = (place: number): Column =>
      place < keys.length || keepsStates
        ? columns[place]
        : this.#supervisor.run(() => this.#layout.functions[place - keys.length].finish(columns[place], arena));
    const whole = new Frame(rowCount, arena, async (wanted) => wanted.map((name) => columnAt(names.indexOf(name))));
    return new Frame(rowCount, arena, async (wanted, target, rows) => {
      await whole.columns(wanted);
      return whole.columnsAt(wanted, target, rows);
    });
  }

  /** A chunk has a fixed cost for each partition, so the few rows that a filter leaves wait for more. */
  #skipTable(rows: GroupRows, scratch: Arena): void {
    if (rows.rowCount >= MIN_CHUNK_ROWS / 2) {
      this.#setAside(rows, scratch);
      return;
    }
    this.#waiting.push({ ...rows, columns: rows.columns.map((column) => copyColumn(column, this.#waitingArena)) });
    if (rowCountOf(this.#waiting) >= MIN_CHUNK_ROWS || this.#waitingArena.sizeBytes * 2 > this.#supervisor.blockBytes)
      this.#setWaitingAside(scratch);
  }

  #setWaitingAside(scratch: Arena): void {
    const all = this.#waiting.splice(0);
    if (all.length === 0) return;
    const columns = all[0].columns.map((_, place) =>
      concatColumns(
        all.map((rows) => rows.columns[place]),
        scratch,
      ),
    );
    this.#setAside({ isPartial: all[0].isPartial, rowCount: rowCountOf(all), columns }, scratch);
    this.#waitingArena.release();
  }

  #setAside(rows: GroupRows, scratch: Arena): void {
    const chunk = scatterRows(rows, this.#layout.keyTypes, this.#chunkArena, scratch);
    this.#chunks.push(chunk);
    this.#chunkBytes += chunkBytes(chunk);
  }

  /** Folds each partition's rows into groups, so that memory follows the number of groups and not of rows. */
  async #compact(): Promise<void> {
    const target = this.#lifetime.child();
    const compacted: Chunk[] = [];
    for (let partition = 0; partition < PARTITION_COUNT; partition++) {
      withArena((arena) => {
        const rows = this.#combine(
          gatherPartitions(this.#chunks, { first: partition, end: partition + 1 }, arena),
          arena,
        );
        compacted.push(chunkOfPartition(rows, partition, target));
      });
      await this.#supervisor.checkIn();
    }
    this.#chunkArena.release();
    [this.#chunks, this.#chunkArena] = [compacted, target];
    this.#chunkBytes = compacted.reduce((total, chunk) => total + chunkBytes(chunk), 0);
    if (this.#spilling && this.#chunkBytes * 2 > this.#spilling.spillBytes) await this.#spill(this.#spilling.files);
    this.#compactionBytes = Math.max(this.#compactionBytes, this.#chunkBytes * 2);
  }

  async #spill(files: SpillFiles): Promise<void> {
    this.#spills.push(await files.write(this.#chunks.map(({ columns }) => columns)));
    this.#chunkArena.release();
    [this.#chunks, this.#chunkBytes] = [[], 0];
  }

  async #readSpilled({ first, end }: PartitionRange): Promise<Chunk[]> {
    const chunks: Chunk[] = [];
    for (const partitions of this.#spills) {
      for (let partition = first; partition < end; partition++) {
        const columns = await partitions[partition]();
        const rowCount = columns[0].length;
        chunks.push({ isPartial: true, rowCount, columns, starts: startsOfOne(partition, rowCount) });
      }
    }
    return chunks;
  }
}

// Fills partition buffers. Lanes route their own rows; those that they leave loose, and those of a partition that is
// split again, are routed by tasks. Within a partition, rows keep the order of the input.
import { giveAway, yieldIfDue } from '@mt/bytes';
import type { Field } from '@mt/columns';
import type { SortKey } from '../../plan/plan.js';
import { taskRecipe } from '../../task-recipe.js';
import type { Execution } from '../execution.js';
import type { Flow } from '../flow.js';
import { quietly } from '../setup.js';
import { KeySample } from './bounds.js';
import { type PackedRows, totalBytes, totalRows } from './packed-rows.js';
import { type BufferLimits, type Partition, PartitionBuffer, runsWithin } from './partition-buffer.js';
import { type Piece, partitionCountOf, type RangeRouting, type Routing, routePieces } from './routing.js';
import type { ScatterSpec } from './scatter.js';

/** Work on no more than this ends sooner on the caller's thread than on others. */
const SMALL = { rowCount: 2 ** 16, sizeBytes: 2 ** 22 };
const ROUTED_BATCH_BYTES = 2 ** 21;
const MIN_SENT_BYTES = 2 ** 18;
const RANGE_COUNT = 64;
const MAX_RANGE_COUNT = 256;
const SAMPLED_PIECES = 64;

export type Scheme =
  | { readonly kind: 'hash'; readonly keys: readonly Field[] }
  | { readonly kind: 'range'; readonly keys: readonly SortKey[] };

export interface ExchangeOptions {
  /** Even few rows are partitioned, as they must be to pair with those of another buffer. */
  readonly partitionsFewRows?: boolean;
  /** The operator's own setting for when to spill, if it has one. */
  readonly spillBytes?: number;
  readonly neverSpills?: boolean;
  /** By range: only this many of the first rows are wanted, and ranges that lie past them may lose rows. */
  readonly rowLimit?: number;
}

export function isSmall(all: readonly { readonly rowCount: number; readonly sizeBytes: number }[]): boolean {
  return totalRows(all) <= SMALL.rowCount && totalBytes(all) <= SMALL.sizeBytes;
}

/** It is closed when the query ends, if not before. */
export function openBuffer(
  fields: readonly Field[],
  routing: Routing | undefined,
  limits: BufferLimits,
  execution: Execution,
): PartitionBuffer {
  const buffer = new PartitionBuffer(fields, routing, routing ? partitionCountOf(routing) : 1, limits);
  execution.onClose(() => buffer.close());
  return buffer;
}

export function bufferLimits({ resources, context }: Execution, spillBytes = 0): BufferLimits {
  return { meter: resources.meter, spillBytes: resources.spillBytes(spillBytes), spillFolder: context.spillFolder };
}

/** Puts pieces into a buffer in the order given, while the loose ones among them are routed on several threads. */
export class Filler {
  readonly buffer: PartitionBuffer;
  readonly #execution: Execution;
  readonly #queue: (Piece | Promise<Piece[]>)[] = [];
  #taskCount = 0;
  #loose: PackedRows[] = [];
  #looseBytes = 0;

  constructor(buffer: PartitionBuffer, execution: Execution) {
    this.buffer = buffer;
    this.#execution = execution;
  }

  async add(piece: Piece): Promise<void> {
    if (piece.partition === undefined) {
      this.#loose.push(piece);
      this.#looseBytes += piece.sizeBytes;
      if (this.#looseBytes >= ROUTED_BATCH_BYTES) this.#routeLoose();
    } else {
      this.#routeLoose();
      this.#queue.push(piece);
    }
    await this.#store(piece.partition === undefined ? this.#execution.resources.threadCount : 0);
  }

  async finish(): Promise<PartitionBuffer> {
    this.#routeLoose();
    await this.#store(0);
    return this.buffer;
  }

  #routeLoose(): void {
    if (this.#loose.length === 0) return;
    const { context, resources } = this.#execution;
    const task = { fields: this.buffer.fields, pieces: this.#loose, routing: this.buffer.routing as Routing };
    if (this.#looseBytes < MIN_SENT_BYTES) this.#queue.push(...routePieces(task));
    else {
      for (const { bytes } of task.pieces) giveAway(bytes);
      const routed = context.executor.run(taskRecipe('routePieces', routePieces, task));
      this.#queue.push(quietly(resources.unlessStopped(routed)));
      this.#taskCount++;
    }
    this.#loose = [];
    this.#looseBytes = 0;
  }

  /** Stores pieces from the head of the queue, and waits for tasks until no more than `maxTasks` are left. */
  async #store(maxTasks: number): Promise<void> {
    while (this.#queue.length > 0) {
      const [next] = this.#queue;
      if (next instanceof Promise && this.#taskCount <= maxTasks) break;
      if (next instanceof Promise) this.#taskCount--;
      this.#queue.shift();
      for (const piece of next instanceof Promise ? await next : [next])
        await this.buffer.add(piece.partition as number, piece);
    }
    await yieldIfDue();
  }
}

function rangesOfFirst(fields: readonly Field[], pieces: readonly PackedRows[], keys: readonly SortKey[]): Routing {
  const sample = new KeySample(fields, keys, totalRows(pieces));
  for (const piece of pieces) sample.add(piece);
  return sample.routing(RANGE_COUNT);
}

/** The buffer's routing, without the ranges before which there are enough rows by now. */
function withinLimit({ routing, partitions }: PartitionBuffer, rowLimit = Infinity): Routing | undefined {
  if (routing?.kind !== 'range') return routing;
  let keptCount = 0;
  for (let rowCount = 0; keptCount < partitions.length && rowCount < rowLimit; keptCount++)
    rowCount += partitions[keptCount].rowCount;
  return { ...routing, keptCount };
}

/** Reads all of a flow into a buffer that has no routing. */
export async function fillWhole(buffer: PartitionBuffer, flow: Flow): Promise<PartitionBuffer> {
  for await (const piece of flow.pieces(() => ({ fields: buffer.fields }))) await buffer.add(0, piece);
  return buffer;
}

/**
 * Reads all of a flow into partitions. Few rows stay whole, in a buffer without a routing. Ranges are chosen from the
 * first rows, so some may turn out large.
 */
export async function exchange(
  flow: Flow,
  fields: readonly Field[],
  scheme: Scheme,
  execution: Execution,
  { partitionsFewRows = false, spillBytes, neverSpills, rowLimit }: ExchangeOptions = {},
): Promise<PartitionBuffer> {
  const limits = { ...bufferLimits(execution, spillBytes), ...(neverSpills && { spillFolder: undefined }) };
  const first: Piece[] = [];
  let routing: Routing | undefined = scheme.kind === 'hash' ? { ...scheme, level: 0 } : undefined;
  let filler: Filler | undefined;
  async function startRouting(): Promise<Filler> {
    routing ??= rangesOfFirst(fields, first, scheme.keys as readonly SortKey[]);
    const started = new Filler(openBuffer(fields, routing, limits, execution), execution);
    for (const piece of first.splice(0)) await started.add(piece);
    return started;
  }
  if (partitionsFewRows && routing) filler = await startRouting();
  const seen = { rowCount: 0, sizeBytes: 0 };
  const spec = (): ScatterSpec =>
    filler ? { fields, routing: withinLimit(filler.buffer, rowLimit) } : { fields, routing, whole: SMALL };
  for await (const piece of flow.pieces(spec)) {
    if (filler) {
      await filler.add(piece);
      continue;
    }
    first.push(piece);
    seen.rowCount += piece.rowCount;
    seen.sizeBytes += piece.sizeBytes;
    if (piece.partition !== undefined || !isSmall([seen])) filler = await startRouting();
  }
  if (filler) return filler.finish();
  const whole = openBuffer(fields, undefined, limits, execution);
  for (const piece of first) await whole.add(0, piece);
  return whole;
}

/** Moves the rows of one partition into a new buffer. */
export async function splitPartition(
  source: PartitionBuffer,
  { pieces, sizeBytes }: Partition,
  routing: Routing,
  execution: Execution,
): Promise<PartitionBuffer> {
  const filler = new Filler(openBuffer(source.fields, routing, source.limits, execution), execution);
  // The new buffer may fill its share of memory, so the old one must not keep its own.
  if (sizeBytes > source.limits.spillBytes / 2) await source.spill();
  for (const run of runsWithin(pieces, ROUTED_BATCH_BYTES, (piece) => piece.sizeBytes))
    for (const piece of await source.take(run)) await filler.add(piece);
  return filler.finish();
}

/** The routing that parts a partition of this buffer by hash once more. */
export function nextHashLevel({ routing }: PartitionBuffer, keys: readonly Field[]): Routing {
  return { kind: 'hash', keys, level: routing?.kind === 'hash' ? routing.level + 1 : 0 };
}

/** A routing that cuts a partition into ranges of about `targetRows`, going by pieces from all over it. */
export async function rangesWithinPartition(
  buffer: PartitionBuffer,
  { pieces, rowCount }: Partition,
  keys: readonly SortKey[],
  targetRows: number,
): Promise<RangeRouting> {
  const step = Math.ceil(pieces.length / SAMPLED_PIECES);
  const sampled = pieces.filter((_, index) => index % step === 0);
  const sample = new KeySample(buffer.fields, keys, totalRows(sampled));
  for (const piece of sampled) {
    sample.add((await buffer.read([piece]))[0]);
    await yieldIfDue();
  }
  return sample.routing(Math.min(Math.ceil(rowCount / targetRows), MAX_RANGE_COUNT));
}

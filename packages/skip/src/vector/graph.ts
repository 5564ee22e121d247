// An entry that has been checked, and can be searched.
import { assert, ByteReader, compareBytes, yieldIfDue } from '@mt/bytes';
import type { Column } from '@mt/columns';
import { Arena, withArena } from '@mt/kernels';
import { kernels } from '@mt/kernels/internal';
import type { NearestRequest, NearestRows } from '../rows/row-index.js';
import type { RowSet } from '../rows/row-set.js';
import type { VectorDefinition } from './definition.js';
import { badEntry, type GraphShape, readHeaders, requireEqual, VECTORS_OFFSET } from './entry.js';
import { quantizeColumn, quantizeTarget } from './quantize.js';
import { isRough, nodeBytes, vectorBytesOf } from './sizes.js';
import { storedSpace, Walk } from './walk.js';

const DEFAULT_CANDIDATE_COUNT = 256;
/** A walk measures at least this many vectors for each that it keeps. */
const VISITS_PER_CANDIDATE = 8;
/** A walk cannot pause, so it gives way to a scan once it has measured this much, which takes some 50 ms. */
const MAX_WALK_BYTES = 2 ** 28;
const MIN_VISIT_BYTES = 512;
const SCAN_STEP_BYTES = 2 ** 23;
const CHECK_STEP_NODES = 2 ** 13;

/** The address of each node. Their sizes must add up to the rest of the entry. */
function locateNodes(reader: ByteReader, shape: GraphShape, arena: Arena): Uint32Array {
  const levels = new ByteReader(reader.bytes(2 * shape.nodeCount));
  const nodes = arena.array(Uint32Array, shape.nodeCount);
  for (let slot = 0; slot < nodes.length; slot++) {
    const level = levels.uint16();
    if (slot === shape.entrySlot) requireEqual('the level of the entry node', shape.topLevel, level);
    nodes[slot] = reader.source.byteOffset + reader.skip(nodeBytes(shape, level));
  }
  requireEqual('the bytes after the last node', 0, reader.remaining);
  return nodes;
}

export class VectorGraph {
  readonly rowCount: number;
  readonly #definition: VectorDefinition;
  readonly #entry: Uint8Array;
  readonly #shape: GraphShape;
  readonly #levelsAddress: number;
  readonly #nodes: Uint32Array;
  /** ClickHouse links rows on several threads, so a row's slot is only near its number. */
  readonly #rowSlots: Uint32Array;
  /** Of the length of each slot's vector, unless they are rough. */
  readonly #squares: Float64Array | undefined;
  /** If not, some rows would seem to be the farthest of all whatever is searched for. */
  #isInRange = true;

  private constructor(definition: VectorDefinition, entry: Uint8Array, arena: Arena) {
    this.#definition = definition;
    this.#entry = entry;
    const reader = new ByteReader(this.#entry);
    this.#shape = readHeaders(reader, definition);
    this.#levelsAddress = this.#entry.byteOffset + reader.offset;
    this.#nodes = locateNodes(reader, this.#shape, arena);
    this.rowCount = this.#shape.nodeCount;
    this.#rowSlots = arena.array(Uint32Array, this.rowCount).fill(2 ** 32 - 1);
    this.#squares = isRough(definition) ? undefined : arena.array(Float64Array, this.rowCount);
  }

  /** `entry` lies in the heap. The graph lasts as long as that and the arena do. */
  static async open(definition: VectorDefinition, entry: Uint8Array, arena: Arena): Promise<VectorGraph> {
    const graph = new VectorGraph(definition, entry, arena);
    await graph.#checkNodes();
    return graph;
  }

  async search(request: NearestRequest, count: number, within?: RowSet): Promise<NearestRows | undefined> {
    const { reference, candidateCount = DEFAULT_CANDIDATE_COUNT } = request;
    assert(!within || within.rowCount === this.rowCount, 'a set of rows is as long as its entry');
    const arena = new Arena();
    try {
      const target = quantizeTarget(this.#definition, reference, arena).byteOffset;
      if (!this.#isInRange) return undefined;
      const allowed = within ? arena.address(within.words) : 0;
      const allowedCount = within?.count() ?? this.rowCount;
      const wantedCount = Math.max(Math.floor(Math.min(count, allowedCount)), 0);
      const width = Math.min(Math.max(Math.floor(candidateCount) || 0, wantedCount), allowedCount);
      const walk = this.#startWalk(width, arena);
      const isDone = !wantedCount || this.#followLinks(walk, target, width, allowed, allowedCount);
      if (!isDone) await this.#scan(walk, target, wantedCount, allowed);
      return this.#takeBest(walk, wantedCount, arena);
    } finally {
      arena.release();
    }
  }

  /** Whether it holds these very vectors for the rows from `firstRow` on. */
  holds(column: Column, firstRow: number): boolean {
    const vectorBytes = vectorBytesOf(this.#definition);
    const vectorAt = (bytes: Uint8Array, place: number): Uint8Array =>
      bytes.subarray(place * vectorBytes, (place + 1) * vectorBytes);
    const stored = this.#entry.subarray(VECTORS_OFFSET);
    const slots = this.#rowSlots.subarray(firstRow, firstRow + column.length);
    return withArena((arena) => {
      const given = quantizeColumn(this.#definition, column, arena);
      const isHeld = (slot: number, row: number): boolean =>
        compareBytes(vectorAt(stored, slot), vectorAt(given, row)) === 0;
      return slots.length === column.length && slots.every(isHeld);
    });
  }

  #startWalk(width: number, arena: Arena): Walk {
    const space = { ...storedSpace(this.#definition, this.#entry), squares: this.#squares?.byteOffset };
    return new Walk(space, this.#shape, this.#nodes, width, arena);
  }

  async #checkNodes(): Promise<void> {
    const arena = new Arena();
    try {
      const { address } = this.#startWalk(0, arena);
      for (let first = 0; first < this.rowCount; first += CHECK_STEP_NODES) {
        const end = Math.min(first + CHECK_STEP_NODES, this.rowCount);
        const slot = kernels.checkVectorNodes(address, this.#levelsAddress, this.#rowSlots.byteOffset, first, end);
        if (slot >= 0)
          throw badEntry(`the node of slot ${slot}`, 'a row of its own and links within the graph', 'others');
        this.#isInRange &&= this.#measureSquares(first, end);
        await yieldIfDue();
      }
    } finally {
      arena.release();
    }
  }

  /** Says whether those vectors are in range. */
  #measureSquares(firstSlot: number, endSlot: number): boolean {
    const squares = this.#squares?.subarray(firstSlot, endSlot);
    if (!squares) return true;
    const { dimensions } = this.#definition;
    const { form, vectors, vectorBytes } = storedSpace(this.#definition, this.#entry);
    const first = vectors + firstSlot * vectorBytes;
    return Boolean(kernels.squareVectors(form, first, vectorBytes, squares.length, dimensions, squares.byteOffset));
  }

  /**
   * Gives false where measuring every allowed row is quicker, as a walk meets more others the fewer are allowed; and
   * where the links lead to too few.
   */
  #followLinks(walk: Walk, target: number, width: number, allowed: number, allowedCount: number): boolean {
    const visitBytes = Math.max(vectorBytesOf(this.#definition), MIN_VISIT_BYTES);
    const maxVisits = Math.min(allowedCount, Math.floor(MAX_WALK_BYTES / visitBytes));
    if ((VISITS_PER_CANDIDATE * width * this.rowCount) / allowedCount > maxVisits) return false;
    const hasEnded = kernels.searchVectorGraph(walk.address, target, width, allowed, maxVisits);
    return Boolean(hasEnded) && walk.get('bestCount') === width;
  }

  async #scan(walk: Walk, target: number, count: number, allowed: number): Promise<void> {
    const stepRows = Math.ceil(SCAN_STEP_BYTES / Math.max(vectorBytesOf(this.#definition), MIN_VISIT_BYTES));
    walk.forgetBest();
    for (let row = 0; row < this.rowCount; row += stepRows) {
      const endRow = Math.min(row + stepRows, this.rowCount);
      kernels.scanVectors(walk.address, target, count, allowed, this.#rowSlots.byteOffset, row, endRow);
      await yieldIfDue();
    }
  }

  /** A distance that is no number may be the quantization's doing, so the rows themselves must then be asked. */
  #takeBest(walk: Walk, count: number, arena: Arena): NearestRows | undefined {
    const { distance } = this.#definition;
    const best = arena.array(Uint32Array, walk.get('bestCount'));
    const measures = arena.array(Float32Array, best.length);
    kernels.takeNearestVectors(walk.address, best.byteOffset, measures.byteOffset);
    const distances = Float64Array.from(measures.subarray(0, count));
    if (!distances.every(Number.isFinite)) return undefined;
    const rows = best.slice(0, count);
    if (isRough(this.#definition)) return { rows };
    if (distance === 'dotProduct') return { rows, distances: distances.map((negated) => 0 - negated) };
    return { rows, distances: distance === 'L2Distance' ? distances.map(Math.sqrt) : distances };
  }
}

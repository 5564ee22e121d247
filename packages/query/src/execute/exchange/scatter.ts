// A lane's end of an exchange: it turns the rows of one unit into pieces.
import {
  type Column,
  concatColumns,
  copyColumn,
  type Field,
  flatBlockBytes,
  rangesWithin,
  sliceColumn,
} from '@mt/columns';
import { Arena, withArena } from '@mt/kernels';
import type { Frame } from '../frame.js';
import type { LaneSupervisor, Slicer } from '../lane-supervisor.js';
import type { Emit } from '../portions.js';
import { packRows } from './packed-rows.js';
import { type Piece, type Routing, route } from './routing.js';

// Each piece has a fixed cost, so rows are routed many at a time.
const BATCH_BYTES = 2 ** 22;
const MIN_ROUTED_BYTES = 2 ** 17;

export interface ScatterSpec {
  readonly fields: readonly Field[];
  /** Without it, rows are only packed. */
  readonly routing?: Routing;
  /** A last batch with no more rows and bytes than this is not routed, as it may be all that there is. */
  readonly whole?: { readonly rowCount: number; readonly sizeBytes: number };
}

export class Scatter {
  readonly #spec: ScatterSpec;
  readonly #supervisor: LaneSupervisor;
  readonly #inSlices: Slicer;
  readonly #emit: Emit<Piece>;
  readonly #batchBytes: number;
  readonly #arena = new Arena();
  #waiting: Column[][] = [];
  #rowCount = 0;
  #sizeBytes = 0;

  constructor(spec: ScatterSpec, supervisor: LaneSupervisor, inSlices: Slicer, emit: Emit<Piece>) {
    this.#spec = spec;
    this.#supervisor = supervisor;
    this.#inSlices = inSlices;
    this.#emit = emit;
    this.#batchBytes = Math.min(BATCH_BYTES, supervisor.blockBytes);
  }

  add(frame: Frame): Promise<boolean> {
    const names = this.#spec.fields.map(({ name }) => name);
    return this.#inSlices(
      frame,
      (slice) => slice.columns(names),
      async ({ rowCount, arena }, all) => {
        for (const [start, end] of rangesWithin(all, this.#supervisor.blockBytes, 0, rowCount)) {
          const columns = all.map((column) => sliceColumn(column, start, end, arena));
          if (!(await this.#addRows(columns, end - start))) return false;
        }
        return true;
      },
    );
  }

  /** Gives the rows that are still waiting. */
  async flush(): Promise<boolean> {
    if (this.#rowCount === 0) return true;
    const pieces = withArena((scratch) => {
      const all = this.#waiting;
      const joined = (place: number): Column =>
        concatColumns(
          all.map((columns) => columns[place]),
          scratch,
        );
      return this.#piecesOf(all.length === 1 ? all[0] : all[0].map((_, place) => joined(place)));
    });
    return this.#send(pieces);
  }

  close(): void {
    this.#arena.release();
  }

  async #addRows(columns: Column[], rowCount: number): Promise<boolean> {
    this.#rowCount += rowCount;
    this.#sizeBytes += Math.max(flatBlockBytes({ columns, rowCount }), rowCount);
    if (this.#waiting.length === 0 && this.#sizeBytes * 4 >= this.#batchBytes)
      return this.#send(this.#piecesOf(columns));
    this.#waiting.push(columns.map((column) => copyColumn(column, this.#arena)));
    return this.#sizeBytes * 2 < this.#batchBytes || this.flush();
  }

  #piecesOf(columns: readonly Column[]): Piece[] {
    const { fields, routing, whole } = this.#spec;
    const rowCount = this.#rowCount;
    const isFew = whole !== undefined && rowCount <= whole.rowCount && this.#sizeBytes <= whole.sizeBytes;
    if (!routing || isFew || this.#sizeBytes < MIN_ROUTED_BYTES) return [packRows(columns, rowCount)];
    return route({ fields, columns, rowCount }, routing);
  }

  async #send(pieces: readonly Piece[]): Promise<boolean> {
    this.#arena.release();
    this.#waiting = [];
    this.#rowCount = 0;
    this.#sizeBytes = 0;
    for (const piece of pieces) if (!(await this.#emit(piece, Math.max(piece.sizeBytes, piece.rowCount)))) return false;
    return true;
  }
}

// Holds the pieces of an exchange between its two ends. It only keeps, writes and hands on bytes, and never looks at rows.
import { type Folder, giveAway } from '@mt/bytes';
import { type Field, type FixedColumn, fixedColumn } from '@mt/columns';
import { Account, type Meter, usedBytes } from '../meter.js';
import { type Spilled, SpillFiles } from '../spill.js';
import type { PackedRows } from './packed-rows.js';
import type { Routing } from './routing.js';

// Several buffers may fill at once, so each also spills once the query as a whole holds this share of its limit.
const CROWDED_SHARE = 1 / 2;
const MIN_SPILLED_SHARE = 1 / 32;
/** What is kept of a piece beside its bytes. */
const ENTRY_BYTES = 128;

/** A piece, in memory or on disk. */
export interface StoredPiece {
  readonly rowCount: number;
  readonly sizeBytes: number;
  content: Uint8Array | Spilled | undefined;
}

export interface Partition {
  /** In the order of the input. */
  readonly pieces: StoredPiece[];
  rowCount: number;
  sizeBytes: number;
}

export interface BufferLimits {
  readonly meter: Meter;
  /** Pieces beyond this size go to `spillFolder`, if there is one. */
  readonly spillBytes: number;
  readonly spillFolder?: Folder;
}

export class PartitionBuffer {
  readonly fields: readonly Field[];
  /** Without one, all the rows are in one partition. */
  readonly routing: Routing | undefined;
  readonly partitions: readonly Partition[];
  readonly limits: BufferLimits;
  readonly #account: Account;
  readonly #files: SpillFiles | undefined;
  #heldBytes = 0;
  #pieceCount = 0;

  constructor(fields: readonly Field[], routing: Routing | undefined, partitionCount: number, limits: BufferLimits) {
    this.fields = fields;
    this.routing = routing;
    this.partitions = Array.from({ length: partitionCount }, () => ({ pieces: [], rowCount: 0, sizeBytes: 0 }));
    this.limits = limits;
    this.#account = new Account(limits.meter);
    this.#files = limits.spillFolder && new SpillFiles(limits.spillFolder);
  }

  async add(index: number, { rowCount, sizeBytes, bytes }: PackedRows): Promise<void> {
    const partition = this.partitions[index];
    partition.pieces.push({ rowCount, sizeBytes, content: bytes });
    partition.rowCount += rowCount;
    partition.sizeBytes += sizeBytes;
    this.#heldBytes += bytes.length;
    this.#pieceCount++;
    if (this.#isOverfull) await this.spill();
    this.#count();
  }

  /** Gives the pieces up, ready to be moved to another thread. */
  async take(pieces: readonly StoredPiece[]): Promise<PackedRows[]> {
    const taken = await this.read(pieces);
    for (const piece of pieces) {
      if (piece.content instanceof Uint8Array) this.#heldBytes -= piece.content.length;
      piece.content = undefined;
    }
    this.#pieceCount -= pieces.length;
    this.#count();
    for (const { bytes } of taken) giveAway(bytes);
    return taken;
  }

  /** Like `take`, but the pieces stay. */
  async copy(pieces: readonly StoredPiece[]): Promise<PackedRows[]> {
    const isShared = pieces.map(({ content }) => content instanceof Uint8Array);
    return (await this.read(pieces)).map((piece, index) => ({
      ...piece,
      bytes: giveAway(isShared[index] ? piece.bytes.slice() : piece.bytes),
    }));
  }

  /** The pieces, to be looked at on this thread. */
  async read(pieces: readonly StoredPiece[]): Promise<PackedRows[]> {
    const all: PackedRows[] = [];
    for (const { rowCount, sizeBytes, content } of pieces) {
      const bytes = typeof content === 'function' ? ((await content())[0] as FixedColumn).data : content;
      all.push({ rowCount, sizeBytes, bytes: bytes as Uint8Array });
    }
    return all;
  }

  /** Writes out all that is in memory, a partition after another, so that each is read back from few places. */
  async spill(): Promise<void> {
    const held = this.partitions.flatMap(({ pieces }) => pieces.filter(({ content }) => content instanceof Uint8Array));
    if (!this.#files || held.length === 0) return;
    const spilled = await this.#files.write(held.map(({ content }) => [fixedColumn(content as Uint8Array)]));
    for (const [index, piece] of held.entries()) piece.content = spilled[index];
    this.#heldBytes = 0;
    this.#count();
  }

  async close(): Promise<void> {
    for (const { pieces } of this.partitions) pieces.length = 0;
    this.#account.release();
    await this.#files?.close();
  }

  get #isOverfull(): boolean {
    const { meter, spillBytes } = this.limits;
    if (this.#heldBytes > spillBytes) return true;
    return (
      this.#heldBytes > meter.limitBytes * MIN_SPILLED_SHARE && usedBytes(meter) > meter.limitBytes * CROWDED_SHARE
    );
  }

  #count(): void {
    this.#account.hold(this.#heldBytes + this.#pieceCount * ENTRY_BYTES);
  }
}

/** Cuts a list into runs, each as long as it can be within `maxSize`, or of one item. */
export function* runsWithin<Item>(
  items: readonly Item[],
  maxSize: number,
  sizeOf: (item: Item) => number,
): Generator<Item[]> {
  let run: Item[] = [];
  let size = 0;
  for (const item of items) {
    size += sizeOf(item);
    if (size > maxSize && run.length > 0) {
      yield run;
      run = [];
      size = sizeOf(item);
    }
    run.push(item);
  }
  if (run.length > 0) yield run;
}

/** What sorting or numbering takes for a row, beside its columns. */
const WORKING_ROW_BYTES = 32;

export type Size = Pick<Partition, 'rowCount' | 'sizeBytes'>;

export function workingBytes({ rowCount, sizeBytes }: Size): number {
  return sizeBytes + rowCount * WORKING_ROW_BYTES;
}

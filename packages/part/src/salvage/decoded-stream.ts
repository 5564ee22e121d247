import { CorruptDataError, type ReadableFile } from '@mt/bytes';
import { type CodecOptions, FrameReader, readFrameHeader } from '@mt/codec';
import { Arena } from '@mt/kernels';
import { missingFile } from '../read/files.js';
import { Cursor } from '../streams/cursor.js';
import type { MendedFolder } from './mended-folder.js';

const FIRST_LOOKAHEAD_BYTES = 4 * 2 ** 20;
const MAX_LOOKAHEAD_BYTES = 2 ** 29;

/** Reads a data file from its start, without marks. It holds the decoded bytes that come next. */
export class DecodedStream {
  /** How many decoded bytes have been passed. */
  position = 0;
  /** What stopped the reading short of the file's end. */
  damage: CorruptDataError | undefined;
  /** For each position at which a frame ends, that frame's place in the file and its decoded size. */
  readonly frameEnds = new Map<number, { readonly offsetBytes: number; readonly sizeBytes: number }>();
  readonly #folder: MendedFolder;
  readonly #name: string;
  readonly #options: CodecOptions;
  #file: ReadableFile | undefined;
  #fileOffset = 0;
  #lookaheadBytes = FIRST_LOOKAHEAD_BYTES;
  #arena = new Arena();
  #ahead: Uint8Array = this.#arena.array(Uint8Array, 0);

  constructor(folder: MendedFolder, name: string, options: CodecOptions) {
    this.#folder = folder;
    this.#name = name;
    this.#options = options;
  }

  /** Whether all that can be read is held. */
  get hasEnded(): boolean {
    return this.damage !== undefined || this.#fileOffset === this.#file?.sizeBytes;
  }

  get heldBytes(): number {
    return this.#ahead.length;
  }

  /** Views of the bytes last until the next `fill`. */
  cursor(): Cursor {
    const [frame] = this.frameEnds.values();
    return new Cursor(this.#ahead, `${this.#folder.location}/${this.#name}`, frame?.offsetBytes ?? this.#fileOffset);
  }

  pass(count: number): void {
    this.#ahead = this.#ahead.subarray(count);
    this.position += count;
    for (const end of this.frameEnds.keys()) {
      if (end > this.position) break;
      this.frameEnds.delete(end);
    }
  }

  /** Makes the next `fill` hold more, and says whether it can. */
  lookFurther(): boolean {
    if (this.hasEnded || this.heldBytes >= MAX_LOOKAHEAD_BYTES) return false;
    this.#lookaheadBytes = this.heldBytes * 2;
    return true;
  }

  async fill(): Promise<void> {
    if (this.hasEnded || this.heldBytes >= this.#lookaheadBytes) return;
    const pieces = [this.#ahead];
    let sizeBytes = this.heldBytes;
    try {
      this.#file ??= await this.#open();
      while (!this.hasEnded && sizeBytes < this.#lookaheadBytes * 2) {
        const offsetBytes = this.#fileOffset;
        const frame = await this.#folder.mending(() => this.#readFrame(this.#file as ReadableFile));
        pieces.push(frame);
        sizeBytes += frame.length;
        this.frameEnds.set(this.position + sizeBytes, { offsetBytes, sizeBytes: frame.length });
      }
    } catch (error) {
      if (!(error instanceof CorruptDataError)) throw error;
      this.damage = error;
    }
    this.#hold(pieces, sizeBytes);
  }

  close(): void {
    this.#file?.close();
    this.#arena.release();
  }

  async #open(): Promise<ReadableFile> {
    if (!(await this.#folder.status(this.#name))) throw missingFile(this.#folder, this.#name, 'a file');
    return this.#folder.open(this.#name);
  }

  async #readFrame(file: ReadableFile): Promise<Uint8Array> {
    const { offsetBytes, endBytes } = await readFrameHeader(file, this.#fileOffset, this.#options);
    const [begin, end] = [offsetBytes, endBytes].map((frameOffset) => ({ frameOffset, innerOffset: 0 }));
    const reader = new FrameReader(file, this.#options);
    try {
      const bytes = reader.decode(await reader.fetch({ begin, end, limitBytes: endBytes }, this.#arena), this.#arena);
      this.#fileOffset = endBytes;
      return bytes;
    } finally {
      reader.close();
    }
  }

  #hold(pieces: readonly Uint8Array[], sizeBytes: number): void {
    const arena = new Arena();
    this.#ahead = arena.array(Uint8Array, sizeBytes);
    let filled = 0;
    for (const piece of pieces) {
      this.#ahead.set(piece, filled);
      filled += piece.length;
    }
    this.#arena.release();
    this.#arena = arena;
  }
}

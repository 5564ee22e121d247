import type { WritableFile } from '@mt/bytes';
import type { TableFolder } from './folder.js';

const MAX_HELD_BYTES = 16 * 2 ** 20;

/** Bytes in memory, or where they are in the staged file. */
type Piece = Uint8Array | { readonly offset: number; readonly length: number };

/** What an insert will add to each file. It waits here for the commit, so that inserts need no lock while they run. */
export class Spool {
  /** How much each file will grow. */
  readonly sizes = new Map<string, number>();
  readonly #folder: TableFolder;
  readonly #stagedName: string;
  readonly #pieces = new Map<string, Piece[]>();
  #staged: WritableFile | undefined;
  #stagedBytes = 0;
  #heldBytes = 0;

  constructor(folder: TableFolder) {
    this.#folder = folder;
    this.#stagedName = folder.stagedName();
  }

  write(file: string, bytes: Uint8Array): void {
    const pieces = this.#pieces.get(file) ?? [];
    pieces.push(bytes.slice());
    this.#pieces.set(file, pieces);
    this.sizes.set(file, (this.sizes.get(file) ?? 0) + bytes.length);
    this.#heldBytes += bytes.length;
  }

  /** Moves what it holds to disk, if that is much. */
  async relieve(): Promise<void> {
    if (this.#heldBytes < MAX_HELD_BYTES) return;
    this.#staged ??= await this.#folder.files.create(this.#stagedName);
    for (const pieces of this.#pieces.values()) {
      for (const [index, piece] of pieces.entries()) {
        if (!(piece instanceof Uint8Array)) continue;
        await this.#staged.write(piece);
        pieces[index] = { offset: this.#stagedBytes, length: piece.length };
        this.#stagedBytes += piece.length;
      }
    }
    this.#heldBytes = 0;
  }

  async copyTo(target: WritableFile, file: string): Promise<void> {
    await this.#staged?.finish({ sync: false });
    this.#staged = undefined;
    const staged = this.#stagedBytes > 0 ? await this.#folder.files.open(this.#stagedName) : undefined;
    try {
      for (const piece of this.#pieces.get(file) ?? []) {
        const bytes = piece instanceof Uint8Array ? piece : new Uint8Array(piece.length);
        if (!(piece instanceof Uint8Array)) await staged?.read(bytes, piece.offset);
        await target.write(bytes);
      }
    } finally {
      staged?.close();
    }
  }

  async discard(): Promise<void> {
    this.#pieces.clear();
    this.#staged?.abandon();
    if (this.#staged || this.#stagedBytes > 0) await this.#folder.files.remove(this.#stagedName);
  }
}

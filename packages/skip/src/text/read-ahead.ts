import type { ReadableFile } from '@mt/bytes';
import { Arena } from '@mt/kernels';

const MIN_WINDOW_BYTES = 2 ** 12;
const MAX_WINDOW_BYTES = 2 ** 20;

/** A window on a file, which grows while the file is read in order: a scan takes few reads, and a lookup a small one. */
export class ReadAhead implements ReadableFile {
  readonly location: string;
  readonly sizeBytes: number;
  offsetBytes = 0;
  /** It lies in the heap. */
  bytes: Uint8Array = new Uint8Array();
  readonly #file: ReadableFile;
  readonly #arena = new Arena();

  constructor(file: ReadableFile) {
    this.#file = file;
    this.location = file.location;
    this.sizeBytes = file.sizeBytes;
  }

  /** Moves the window so that it begins with these bytes. */
  async moveTo(offsetBytes: number, sizeBytes: number): Promise<void> {
    const { length } = this.bytes;
    const isNear = offsetBytes >= this.offsetBytes && offsetBytes <= this.offsetBytes + 2 * length;
    const aheadBytes = Math.min(isNear ? 2 * length : 0, MAX_WINDOW_BYTES);
    const windowBytes = Math.min(Math.max(aheadBytes, MIN_WINDOW_BYTES), this.sizeBytes - offsetBytes);
    this.#arena.release();
    this.offsetBytes = offsetBytes;
    this.bytes = this.#arena.array(Uint8Array, Math.max(sizeBytes, windowBytes));
    await this.#file.read(this.bytes, offsetBytes);
  }

  read(target: Uint8Array, offsetBytes: number): void | Promise<void> {
    const start = offsetBytes - this.offsetBytes;
    if (start >= 0 && start + target.length <= this.bytes.length)
      target.set(this.bytes.subarray(start, start + target.length));
    else return this.moveTo(offsetBytes, target.length).then(() => this.read(target, offsetBytes));
  }

  /** The file stays open. */
  close(): void {
    this.#arena.release();
  }
}

// The files of a part being written. Encoding is synchronous and fills buffers; `drain` then empties them.
import { allEnded, type Folder, toHex, type WritableFile, yieldIfDue } from '@mt/bytes';
import { compress, type Encoder, type FrameSizes, FrameWriter } from '@mt/codec';
import { Arena, ChainedHasher, HeapBuffer } from '@mt/kernels';
import { type Digest, digestOf, type FileChecksum } from '../metadata/checksums.js';

// Larger writes cost the system less, but every file has a buffer, so a part with many writes smaller ones.
const MIN_DRAIN_BYTES = 2 ** 16;
const MAX_DRAIN_BYTES = 2 ** 18;
const ALL_BUFFER_BYTES = 2 ** 24;
/** ClickHouse's `marks_compress_block_size` and `primary_key_compress_block_size`. */
const METADATA_FRAME_BYTES = 65536;

function digestFrom(hasher: ChainedHasher): Digest {
  return { sizeBytes: hasher.sizeBytes, hash: toHex(hasher.digest()) };
}

/** A file of frames that is written a little at a time. */
export class FramedFile {
  readonly name: string;
  readonly frames: FrameWriter;
  readonly buffer: HeapBuffer;
  readonly decodedHasher: ChainedHasher;
  readonly #fileHasher: ChainedHasher;

  constructor(name: string, encoder: Encoder, sizes: FrameSizes, arena: Arena) {
    this.name = name;
    this.buffer = new HeapBuffer(arena);
    this.decodedHasher = new ChainedHasher(arena);
    this.#fileHasher = new ChainedHasher(arena);
    const sink = (frame: Uint8Array, decoded: Uint8Array): void => {
      this.decodedHasher.add(decoded);
      this.#fileHasher.add(frame);
      this.buffer.append(frame);
    };
    this.frames = new FrameWriter(encoder, sink, arena, sizes);
  }

  /** Ends the last frame. */
  finish(): FileChecksum & { readonly decoded: Digest } {
    this.frames.endFrame();
    return { decoded: digestFrom(this.decodedHasher), ...digestFrom(this.#fileHasher) };
  }
}

/** A file without frames that is written a little at a time. */
export class PlainFile {
  readonly name: string;
  readonly buffer: HeapBuffer;
  readonly #hasher: ChainedHasher;

  constructor(name: string, arena: Arena) {
    this.name = name;
    this.buffer = new HeapBuffer(arena);
    this.#hasher = new ChainedHasher(arena);
  }

  get sizeBytes(): number {
    return this.#hasher.sizeBytes;
  }

  write(bytes: Uint8Array): void {
    this.#hasher.add(bytes);
    this.buffer.append(bytes);
  }

  endFrame(): void {}

  finish(): FileChecksum {
    return digestFrom(this.#hasher);
  }
}

export class Output {
  readonly checksums = new Map<string, FileChecksum>();
  readonly folder: Folder;
  readonly #arena = new Arena();
  readonly #buffered: (FramedFile | PlainFile)[] = [];
  readonly #open = new Map<string, WritableFile>();

  constructor(folder: Folder) {
    this.folder = folder;
  }

  /** Whoever asks for the file also puts its checksum in `checksums`. */
  framedFile(name: string, encoder: Encoder, sizes: FrameSizes): FramedFile {
    const file = new FramedFile(name, encoder, sizes, this.#arena);
    this.#buffered.push(file);
    return file;
  }

  /** The same for a file without frames. */
  plainFile(name: string): PlainFile {
    const file = new PlainFile(name, this.#arena);
    this.#buffered.push(file);
    return file;
  }

  async drainAndYield(): Promise<void> {
    await this.drain();
    await yieldIfDue();
  }

  /** Writes out each buffer that holds at least `leastBytes`. */
  async drain(leastBytes: number = this.#drainBytes()): Promise<void> {
    for (const { name, buffer } of this.#buffered) {
      if (buffer.length < leastBytes) continue;
      await this.append(name, buffer.view(Uint8Array));
      buffer.length = 0;
    }
  }

  /** Creates the file if need be. This alone does not list it in checksums.txt. */
  async append(name: string, bytes: Uint8Array): Promise<void> {
    const file = this.#open.get(name) ?? (await this.folder.create(name));
    this.#open.set(name, file);
    await file.write(bytes);
  }

  /** Writes and lists a whole file: in frames if there is an encoder. */
  async add(name: string, bytes: Uint8Array, encoder?: Encoder): Promise<void> {
    const stored = encoder ? await compress(bytes, encoder, { maxFrameBytes: METADATA_FRAME_BYTES }) : bytes;
    this.checksums.set(name, encoder ? { decoded: digestOf(bytes), ...digestOf(stored) } : digestOf(stored));
    await this.append(name, stored);
  }

  /** Closes every file. Syncs run side by side, so that the disk can commit them together. */
  async finish(sync: boolean): Promise<void> {
    const finishing = [...this.#open.values()].map(async (file) => file.finish({ sync }));
    await allEnded(finishing);
    if (sync) await this.folder.sync();
  }

  release(): void {
    this.#arena.release();
    this.#buffered.length = 0;
    for (const file of this.#open.values()) file.abandon();
    this.#open.clear();
  }

  #drainBytes(): number {
    return Math.min(Math.max(ALL_BUFFER_BYTES / this.#buffered.length, MIN_DRAIN_BYTES), MAX_DRAIN_BYTES);
  }
}

import {
  CorruptDataError,
  type FileStatus,
  type FolderEntry,
  MergeTreeError,
  type ReadableFile,
  type ReadableFolder,
  readWholeFile,
} from '@mt/bytes';
import { type FlippedBit, findFlippedBit, type Persistence } from '@mt/bytes/internal';
import { findFlippedBitOfFrame } from '@mt/codec/internal';
import { digestOf, type FileChecksum } from '../metadata/checksums.js';

export interface RepairOptions {
  /** How long to search for flipped bits, in all. The default is two minutes, and 0 repairs nothing. */
  readonly repairBudgetMs?: number;
  readonly onProgress?: (progress: { readonly task: string; readonly share: number }) => void;
  readonly signal?: AbortSignal;
}

const DEFAULT_BUDGET_MS = 120_000;

/** A damaged part's folder, as it reads with the flipped bits that were found put right. It never writes. */
export class MendedFolder implements ReadableFolder {
  readonly location: string;
  /** What was put right or given up on, for people. */
  readonly notes: string[] = [];
  readonly #source: ReadableFolder;
  readonly #options: RepairOptions;
  readonly #flips = new Map<string, FlippedBit[]>();
  readonly #triedFrames = new Set<string>();
  #budgetMs: number;

  constructor(source: ReadableFolder, options: RepairOptions) {
    this.location = source.location;
    this.#source = source;
    this.#options = options;
    this.#budgetMs = options.repairBudgetMs ?? DEFAULT_BUDGET_MS;
  }

  at(path: string): ReadableFolder {
    return this.#source.at(path);
  }

  list(path?: string): Promise<FolderEntry[]> {
    return this.#source.list(path);
  }

  status(path: string): Promise<FileStatus | undefined> {
    return this.#source.status(path);
  }

  async open(name: string): Promise<ReadableFile> {
    const file = await this.#source.open(name);
    const read = async (target: Uint8Array, start: number): Promise<void> => {
      await file.read(target, start);
      for (const { offsetBytes, bit } of this.#flips.get(name) ?? [])
        if (offsetBytes >= start && offsetBytes < start + target.length) target[offsetBytes - start] ^= 1 << bit;
    };
    return { location: file.location, sizeBytes: file.sizeBytes, read, close: () => file.close() };
  }

  /** Runs a read again for as long as it fails on a frame that can be repaired. */
  async mending<Result>(read: () => Promise<Result>): Promise<Result> {
    for (;;) {
      try {
        return await read();
      } catch (error) {
        if (!(error instanceof CorruptDataError)) throw error;
        const { file, offsetBytes, what } = error.damage;
        const name = file.slice(file.lastIndexOf('/') + 1);
        if (offsetBytes === undefined || !what.startsWith('frame') || !(await this.mendFrame(name, offsetBytes)))
          throw error;
      }
    }
  }

  async mendFrame(name: string, offsetBytes: number): Promise<boolean> {
    const place = `the frame at byte ${offsetBytes} of ${name}`;
    if (this.#triedFrames.has(place)) return false;
    this.#triedFrames.add(place);
    const file = await this.open(name);
    return this.#search(name, place, (goesOn) => findFlippedBitOfFrame(file, offsetBytes, goesOn)).finally(() =>
      file.close(),
    );
  }

  /** The whole file, if it is there. */
  async read(name: string): Promise<Uint8Array | undefined> {
    return readWholeFile(this, name).catch((error) => {
      if (error instanceof MergeTreeError && error.name === 'FILE_DOESNT_EXIST') return undefined;
      throw error;
    });
  }

  /** A small file, if it matches its checksum or can be made to. */
  async readProven(name: string, checksum: FileChecksum | undefined): Promise<Uint8Array | undefined> {
    const bytes = checksum && (await this.read(name));
    if (!bytes || bytes.length !== checksum.sizeBytes) return undefined;
    const isSound = (): boolean => digestOf(bytes).hash === checksum.hash;
    if (isSound()) return bytes;
    return (await this.#search(name, name, (goesOn) => findFlippedBit(bytes, isSound, goesOn)))
      ? this.read(name)
      : undefined;
  }

  async #search(
    name: string,
    place: string,
    find: (goesOn: Persistence) => Promise<FlippedBit | undefined>,
  ): Promise<boolean> {
    if (this.#options.repairBudgetMs === 0) return false;
    const deadline = performance.now() + this.#budgetMs;
    const flip = await find((share) => {
      this.#options.signal?.throwIfAborted();
      this.#options.onProgress?.({ task: `Searching ${place} for a flipped bit`, share });
      return performance.now() < deadline;
    });
    this.#budgetMs = deadline - performance.now();
    if (flip) {
      this.#flips.set(name, [...(this.#flips.get(name) ?? []), flip]);
      this.notes.push(`Repaired bit ${flip.bit} of byte ${flip.offsetBytes} of ${name}`);
    } else if (this.#budgetMs <= 0) this.notes.push(`The time ran out while searching ${place} for a flipped bit`);
    return flip !== undefined;
  }
}

/** Gives nothing if the step meets damage. */
export async function unlessDamaged<Result>(step: () => Result | Promise<Result>): Promise<Result | undefined> {
  try {
    return await step();
  } catch (error) {
    if (error instanceof CorruptDataError) return undefined;
    throw error;
  }
}

// Fetches what a scan will ask for next while it works on what it has. A scan's threads each open the file and take
// turns along it, so all who have one object open share one guess.
import { allEnded, type ReadableFile } from '@mt/bytes';

/** Smaller reads are those of lookups. */
const MIN_READ_BYTES = 2 ** 15;
const MAX_PIECE_BYTES = 2 ** 23;
/** How many reads' worth is fetched ahead. */
const DEPTH = 2;
const MAX_PIECES = 4;

interface Piece {
  readonly start: number;
  readonly end: number;
  /** Nothing if the request failed: whoever needs the bytes asks again, and hears why. */
  readonly bytes: Promise<Uint8Array | undefined>;
  unreadBytes: number;
}

class Prefetcher {
  userCount = 0;
  /** Its own, so that no reader's close gives up what another waits for. */
  readonly file: ReadableFile;
  /** In ascending order. */
  #pieces: Piece[] = [];
  #readCount = 0;
  #readBytes = 0;
  #readStart = Infinity;
  #readEnd = 0;
  #fetchedEnd = 0;

  constructor(file: ReadableFile) {
    this.file = file;
  }

  /** What has not been fetched ahead is read from `own`. So is the rest once that is `closed`, and will refuse. */
  async read(own: ReadableFile, closed: Promise<undefined>, target: Uint8Array, start: number): Promise<void> {
    const end = start + target.length;
    const direct = async (from: number, to: number): Promise<void> =>
      own.read(target.subarray(from - start, to - start), from);
    const reads: Promise<void>[] = [];
    let next = start;
    for (const piece of this.#pieces.filter((each) => each.start < end && each.end > start)) {
      const from = Math.max(piece.start, start);
      const to = Math.min(piece.end, end);
      if (from > next) reads.push(direct(next, from));
      const copy = (bytes: Uint8Array): void =>
        target.set(bytes.subarray(from - piece.start, to - piece.start), from - start);
      reads.push(Promise.race([piece.bytes, closed]).then((bytes) => (bytes ? copy(bytes) : direct(from, to))));
      piece.unreadBytes -= to - from;
      next = to;
    }
    if (next < end) reads.push(direct(next, end));
    this.#pieces = this.#pieces.filter(({ unreadBytes }) => unreadBytes > 0);
    if (this.#noteRead(start, end)) this.#fetchAhead(Math.min(target.length, MAX_PIECE_BYTES));
    await allEnded(reads);
  }

  /** Says whether the reads so far look like a scan: large, and with most of what lies between them. */
  #noteRead(start: number, end: number): boolean {
    this.#readBytes += end - start;
    this.#readStart = Math.min(this.#readStart, start);
    this.#readEnd = Math.max(this.#readEnd, end);
    return (
      ++this.#readCount > 1 && end - start >= MIN_READ_BYTES && this.#readBytes * 2 >= this.#readEnd - this.#readStart
    );
  }

  #fetchAhead(pieceBytes: number): void {
    const { sizeBytes } = this.file;
    this.#fetchedEnd = Math.max(this.#fetchedEnd, this.#readEnd);
    while (this.#fetchedEnd < Math.min(this.#readEnd + pieceBytes * DEPTH, sizeBytes)) {
      const start = this.#fetchedEnd;
      const target = new Uint8Array(Math.min(pieceBytes, sizeBytes - start));
      const bytes = Promise.resolve(this.file.read(target, start)).then(
        () => target,
        () => undefined,
      );
      this.#fetchedEnd += target.length;
      this.#pieces = [
        ...this.#pieces.slice(1 - MAX_PIECES),
        { start, end: this.#fetchedEnd, bytes, unreadBytes: target.length },
      ];
    }
  }
}

/** Opens files that read ahead. */
export class ReadAhead {
  readonly #byIdentity = new Map<string | undefined, Prefetcher>();

  /** `open` gives the same version of the same file each time. */
  open(open: () => ReadableFile): ReadableFile {
    const own = open();
    const { location, sizeBytes, identity } = own;
    const prefetcher = this.#byIdentity.get(identity) ?? new Prefetcher(open());
    this.#byIdentity.set(identity, prefetcher);
    prefetcher.userCount++;
    let isClosed = false;
    let onClosed = (_: undefined): void => {};
    const closed = new Promise<undefined>((resolve) => {
      onClosed = resolve;
    });
    const close = (): void => {
      if (isClosed) return;
      isClosed = true;
      own.close();
      onClosed(undefined);
      if (--prefetcher.userCount > 0) return;
      prefetcher.file.close();
      this.#byIdentity.delete(identity);
    };
    const read: ReadableFile['read'] = (target, offsetBytes) =>
      isClosed || offsetBytes + target.length > sizeBytes
        ? own.read(target, offsetBytes)
        : prefetcher.read(own, closed, target, offsetBytes);
    return { location, sizeBytes, identity, read, close };
  }
}

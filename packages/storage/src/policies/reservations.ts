import type { Disk, DiskSpace } from '../disk.js';

/** Room that is promised to a part while it is written. */
export interface Reservation {
  readonly disk: Disk;
  /** Call it once the part is written or given up. Later calls do nothing. */
  release(): void;
}

/** A disk with the account of what is promised on it. All the volumes that use a disk share one. */
export class DiskLedger {
  readonly disk: Disk;
  /** ClickHouse's `keep_free_space_bytes`. */
  readonly keepFreeBytes: number;
  #reservedBytes = 0;

  constructor(disk: Disk, keepFreeBytes = 0) {
    this.disk = disk;
    this.keepFreeBytes = keepFreeBytes;
  }

  /** What is kept free counts as neither total nor free. */
  async space(): Promise<DiskSpace & { readonly unreservedBytes: number }> {
    const space = await this.disk.space();
    const [totalBytes, freeBytes] = [space.totalBytes, space.freeBytes].map((bytes) =>
      Math.max(0, bytes - this.keepFreeBytes),
    );
    return { totalBytes, freeBytes, unreservedBytes: Math.max(0, freeBytes - this.#reservedBytes) };
  }

  async reserve(sizeBytes: number): Promise<Reservation | undefined> {
    const { freeBytes } = await this.space();
    if (this.#reservedBytes + sizeBytes > freeBytes) return undefined;
    let heldBytes = sizeBytes;
    this.#reservedBytes += heldBytes;
    const release = (): void => {
      this.#reservedBytes -= heldBytes;
      heldBytes = 0;
    };
    return { disk: this.disk, release };
  }
}

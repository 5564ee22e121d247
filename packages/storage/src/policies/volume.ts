import type { DiskLedger, Reservation } from './reservations.js';

export interface VolumeOptions {
  /** No larger part is put here. */
  readonly maxPartBytes?: number;
  readonly loadBalancing?: 'round_robin' | 'least_used';
  /** Parts here are merged only when a statement asks for it. */
  readonly prefersNotToMerge?: boolean;
  /** Whether a new part whose TTL already points here is written here, and not moved later. The default is true. */
  readonly takesInserts?: boolean;
}

/** Some disks that take parts in turn. */
export class Volume {
  readonly name: string;
  readonly disks: readonly DiskLedger[];
  readonly options: Required<VolumeOptions>;
  #turn = 0;

  constructor(name: string, disks: readonly DiskLedger[], options: VolumeOptions = {}) {
    const {
      maxPartBytes = Infinity,
      loadBalancing = 'round_robin',
      prefersNotToMerge = false,
      takesInserts = true,
    } = options;
    this.name = name;
    this.disks = disks;
    this.options = { maxPartBytes, loadBalancing, prefersNotToMerge, takesInserts };
  }

  has(diskName: string): boolean {
    return this.disks.some(({ disk }) => disk.name === diskName);
  }

  async reserve(sizeBytes: number): Promise<Reservation | undefined> {
    if (sizeBytes > this.options.maxPartBytes) return undefined;
    for (const ledger of await this.#inOrder()) {
      const reservation = await ledger.reserve(sizeBytes);
      if (reservation) return reservation;
    }
    return undefined;
  }

  async #inOrder(): Promise<DiskLedger[]> {
    if (this.options.loadBalancing === 'round_robin') {
      const first = this.#turn++ % this.disks.length;
      return [...this.disks.slice(first), ...this.disks.slice(0, first)];
    }
    const measured = await Promise.all(this.disks.map(async (ledger) => ({ ledger, ...(await ledger.space()) })));
    return measured
      .sort((left, right) => right.unreservedBytes - left.unreservedBytes || 0)
      .map(({ ledger }) => ledger);
  }
}

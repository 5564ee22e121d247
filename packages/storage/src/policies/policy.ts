import { MergeTreeError } from '@mt/bytes';
import type { Disk } from '../disk.js';
import type { DiskLedger, Reservation } from './reservations.js';
import type { Volume } from './volume.js';

/** Where a TTL or an ALTER sends a part. */
export interface Destination {
  readonly kind: 'disk' | 'volume';
  readonly name: string;
}

/** Volumes in order of preference. */
export class StoragePolicy {
  readonly name: string;
  readonly volumes: readonly Volume[];
  /** Parts leave a disk for a later volume when less than this share of it is free. */
  readonly moveFactor: number;

  constructor(name: string, volumes: readonly Volume[], moveFactor: number = volumes.length > 1 ? 0.1 : 0) {
    const names = volumes.flatMap(({ disks }) => disks.map(({ disk }) => disk.name));
    const repeated = names.find((each, index) => names.indexOf(each) < index);
    if (repeated !== undefined)
      throw new MergeTreeError('EXCESSIVE_ELEMENT_IN_CONFIG', `The policy ${name} has the disk ${repeated} twice`);
    if (volumes.length === 0 || volumes.some(({ disks }) => disks.length === 0))
      throw new MergeTreeError('NO_ELEMENTS_IN_CONFIG', `The policy ${name} needs a volume, and each volume a disk`);
    if (!(moveFactor >= 0 && moveFactor <= 1))
      throw new MergeTreeError('BAD_ARGUMENTS', `The move_factor of the policy ${name} must be from 0 to 1`);
    this.name = name;
    this.volumes = volumes;
    this.moveFactor = moveFactor;
  }

  get disks(): Disk[] {
    return this.#ledgers.map(({ disk }) => disk);
  }

  volumeIndexOf(diskName: string): number {
    return this.volumes.findIndex((volume) => volume.has(diskName));
  }

  /** The volume that is, or that holds, the destination. */
  volumeOf({ kind, name }: Destination): Volume | undefined {
    return this.volumes.find((volume) => (kind === 'disk' ? volume.has(name) : volume.name === name));
  }

  isAt(diskName: string, destination: Destination): boolean {
    return destination.kind === 'disk'
      ? destination.name === diskName
      : (this.volumeOf(destination)?.has(diskName) ?? false);
  }

  /** Room on the first volume that has any, from `firstVolume` on. */
  async reserve(sizeBytes: number, firstVolume = 0): Promise<Reservation | undefined> {
    for (const volume of this.volumes.slice(firstVolume)) {
      const reservation = await volume.reserve(sizeBytes);
      if (reservation) return reservation;
    }
    return undefined;
  }

  async reserveAt(destination: Destination, sizeBytes: number): Promise<Reservation | undefined> {
    const { kind, name } = destination;
    const place = kind === 'disk' ? this.#ledgers.find(({ disk }) => disk.name === name) : this.volumeOf(destination);
    if (!place)
      throw new MergeTreeError(
        kind === 'disk' ? 'UNKNOWN_DISK' : 'UNKNOWN_VOLUME',
        `The policy ${this.name} has no ${kind} ${name}`,
      );
    return place.reserve(sizeBytes);
  }

  /** For each disk that is too full and has a volume after it, how many bytes should leave. */
  async excessBytes(): Promise<Map<string, number>> {
    const excess = new Map<string, number>();
    if (this.moveFactor === 0) return excess;
    for (const ledger of this.volumes.slice(0, -1).flatMap(({ disks }) => disks)) {
      const { totalBytes, unreservedBytes } = await ledger.space();
      if (unreservedBytes < totalBytes * this.moveFactor)
        excess.set(ledger.disk.name, totalBytes * this.moveFactor - unreservedBytes);
    }
    return excess;
  }

  get #ledgers(): DiskLedger[] {
    return this.volumes.flatMap(({ disks }) => disks);
  }
}

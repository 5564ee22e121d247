// On which disk a part lies, and on which a new one goes. A part's folder name says where it is: `all_1_1_0` is on the
// table's first disk, and `@cold/all_1_1_0` on the disk `cold`.
import { MergeTreeError } from '@mt/bytes';
import { type Destination, diskOfPath, diskPrefix, type StoragePolicy } from '@mt/storage';
import type { TableSchema } from '../schema.js';
import { infoFor, type TtlInfos } from '../ttl/infos.js';

const DEFAULT_DISK = 'default';

/** Room for a part that is about to be written. */
export interface Reservation {
  /** What its folder's name starts with. */
  readonly prefix: string;
  release(): void;
}

const ANYWHERE: Reservation = { prefix: '', release() {} };

export function prefixOf(folderName: string): string {
  return folderName.startsWith('@') ? folderName.slice(0, folderName.indexOf('/') + 1) : '';
}

/** The paths of a table's folders, from the data root. */
export function tablePath(path: string, firstDisk: string, folderName: string): string {
  const prefix = firstDisk === DEFAULT_DISK || folderName.startsWith('@') ? '' : diskPrefix(firstDisk);
  return `${path === '' ? '' : `${path}/`}${prefix}${folderName}`;
}

export interface Move extends Destination {
  /** When it comes to hold for all of a part's rows, in seconds since 1970. */
  readonly time: number;
}

export class Placement {
  readonly policy: StoragePolicy | undefined;
  /** Holds the table's own small files. It stays the same while the table is open, whatever policy it is given. */
  readonly firstDisk: string;
  readonly diskNames: readonly string[];

  constructor(policy: StoragePolicy | undefined, firstDisk: string = policy?.disks[0].name ?? DEFAULT_DISK) {
    this.policy = policy;
    this.firstDisk = firstDisk;
    this.diskNames = policy?.disks.map(({ name }) => name) ?? [firstDisk];
  }

  get prefixes(): string[] {
    return this.diskNames.map((name) => this.prefixFor(name));
  }

  prefixFor(diskName: string): string {
    return diskName === this.firstDisk ? '' : diskPrefix(diskName);
  }

  diskOf(folderName: string): string {
    return diskOfPath(folderName) ?? this.firstDisk;
  }

  volumeIndexOf(folderName: string): number {
    return this.policy?.volumeIndexOf(this.diskOf(folderName)) ?? 0;
  }

  prefersNotToMerge(folderName: string): boolean {
    return this.policy?.volumes[this.volumeIndexOf(folderName)].options.prefersNotToMerge ?? false;
  }

  /** The TTL moves of a part that is made of these, from the earliest on. One to a place that the policy lacks is left out. */
  movesOf(schema: TableSchema, sources: readonly TtlInfos[]): Move[] {
    const moves = (schema.ttl ?? []).flatMap((rule) => {
      if (rule.action.kind !== 'move' || !this.policy?.volumeOf(rule.action.to)) return [];
      return { ...rule.action.to, time: Math.max(...sources.map((infos) => infoFor(infos, rule)?.max || Infinity)) };
    });
    return moves.sort((left, right) => left.time - right.time || 0);
  }

  /** Where TTL wants such a part now. */
  destinationOf(schema: TableSchema, sources: readonly TtlInfos[], nowSeconds: number): Destination | undefined {
    return this.movesOf(schema, sources).findLast(({ time }) => time <= nowSeconds);
  }

  async roomAt(destination: Destination, sizeBytes: number): Promise<Reservation | undefined> {
    return this.#roomOf(await this.policy?.reserveAt(destination, sizeBytes));
  }

  async roomFrom(firstVolume: number, sizeBytes: number): Promise<Reservation | undefined> {
    return this.#roomOf(await this.policy?.reserve(sizeBytes, firstVolume));
  }

  /** Room at `destination` if there is some, and otherwise on the first volume from `firstVolume` on that has it. */
  async requireRoom(sizeBytes: number, firstVolume = 0, destination?: Destination): Promise<Reservation> {
    if (!this.policy) return ANYWHERE;
    const room =
      (destination && (await this.roomAt(destination, sizeBytes))) ?? (await this.roomFrom(firstVolume, sizeBytes));
    if (room) return room;
    throw new MergeTreeError(
      'NOT_ENOUGH_SPACE',
      `No disk of the policy ${this.policy.name} has room for ${sizeBytes} bytes`,
    );
  }

  #roomOf(reservation: Awaited<ReturnType<StoragePolicy['reserve']>>): Reservation | undefined {
    return reservation && { prefix: this.prefixFor(reservation.disk.name), release: reservation.release };
  }
}

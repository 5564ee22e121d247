import type { Folder } from '@mt/bytes';

/** What a disk can do, for code that must choose how to commit or copy a part. */
export interface DiskCapabilities {
  /** A folder is renamed in one atomic step. */
  readonly atomicRename: boolean;
  readonly hardLinks: boolean;
  /** What was synced outlives the process and a power cut. */
  readonly durable: boolean;
  /** A read takes a round trip, so it pays to ask for few, large ranges. */
  readonly remote: boolean;
}

export interface DiskSpace {
  readonly totalBytes: number;
  readonly freeBytes: number;
}

/** A place where parts are kept. */
export interface Disk {
  readonly name: string;
  readonly root: Folder;
  readonly capabilities: DiskCapabilities;
  space(): Promise<DiskSpace>;
}

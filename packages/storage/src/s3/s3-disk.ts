import type { Disk } from '../disk.js';
import { servedFolder } from '../served/server.js';
import { Bucket, type S3Endpoint } from './bucket.js';
import { S3Tree } from './s3-tree.js';

export interface S3DiskOptions extends S3Endpoint {
  readonly name?: string;
  /** Set it where another process writes to the disk. Each listing then asks the bucket again. */
  readonly followsWriter?: boolean;
}

/** A disk in an S3 bucket, which ClickHouse reads as one of the type `s3_plain_rewritable`. */
export function s3Disk(options: S3DiskOptions): Disk {
  return {
    name: options.name ?? 's3',
    root: servedFolder(new S3Tree(new Bucket(options), options.followsWriter ?? false)),
    capabilities: { atomicRename: true, hardLinks: false, durable: true, remote: true },
    space: async () => ({ totalBytes: Infinity, freeBytes: Infinity }),
  };
}

// A projection is a part inside its parent's folder. The parent's checksums.txt has one entry for it: the sum of its
// files' sizes, and the SipHash128 of, for each file in order of name, a u64 name length, the name and the file's hash.
import { ByteWriter, compareBytes, encodeUtf8, escapeFileName, toHex } from '@mt/bytes';
import { sipHash128 } from '@mt/kernels';
import type { Part } from '../part.js';
import type { FileChecksum } from './checksums.js';

export function projectionFolder(name: string): string {
  return `${escapeFileName(name)}.proj`;
}

export function projectionChecksum({ checksums, sizeBytes }: Part): FileChecksum {
  const writer = new ByteWriter();
  const entries = [...checksums].map(([name, { hash }]) => ({ name: encodeUtf8(name), hash }));
  for (const { name, hash } of entries.sort((left, right) => compareBytes(left.name, right.name))) {
    writer.uint64(name.length);
    writer.bytes(name);
    for (const digits of hash.match(/../g) ?? []) writer.uint8(Number.parseInt(digits, 16));
  }
  return { sizeBytes, hash: toHex(sipHash128(writer.written())) };
}

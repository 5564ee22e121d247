// checksums.txt is the line `checksums format version: 4`, then frames. They hold a varint count, and for each file
// in order of name:
//   str     name
//   varint  size, then 16 bytes: the chained hash of the file
//   u8      1 if the file is made of frames; if so, the size and hash of the decoded bytes follow
// Version 3 is the same without frames.
import {
  ByteReader,
  ByteWriter,
  CorruptDataError,
  compareBytes,
  concatBytes,
  decodeUtf8,
  encodeUtf8,
  toHex,
} from '@mt/bytes';
import { type CodecOptions, compress, decompress } from '@mt/codec';
import { chainedHash } from '@mt/kernels';
import { excerpt, parsing } from '../damage.js';

export interface Digest {
  readonly sizeBytes: number;
  /** The chained hash, in hex. */
  readonly hash: string;
}

export interface FileChecksum extends Digest {
  /** For a file of frames, its decoded bytes. */
  readonly decoded?: Digest;
}

export type Checksums = ReadonlyMap<string, FileChecksum>;

export const CHECKSUMS_FILE = 'checksums.txt';
const HASH_BYTES = 16;

function heading(version: number): string {
  return `checksums format version: ${version}\n`;
}

/** Where the frames begin. */
export const HEADING_BYTES: number = heading(4).length;

export function digestOf(bytes: Uint8Array): Digest {
  return { sizeBytes: bytes.length, hash: toHex(chainedHash(bytes)) };
}

export function totalSize(checksums: Checksums): number {
  return [...checksums.values()].reduce((total, { sizeBytes }) => total + sizeBytes, 0);
}

function readEntries(reader: ByteReader, file: string): Checksums {
  const readDigest = (): Digest => ({ sizeBytes: reader.varint(), hash: toHex(reader.bytes(HASH_BYTES)) });
  const checksums = new Map<string, FileChecksum>();
  for (let left = reader.varint(); left > 0; left--) {
    const name = decodeUtf8(reader.string());
    if (/^\.{0,2}$|[/\\\0]/.test(name)) {
      throw new CorruptDataError({
        file,
        what: 'entry',
        expected: 'the name of a file in the part',
        found: excerpt(name),
      });
    }
    const digest = readDigest();
    checksums.set(name, reader.uint8() ? { decoded: readDigest(), ...digest } : digest);
  }
  return checksums;
}

export async function decodeChecksums(bytes: Uint8Array, file: string, options: CodecOptions): Promise<Checksums> {
  const found = decodeUtf8(bytes.subarray(0, HEADING_BYTES));
  if (found !== heading(4) && found !== heading(3)) {
    const damage = { file, offsetBytes: 0, what: 'heading', expected: 'format version 3 or 4', found: excerpt(found) };
    throw new CorruptDataError(damage, 'UNKNOWN_FORMAT_VERSION');
  }
  const rest = bytes.subarray(found.length);
  const body = found === heading(4) ? await decompress(rest, { ...options, file }) : rest;
  return parsing(file, 'a list of files', () => readEntries(new ByteReader(body), file));
}

export async function encodeChecksums(checksums: Checksums): Promise<Uint8Array> {
  const writer = new ByteWriter();
  const writeDigest = ({ sizeBytes, hash }: Digest): void => {
    writer.varint(sizeBytes);
    for (let digit = 0; digit < hash.length; digit += 2)
      writer.uint8(Number.parseInt(hash.slice(digit, digit + 2), 16));
  };
  const entries = [...checksums].map(([name, checksum]) => ({ name: encodeUtf8(name), checksum }));
  writer.varint(entries.length);
  for (const { name, checksum } of entries.sort((left, right) => compareBytes(left.name, right.name))) {
    writer.string(name);
    writeDigest(checksum);
    writer.uint8(checksum.decoded ? 1 : 0);
    if (checksum.decoded) writeDigest(checksum.decoded);
  }
  return concatBytes([encodeUtf8(heading(4)), await compress(writer.written())]);
}

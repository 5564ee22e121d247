// skp_idx.packed holds the files of small skip indexes, and statistics.packed those of statistics:
//   u8    version
//   u64   count; then for each member a str name, a u64 offset, a u64 size and, from version 1, a u64 decoded size
//   …     the members
import { ByteReader, ByteWriter, CorruptDataError, decodeUtf8 } from '@mt/bytes';
import { parsing } from '../damage.js';

export const SKIP_ARCHIVE_FILE = 'skp_idx.packed';

/** The members by name, as views of `bytes`. */
export function parseArchive(bytes: Uint8Array, file: string): Map<string, Uint8Array> {
  return parsing(file, 'an archive', () => {
    const reader = new ByteReader(bytes);
    const version = reader.uint8();
    if (version > 1) {
      throw new CorruptDataError(
        { file, what: 'version', expected: '0 or 1', found: `${version}` },
        'UNKNOWN_FORMAT_VERSION',
      );
    }
    const members = new Map<string, Uint8Array>();
    for (let left = reader.size64(); left > 0; left--) {
      const name = decodeUtf8(reader.string());
      members.set(name, new ByteReader(bytes, reader.size64()).bytes(reader.size64()));
      if (version === 1) reader.size64();
    }
    return members;
  });
}

/** In version 0. */
export function formatArchive(members: ReadonlyMap<string, Uint8Array>): Uint8Array {
  const writer = new ByteWriter();
  // The offsets are known only once the list has been written, and its size does not depend on them.
  function writeList(firstOffset: number): void {
    let offset = firstOffset;
    writer.length = 0;
    writer.uint8(0);
    writer.uint64(members.size);
    for (const [name, { length }] of members) {
      writer.string(name);
      writer.uint64(offset);
      writer.uint64(length);
      offset += length;
    }
  }
  writeList(0);
  writeList(writer.length);
  for (const bytes of members.values()) writer.bytes(bytes);
  return writer.written();
}

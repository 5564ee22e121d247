import { requireBytes } from './arrays.js';
import { CorruptDataError } from './errors.js';
import type { ReadableFile } from './files.js';

/** The error for a read that passes the end of a file. */
export function fileEndsEarly(file: string, offsetBytes: number, wantedBytes: number, foundBytes: number): Error {
  const damage = {
    file,
    offsetBytes,
    what: 'file ends early',
    expected: `${wantedBytes} bytes`,
    found: `${foundBytes}`,
  };
  return new CorruptDataError(damage, 'CANNOT_READ_ALL_DATA');
}

/** Bytes in memory, read as a file. */
export function bytesFile(bytes: Uint8Array, location: string): ReadableFile {
  requireBytes(bytes, location);
  return {
    location,
    sizeBytes: bytes.length,
    read(target, offsetBytes) {
      const found = bytes.subarray(offsetBytes, offsetBytes + target.length);
      if (found.length < target.length) throw fileEndsEarly(location, offsetBytes, target.length, found.length);
      target.set(found);
    },
    close() {},
  };
}

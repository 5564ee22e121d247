// Whole files and HTTP bodies in gzip, zstd, deflate or Brotli, as streams.

import { MergeTreeError } from '@mt/bytes';
import type { Compression } from '../interfaces/compression.js';
import type { TableContext } from '../interfaces/context.js';
import { compressZstd, decompressZstd } from './zstd.js';

/** A file with one of these is refused if its compression is lacking, and never read as it is. */
const COMPRESSED_ENDINGS = /\.(gz|gzip|deflate|br|brotli|xz|lzma|lz4|bz2|snappy|zip|7z|tar)$/i;

const ZSTD: Compression = {
  name: 'zstd',
  endings: ['zst', 'zstd'],
  magic: [0x28, 0xb5, 0x2f, 0xfd],
  isAppendable: true,
  compress: compressZstd,
  decompress: decompressZstd,
};

/** Zstandard, and those that the platform has. */
export class Compressions {
  readonly all: readonly Compression[];

  constructor(others: readonly Compression[] = []) {
    this.all = [...others, ZSTD];
  }

  /** It is `undefined` for none. */
  named(name: string): Compression | undefined {
    const word = name.toLowerCase();
    const found = this.all.find(({ endings }) => endings.includes(word));
    if (found || word === 'none' || word === 'identity') return found;
    const known = this.all.map((each) => each.name).join(', ');
    throw new MergeTreeError('NOT_IMPLEMENTED', `The compression ${name} is not supported. These are: ${known}`);
  }

  /** The compression that is named, or else that the file's name implies; and the name without that ending. */
  ofFile(path: string, named = 'auto'): { compression?: Compression; innerPath: string } {
    const ending = /\.(\w+)$/.exec(path)?.[1].toLowerCase() ?? '';
    const implied = this.all.find(({ endings }) => endings.includes(ending));
    const innerPath = implied ? path.slice(0, -ending.length - 1) : path;
    if (named.toLowerCase() !== 'auto') return { compression: this.named(named), innerPath };
    return { compression: COMPRESSED_ENDINGS.test(path) ? this.named(ending) : implied, innerPath };
  }

  byMagic(head: Uint8Array): Compression | undefined {
    return this.all.find(({ magic }) => magic?.every((byte, index) => head[index] === byte));
  }
}

export function compressionsOf({ services }: TableContext): Compressions {
  return new Compressions(services.host.compressions);
}

// Makes a Wide part from the files of others that have the same granules. Only its small metadata is written anew.

import { allEnded, assert, encodeUtf8, escapeFileName, type Folder, writeWholeFile } from '@mt/bytes';
import type { Field, Serialization, Sparsity } from '@mt/columns';
import { isPending, type Layout, streamsOf } from '@mt/columns/internal';
import { isRowIndex } from '@mt/skip';

import { SKIP_ARCHIVE_FILE } from '../metadata/archive.js';
import { CHECKSUMS_FILE, digestOf, encodeChecksums, type FileChecksum, totalSize } from '../metadata/checksums.js';
import { COLUMNS_FILE, formatColumns, formatSubstreams, SUBSTREAMS_FILE } from '../metadata/columns.js';
import { DEFAULT_CODEC_FILE, indexFilesOf, METADATA_VERSION_FILE, stemToWrite } from '../metadata/file-names.js';
import { projectionFolder } from '../metadata/projections.js';
import { formatSerialization, SERIALIZATION_FILE } from '../metadata/serialization.js';
import type { Part } from '../part.js';
import { checksumOf } from '../read/files.js';
import { hasPrefixedStreams, storedStem, storedStreamNames } from '../read/stored-layout.js';
import { packStatistics, unpackStatistics } from '../statistics/file.js';
import { STATISTICS_FILE } from '../statistics/kinds.js';
import { layoutOf } from '../streams/layout.js';
import { linkFile, linkPart } from './link.js';
import { wideSubstreams } from './wide.js';

/** What to take from one part. */
export interface PartPiece {
  readonly path: string;
  readonly part: Part;
  /** For each new name, the column's name in this part. */
  readonly columns: ReadonlyMap<string, string>;
  /** Those that the part lacks are passed over. So are indexes in its `skp_idx.packed`. */
  readonly skipIndexes?: readonly NamedIndex[];
  readonly projections?: readonly string[];
  /** The columns whose statistics to take, if it has them. They are named as in `columns`. */
  readonly statistics?: ReadonlyMap<string, string>;
}

export interface AssembleOptions {
  /** The first gives the keys, the row count and `ttl.txt`. The others were written `beside` it. */
  readonly pieces: readonly PartPiece[];
  /** The names of the new part's columns, in order. */
  readonly columns: readonly string[];
  readonly shareNestedOffsets?: boolean;
  readonly sync: boolean;
}

const KEY_FILE = /^(count\.txt|ttl\.txt|partition\.dat|primary\.c?idx|minmax_[^.]*\.idx)$/;

/** An index by its name. One whose files have suffixes of its own must come with those. */
interface NamedIndex {
  readonly name: string;
  readonly index?: object;
}

function skipIndexFiles({ checksums, markExtension }: Part, { name, index }: NamedIndex): string[] {
  const files = indexFilesOf(checksums, name, index && isRowIndex(index) ? index.streams : []);
  return files.flatMap(({ stem, extension }) => [stem + extension, `${stem}.${markExtension}`]);
}

/** `packed` if only the part's archive of small indexes can tell. */
export function mayHaveSkipIndex(part: Part, name: string): boolean | 'packed' {
  return skipIndexFiles(part, { name }).length > 0 || (part.checksums.has(SKIP_ARCHIVE_FILE) && 'packed');
}

class Assembly {
  readonly checksums = new Map<string, FileChecksum>();
  readonly #statistics = new Map<string, Uint8Array>();
  readonly #root: Folder;
  readonly #path: string;
  readonly #sync: boolean;

  constructor(root: Folder, path: string, sync: boolean) {
    this.#root = root;
    this.#path = path;
    this.#sync = sync;
  }

  /** The lengths that the members of a Nested share are taken once. */
  async take({ path, part }: PartPiece, name: string, newName = name): Promise<void> {
    if (this.checksums.has(newName)) return;
    this.checksums.set(newName, checksumOf(this.#root.at(path), part.checksums, name));
    const from = `${path}/${name}`;
    const to = `${this.#path}/${newName}`;
    if (name.endsWith('.proj')) await linkPart(this.#root, from, to, { sync: this.#sync });
    else await linkFile(this.#root, from, to, this.#sync);
  }

  /** Gives the names that the column's streams now have. */
  async takeColumn(piece: PartPiece, fieldIndex: number, field: Field, layout: Layout): Promise<readonly string[]> {
    const { part, path } = piece;
    const names = storedStreamNames(part, fieldIndex);
    const [oldStart, newStart] = [part.fields[fieldIndex], field].map(({ name }) => escapeFileName(name));
    const newNames = isPending(layout)
      ? names.map((name) => (name.startsWith(oldStart) ? newStart + name.slice(oldStart.length) : name))
      : streamsOf(layout).map(({ name }) => name);
    for (const [index, name] of names.entries()) {
      const stem = storedStem(this.#root.at(path), part, { name });
      const newStem = stemToWrite(newNames[index]);
      for (const ending of ['bin', part.markExtension])
        await this.take(piece, `${stem}.${ending}`, `${newStem}.${ending}`);
    }
    return isPending(layout) ? newNames : wideSubstreams(layout);
  }

  async takeDerived(piece: PartPiece): Promise<void> {
    const { part, skipIndexes = [], projections = [] } = piece;
    const files = skipIndexes.flatMap((skip) => skipIndexFiles(part, skip));
    const folders = projections.map(projectionFolder).filter((name) => part.checksums.has(name));
    for (const name of [...files, ...folders]) await this.take(piece, name);
    const members = piece.statistics?.size ? await unpackStatistics(this.#root.at(piece.path), part) : undefined;
    for (const [name, storedName] of piece.statistics ?? []) {
      const frames = members?.get(storedName);
      if (frames) this.#statistics.set(name, frames);
    }
  }

  async finish(
    first: PartPiece,
    fields: readonly Field[],
    substreams: readonly (readonly string[])[],
    serialization: Serialization,
  ): Promise<void> {
    const root = this.#root;
    const sync = this.#sync;
    for (const name of [DEFAULT_CODEC_FILE, METADATA_VERSION_FILE]) {
      const from = `${first.path}/${name}`;
      if (await root.status(from)) await linkFile(root, from, `${this.#path}/${name}`, sync);
    }
    const files = new Map([
      [COLUMNS_FILE, encodeUtf8(formatColumns(fields))],
      [SUBSTREAMS_FILE, encodeUtf8(formatSubstreams(fields, substreams))],
    ]);
    const text = formatSerialization(serialization);
    if (text) {
      files.set(SERIALIZATION_FILE, encodeUtf8(text));
      this.checksums.set(SERIALIZATION_FILE, digestOf(encodeUtf8(text)));
    }
    if (this.#statistics.size > 0) {
      const packed = packStatistics(this.#statistics);
      files.set(STATISTICS_FILE, packed);
      this.checksums.set(STATISTICS_FILE, digestOf(packed));
    }
    files.set(CHECKSUMS_FILE, await encodeChecksums(this.checksums));
    await allEnded([...files].map(([name, bytes]) => writeWholeFile(root, `${this.#path}/${name}`, bytes, { sync })));
    if (sync) await root.sync(this.#path);
  }
}

/** Makes the part at `path` by hard links, or by copies where the storage has none. All paths are inside `root`. */
export async function assemblePart(root: Folder, path: string, options: AssembleOptions): Promise<Part> {
  const { pieces, columns, shareNestedOffsets = true, sync } = options;
  const [first] = pieces;
  const fits = ({ part }: PartPiece): boolean =>
    part.format === 'Wide' && part.rowCount === first.part.rowCount && part.markExtension === first.part.markExtension;
  assert(pieces.every(fits), 'the pieces of a part are Wide, with the same rows and marks');
  await root.makeFolder(path);
  const assembly = new Assembly(root, path, sync);
  const sparsities = new Map<string, Sparsity>();
  const serialization = { ...first.part.serialization, columns: sparsities };
  const fields: Field[] = [];
  const substreams: (readonly string[])[] = [];
  for (const name of columns) {
    const piece = pieces.find((each) => each.columns.has(name));
    const fieldIndex = piece?.part.fields.findIndex((field) => field.name === piece.columns.get(name)) ?? -1;
    assert(piece !== undefined && fieldIndex >= 0, 'each column is in a piece');
    const old = piece.part.fields[fieldIndex];
    const sparsity = piece.part.serialization.columns.get(old.name);
    if (sparsity) sparsities.set(name, sparsity);
    const field = { name, type: old.type };
    fields.push(field);
    substreams.push(
      await assembly.takeColumn(piece, fieldIndex, field, layoutOf(field, serialization, shareNestedOffsets)),
    );
  }
  for (const piece of pieces) await assembly.takeDerived(piece);
  for (const name of first.part.checksums.keys()) if (KEY_FILE.test(name)) await assembly.take(first, name);
  await assembly.finish(first, fields, substreams, serialization);
  const { checksums } = assembly;
  const listed = fields.some(({ type }) => hasPrefixedStreams(type, serialization)) ? substreams : undefined;
  return { ...first.part, fields, checksums, serialization, substreams: listed, sizeBytes: totalSize(checksums) };
}

// Works out what a damaged part holds. A file is believed only if a checksum proves it, or if the other files bear it out.

import { CorruptDataError, decodeUtf8, escapeFileName } from '@mt/bytes';
import type { CodecOptions } from '@mt/codec';
import type { Field, Serialization } from '@mt/columns';
import { CLASSIC_SERIALIZATION, isPending } from '@mt/columns/internal';
import { MARK_EXTENSIONS, type MarkExtension } from '@mt/marks';
import {
  CHECKSUMS_FILE,
  type Checksums,
  decodeChecksums,
  digestOf,
  type FileChecksum,
  HEADING_BYTES,
} from '../metadata/checksums.js';
import { COLUMNS_FILE, parseColumns, parseSubstreams, SUBSTREAMS_FILE } from '../metadata/columns.js';
import { COMPACT_STEM, COUNT_FILE, findStem } from '../metadata/file-names.js';
import { parseSerialization, SERIALIZATION_FILE } from '../metadata/serialization.js';
import type { Part } from '../part.js';
import { storedLayout, unlistedPathOf } from '../read/stored-layout.js';
import { compactStreamsOf, wideStreamsOf } from '../streams/layout.js';
import { inferSerialization } from './infer-serialization.js';
import { type MendedFolder, unlessDamaged } from './mended-folder.js';
import { resolveFromStart } from './prefixes.js';

const HASHED_FILE = /^[0-9a-f]{32}\.bin$/;

export interface Remains {
  /** Its checksums list only the marks and indexes that can be believed, and the data files at their present sizes. */
  readonly part: Part;
  /** Whether `part.rowCount` is proven. */
  readonly isCounted: boolean;
}

export function beyondRepair(folder: MendedFolder, name: string, expected: string): CorruptDataError {
  return new CorruptDataError({
    file: `${folder.location}/${name}`,
    what: 'content',
    expected,
    found: 'damage that nothing else makes up for',
  });
}

async function readChecksums(folder: MendedFolder, options: CodecOptions): Promise<Checksums | undefined> {
  const decode = (): Promise<Checksums | undefined> =>
    unlessDamaged(async () => {
      const bytes = await folder.read(CHECKSUMS_FILE);
      return bytes && decodeChecksums(bytes, CHECKSUMS_FILE, options);
    });
  const isMended = async (): Promise<boolean> =>
    (await folder.status(CHECKSUMS_FILE)) !== undefined && folder.mendFrame(CHECKSUMS_FILE, HEADING_BYTES);
  return (await decode()) ?? ((await isMended()) ? decode() : undefined);
}

/** Compressed marks and indexes carry checksums of their own, which are verified when they are read. */
async function believedFiles(
  folder: MendedFolder,
  names: Iterable<string>,
  stated: Checksums | undefined,
): Promise<Checksums> {
  const believed = new Map<string, FileChecksum>();
  for (const name of names) {
    if (name.endsWith('.bin')) {
      believed.set(name, { sizeBytes: (await folder.status(name))?.sizeBytes ?? 0, hash: '' });
    } else if (!name.startsWith('skp_idx') && !name.endsWith('.proj')) {
      const bytes = stated
        ? await folder.readProven(name, stated.get(name))
        : /\.c(mrk\d?|idx)$/.test(name) && (await folder.read(name));
      if (bytes) believed.set(name, digestOf(bytes));
    }
  }
  return believed;
}

function markExtensionAmong(names: ReadonlySet<string>, isCompact: boolean): MarkExtension {
  const stems = [...names].filter((name) => name.endsWith('.bin')).map((name) => name.slice(0, -'bin'.length));
  const found = MARK_EXTENSIONS.find((extension) => stems.some((stem) => names.has(stem + extension)));
  if (found || !isCompact) return found ?? 'mrk2';
  return names.has(SUBSTREAMS_FILE) ? 'mrk4' : 'mrk3';
}

class Examination {
  readonly #folder: MendedFolder;
  readonly #stated: Checksums | undefined;
  readonly #options: CodecOptions;
  /** The files that are there, or that checksums.txt says should be. */
  readonly #names: ReadonlySet<string>;
  readonly #base: Omit<Part, 'fields' | 'serialization'>;

  constructor(
    folder: MendedFolder,
    stated: Checksums | undefined,
    names: ReadonlySet<string>,
    checksums: Checksums,
    options: CodecOptions,
  ) {
    const dataFiles = [...names].filter((name) => name.endsWith('.bin'));
    const hasWideMarks = [...names].some((name) => /^data\.c?mrk2?$/.test(name));
    const isCompact = !hasWideMarks && dataFiles.every((name) => name === `${COMPACT_STEM}.bin`);
    this.#folder = folder;
    this.#stated = stated;
    this.#options = options;
    this.#names = names;
    this.#base = {
      format: isCompact ? 'Compact' : 'Wide',
      markExtension: markExtensionAmong(names, isCompact),
      rowCount: 0,
      sizeBytes: 0,
      checksums,
    };
  }

  /** Tries columns.txt, and then the table's columns. */
  async part(tableColumns: readonly Field[] | undefined): Promise<Part> {
    const folder = this.#folder;
    const bytes = await folder.read(COLUMNS_FILE);
    const own = bytes && (await unlessDamaged(() => parseColumns(bytes, COLUMNS_FILE)));
    const part = own && (await this.#withFields(own, false));
    // Where the two lists disagree on a path, the table says which is damaged.
    const isDoubtful = ({ name, type }: Field, index: number): boolean =>
      part?.substreams !== undefined &&
      unlistedPathOf(type, part.substreams[index]) !== undefined &&
      !tableColumns?.some((column) => column.name === name && column.type.name === type.name);
    if (part && !part.fields.some(isDoubtful)) return part;
    const assumed = tableColumns && (await this.#withFields(tableColumns, true));
    if (!assumed) throw beyondRepair(folder, COLUMNS_FILE, "the columns of the part's data files");
    folder.notes.push(`Took the columns and their types from the table's definition, as ${COLUMNS_FILE} is damaged`);
    return assumed;
  }

  /** The part, if these columns account for its streams. With `areCandidates`, it may have only some of them. */
  async #withFields(given: readonly Field[], areCandidates: boolean): Promise<Part | undefined> {
    const listed = await this.#listedStreams();
    const has = (stream: string): boolean =>
      listed ? listed.streams.has(stream) : findStem(this.#names, stream, '.bin') !== undefined;
    const knowsStreams = this.#base.format === 'Wide' || listed !== undefined;
    const names = [...(listed?.streams ?? this.#names)].map((name) => name.replace(/\.bin$/, ''));
    const serialization =
      (await this.#serialization()) ?? (knowsStreams ? inferSerialization(given, has, names) : undefined);
    if (!serialization) throw beyondRepair(this.#folder, SERIALIZATION_FILE, 'which columns are sparse');
    const whole: Part = { ...this.#base, fields: given, serialization };
    const streamsAt = (part: Part, index: number): string[] =>
      (part.format === 'Wide' ? wideStreamsOf : compactStreamsOf)(storedLayout(part, index)).map(({ name }) => name);
    const isPresent = (_: Field, index: number): boolean => streamsAt(whole, index).some(has);
    const fields = areCandidates && knowsStreams ? given.filter(isPresent) : given;
    const part = { ...whole, fields };
    if ([...serialization.columns.keys()].some((name) => !fields.some((field) => field.name === name)))
      return undefined;
    if (part.format === 'Wide') return (await this.#usesAllFiles(part)) ? part : undefined;
    if (!part.markExtension.endsWith('4')) return part;
    const stored = listed && (await unlessDamaged(() => parseSubstreams(listed.bytes, SUBSTREAMS_FILE, fields)));
    // With nothing to confirm the table's columns, their order in data.bin would be a guess.
    if (areCandidates && !stored) return undefined;
    const substreams = fields.map((_, index) =>
      isPending(storedLayout(part, index)) ? stored?.[index] : streamsAt(part, index),
    );
    if (substreams.every((each) => each !== undefined)) return { ...part, substreams };
    // The marks have a position for each stream, so they mean nothing unless the streams can be counted.
    const checksums = new Map([...part.checksums].filter(([name]) => name !== `${COMPACT_STEM}.${part.markExtension}`));
    return { ...part, checksums };
  }

  /** A column whose prefix is lost may own any file that begins with its name, or whose name is a hash. */
  async #usesAllFiles(part: Part): Promise<boolean> {
    const unused = new Set([...this.#names].filter((name) => name.endsWith('.bin')));
    for (const [index, field] of part.fields.entries()) {
      const resolution = await resolveFromStart(this.#folder, part, index, this.#options);
      const isLost = resolution instanceof CorruptDataError;
      const layout = isLost ? storedLayout(part, index) : resolution.layout;
      for (const { name } of wideStreamsOf(layout)) unused.delete(`${findStem(this.#names, name, '.bin')}.bin`);
      const mayOwn = (name: string): boolean => name.startsWith(escapeFileName(field.name)) || HASHED_FILE.test(name);
      for (const name of isLost ? [...unused].filter(mayOwn) : []) unused.delete(name);
    }
    return unused.size === 0;
  }

  async #listedStreams(): Promise<{ bytes: Uint8Array; streams: Set<string> } | undefined> {
    const bytes = this.#base.format === 'Compact' ? await this.#folder.read(SUBSTREAMS_FILE) : undefined;
    const lines = bytes && decodeUtf8(bytes).split('\n');
    return (
      bytes && { bytes, streams: new Set(lines?.filter((line) => line.startsWith('\t')).map((line) => line.slice(1))) }
    );
  }

  async #serialization(): Promise<Serialization | undefined> {
    if (this.#stated && !this.#stated.has(SERIALIZATION_FILE)) return CLASSIC_SERIALIZATION;
    // Without checksums.txt nothing proves the file, but a wrong word in it would make the streams fail to decode.
    const isUsable = !this.#stated || this.#base.checksums.has(SERIALIZATION_FILE);
    const bytes = isUsable ? await this.#folder.read(SERIALIZATION_FILE) : undefined;
    return bytes && unlessDamaged(() => parseSerialization(bytes, SERIALIZATION_FILE));
  }
}

export async function examineRemains(
  folder: MendedFolder,
  tableColumns: readonly Field[] | undefined,
  options: CodecOptions,
): Promise<Remains> {
  const stated = await readChecksums(folder, options);
  const present = (await folder.list()).map(({ name }) => name);
  const names = new Set(stated ? [...stated.keys(), ...present.filter((name) => name === SUBSTREAMS_FILE)] : present);
  const checksums = await believedFiles(folder, names, stated);
  const part = await new Examination(folder, stated, names, checksums, options).part(tableColumns);
  const count = checksums.has(COUNT_FILE) ? await folder.read(COUNT_FILE) : undefined;
  return { part: { ...part, rowCount: count ? Number(decodeUtf8(count)) : 0 }, isCounted: count !== undefined };
}

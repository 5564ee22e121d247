// Reads what is left of a part, a granule at a time: by its marks where they are sound, and otherwise in sequence.

import { CorruptDataError } from '@mt/bytes';
import type { CodecOptions } from '@mt/codec';
import type { Column } from '@mt/columns';
import { streamsOf } from '@mt/columns/internal';
import { fixedGranules, type Granules, granulesOf, hasRowCounts, rowsInRange } from '@mt/marks';
import { COMPACT_STEM, COUNT_FILE, findStem } from '../metadata/file-names.js';
import type { Part } from '../part.js';
import { granulesIn, loadMarks } from '../read/marks.js';
import { PartReader } from '../read/part-reader.js';
import type { PartSettings } from '../write/settings.js';
import { CompactSequence } from './compact-sequence.js';
import { type MendedFolder, unlessDamaged } from './mended-folder.js';
import { beyondRepair, type Remains } from './metadata.js';
import { type Resolution, resolveFromStart } from './prefixes.js';
import { Recut } from './runs.js';
import { countRows, WideSequence } from './wide-sequence.js';

/** `resolutions` are those of a Wide part's columns. */
function stemsOf(part: Part, resolutions: readonly Resolution[]): string[] {
  if (part.format === 'Compact') return [COMPACT_STEM];
  const streams = resolutions.flatMap((each) => (each instanceof CorruptDataError ? [] : streamsOf(each.layout)));
  return streams.map(({ name }) => findStem(part.checksums, name, '.bin') ?? name);
}

async function countCompactRows(sequence: CompactSequence, likelyRows: number): Promise<number | undefined> {
  let rowCount = 0;
  return unlessDamaged(async () => {
    while (!(await sequence.isAtEnd())) rowCount += (await sequence.next(likelyRows))[0].length;
    return rowCount;
  }).finally(() => sequence.close());
}

async function findRowCount(
  folder: MendedFolder,
  part: Part,
  stems: readonly string[],
  settings: PartSettings,
  options: CodecOptions,
): Promise<number> {
  for (const stem of hasRowCounts(part.markExtension) ? stems : []) {
    const marks = await unlessDamaged(() => loadMarks(folder, part, stem, options));
    // Marks that were cut short lack the final one, of no rows.
    if (marks?.rowCounts?.at(-1) === 0) return granulesOf(marks.rowCounts).starts.at(-1) as number;
  }
  const counts: (number | undefined)[] = [];
  if (part.format === 'Compact')
    counts.push(
      await countCompactRows(new CompactSequence(folder, part, settings, options), settings.indexGranularity),
    );
  else for (const index of part.fields.keys()) counts.push(await countRows(folder, part, index, options));
  // A file that was cut between two frames counts too few.
  const rowCount = Math.max(...counts.map((count) => count ?? -1));
  if (rowCount < 0) throw beyondRepair(folder, COUNT_FILE, 'the number of rows');
  return rowCount;
}

/** Gives one or more columns of the granule with this number. Granules are asked for in order, each once. */
type Source = (granuleIndex: number) => Promise<Column[]>;

export class RemainingRows {
  readonly part: Part;
  readonly granules: Granules;
  /** Whether those are the granules that were written, which the primary index describes. */
  readonly hasOwnGranules: boolean;
  readonly #folder: MendedFolder;
  readonly #sources: { readonly names: readonly string[]; readonly read: Source }[] = [];
  readonly #sequences: Recut[] = [];
  readonly #reader: PartReader;

  private constructor(
    folder: MendedFolder,
    part: Part,
    granules: Granules | undefined,
    resolutions: readonly Resolution[],
    settings: PartSettings,
    options: CodecOptions,
  ) {
    this.part = part;
    this.granules = granules ?? fixedGranules(part.rowCount, settings.indexGranularity);
    this.hasOwnGranules = granules !== undefined;
    this.#folder = folder;
    const layouts = resolutions.flatMap((each, index) =>
      each instanceof CorruptDataError ? [] : [[part.fields[index].name, each.layout] as const],
    );
    this.#reader = PartReader.withGranules(folder, part, this.granules, new Map(layouts), options);
  }

  static async open(
    folder: MendedFolder,
    remains: Remains,
    names: readonly string[],
    settings: PartSettings,
    options: CodecOptions,
  ): Promise<RemainingRows> {
    const resolutions: Resolution[] = [];
    for (const index of remains.part.format === 'Wide' ? remains.part.fields.keys() : [])
      resolutions.push(await resolveFromStart(folder, remains.part, index, options));
    const stems = stemsOf(remains.part, resolutions);
    const rowCount = remains.isCounted
      ? remains.part.rowCount
      : await findRowCount(folder, remains.part, stems, settings, options);
    const part = { ...remains.part, rowCount, fixedGranuleRows: settings.indexGranularity };
    const marked = new Map<string, Granules | undefined>();
    for (const stem of new Set(stems))
      marked.set(
        stem,
        await unlessDamaged(async () => granulesIn(await loadMarks(folder, part, stem, options), part, stem)),
      );
    const rows = new RemainingRows(folder, part, [...marked.values()].find(Boolean), resolutions, settings, options);
    const isMarked = (index: number): boolean =>
      stemsOf(part, resolutions.slice(index, index + 1)).every((stem) => marked.get(stem));
    const all = part.fields.map(({ name }) => name);
    if (part.format === 'Compact' && !isMarked(0))
      rows.#addSequence(all, new Recut(new CompactSequence(folder, part, settings, options)));
    else {
      for (const name of names) {
        const index = all.indexOf(name);
        const resolution = resolutions[index];
        if (resolution instanceof CorruptDataError)
          rows.#sources.push({ names: [name], read: () => Promise.reject(resolution) });
        else if (isMarked(index)) rows.#addMarked(name);
        else
          rows.#addSequence(
            [name],
            new Recut(new WideSequence(folder, part, resolution, settings.indexGranularity, options)),
          );
      }
    }
    return rows;
  }

  /** Each column of the next granule, or the damage that keeps it from being read. */
  async read(granuleIndex: number): Promise<Map<string, Column | CorruptDataError>> {
    const found = new Map<string, Column | CorruptDataError>();
    for (const { names, read } of this.#sources) {
      const columns = await read(granuleIndex).catch((error) => {
        if (error instanceof CorruptDataError) return names.map(() => error);
        throw error;
      });
      for (const [index, name] of names.entries()) found.set(name, columns[index]);
    }
    return found;
  }

  /** Columns that were read in sequence prove their rows only by ending together. */
  async requireEnd(): Promise<void> {
    for (const sequence of this.#sequences)
      if (await sequence.hasLeftovers())
        throw beyondRepair(this.#folder, COUNT_FILE, `data of ${this.part.rowCount} rows`);
  }

  async close(): Promise<void> {
    for (const sequence of this.#sequences) sequence.close();
    await this.#reader.close();
  }

  #addMarked(name: string): void {
    const read: Source = (begin) => this.#folder.mending(() => this.#reader.read([name], { begin, end: begin + 1 }));
    this.#sources.push({ names: [name], read });
  }

  #addSequence(names: readonly string[], sequence: Recut): void {
    this.#sequences.push(sequence);
    this.#sources.push({
      names,
      read: (begin) => sequence.take(rowsInRange(this.granules, { begin, end: begin + 1 })),
    });
  }
}

import { CorruptDataError, type Folder, MergeTreeError, type ReadableFolder, yieldIfDue } from '@mt/bytes';
import type { CodecOptions } from '@mt/codec';
import type { Block, Column, Field, Value } from '@mt/columns';
import { rowsInRange } from '@mt/marks';
import { checkPart } from '../check/check-part.js';
import type { CheckOptions } from '../check/options.js';
import { readPrimaryIndex } from '../read/keys.js';
import type { PartColumn } from '../write/options.js';
import { type PartSettings, resolveSettings } from '../write/settings.js';
import { MendedFolder, type RepairOptions, unlessDamaged } from './mended-folder.js';
import { examineRemains, type Remains } from './metadata.js';
import { RemainingRows } from './remaining-rows.js';
import { Rewriter } from './rewriter.js';

const TTL_FILE = 'ttl.txt';

export interface SurveyOptions extends RepairOptions, CodecOptions {
  /** The table's columns. They give the codecs, and stand in for a lost columns.txt. */
  readonly columns?: readonly PartColumn[];
  readonly settings?: Partial<PartSettings>;
  /** Columns to leave out, so that damage to them costs no rows. A table gives such a column its default. */
  readonly dropColumns?: readonly string[];
}

/** Rows that cannot be read whole. */
export interface Loss {
  readonly firstRow: number;
  readonly rowCount: number;
  readonly columns: readonly string[];
  readonly cause: CorruptDataError;
  /** The lost rows' primary keys are between these, inclusive. They are known if the primary index is sound. */
  readonly firstKey?: readonly Value[];
  readonly lastKey?: readonly Value[];
}

export interface SalvageReport {
  /** How many rows the part had. */
  readonly rowCount: number;
  readonly losses: readonly Loss[];
  /** What was repaired or assumed, for people. */
  readonly notes: readonly string[];
  readonly isWritten: boolean;
}

interface LostRun {
  readonly begin: number;
  end: number;
  readonly columns: Set<string>;
  readonly cause: CorruptDataError;
}

/** What is left of a part. */
export class Survey {
  /** The columns that it holds, but for those to be dropped. */
  readonly fields: readonly Field[];
  readonly #folder: MendedFolder;
  readonly #remains: Remains;
  readonly #options: SurveyOptions;

  /** @internal */
  constructor(folder: MendedFolder, remains: Remains, options: SurveyOptions) {
    const { fields } = remains.part;
    const unknown = options.dropColumns?.find((name) => !fields.some((field) => field.name === name));
    if (unknown !== undefined)
      throw new MergeTreeError('NO_SUCH_COLUMN_IN_TABLE', `The part ${folder.location} has no column ${unknown}`);
    this.fields = fields.filter(({ name }) => !options.dropColumns?.includes(name));
    this.#folder = folder;
    this.#remains = remains;
    this.#options = options;
  }

  /** Reads every row, to find those that are lost. It writes nothing. */
  findLosses(keys: CheckOptions = {}): Promise<SalvageReport> {
    return this.#read(keys, async () => {});
  }

  /**
   * Writes the rows as a new part in `target`, which must be missing or empty. If any are lost, it writes nothing unless
   * `allowLoss` is set; it then keeps every granule that is whole. `keys` are those of the part's table.
   */
  async salvage(target: Folder, keys: CheckOptions & { readonly allowLoss?: boolean }): Promise<SalvageReport> {
    if ((await target.status('')) && (await target.list()).length > 0)
      throw new MergeTreeError('DIRECTORY_ALREADY_EXISTS', `${target.location} is not empty`);
    const rewriter = new Rewriter(target, this.#columnsToWrite(), keys, this.#settingsToWrite());
    let isWritten = false;
    try {
      const report = await this.#read(keys, async (block, isAfterLoss) =>
        isAfterLoss && !keys.allowLoss ? undefined : rewriter.write(block),
      );
      const lostRows = report.losses.reduce((total, { rowCount }) => total + rowCount, 0);
      if ((lostRows > 0 && !keys.allowLoss) || lostRows === report.rowCount) return report;
      const ttl = this.#remains.part.checksums.has(TTL_FILE) ? await this.#folder.read(TTL_FILE) : undefined;
      await rewriter.finish(ttl ? { [TTL_FILE]: ttl } : {});
      // Rows out of order, or of another partition, would mean that the definition is not this part's.
      const [problem] = await checkPart(target, keys);
      if (problem) throw problem;
      isWritten = true;
      return { ...report, isWritten };
    } finally {
      rewriter.abandon();
      if (!isWritten) await target.remove('');
    }
  }

  #columnsToWrite(): PartColumn[] {
    const declared = this.#options.columns ?? [];
    return this.fields.map(
      (field) => declared.find(({ name, type }) => name === field.name && type.name === field.type.name) ?? field,
    );
  }

  /** The writer would choose the format by its first block, which is only one granule. */
  #settingsToWrite(): Partial<PartSettings> {
    const wide = this.#remains.part.format === 'Wide' ? { minBytesForWidePart: 0, minRowsForWidePart: 0 } : {};
    return { ...this.#options.settings, ...wide };
  }

  async #read(keys: CheckOptions, take: (block: Block, isAfterLoss: boolean) => Promise<void>): Promise<SalvageReport> {
    const { fields } = this;
    const options = this.#options;
    const names = fields.map(({ name }) => name);
    const rows = await RemainingRows.open(
      this.#folder,
      this.#remains,
      names,
      resolveSettings(options.settings),
      options,
    );
    const runs: LostRun[] = [];
    try {
      for (let begin = 0; begin < rows.granules.count; begin++) {
        options.signal?.throwIfAborted();
        options.onProgress?.({ task: 'Reading the rows', share: begin / rows.granules.count });
        const found = await rows.read(begin);
        const damaged = names.filter((name) => found.get(name) instanceof CorruptDataError);
        const rowCount = rowsInRange(rows.granules, { begin, end: begin + 1 });
        if (damaged.length > 0) noteLoss(runs, begin, damaged, found.get(damaged[0]) as CorruptDataError);
        else await take({ rowCount, fields, columns: names.map((name) => found.get(name) as Column) }, runs.length > 0);
        await yieldIfDue();
      }
      await rows.requireEnd();
      return {
        rowCount: rows.part.rowCount,
        losses: await this.#describe(runs, rows, keys),
        notes: this.#folder.notes,
        isWritten: false,
      };
    } finally {
      await rows.close();
    }
  }

  async #describe(
    runs: readonly LostRun[],
    { part, granules, hasOwnGranules }: RemainingRows,
    keys: CheckOptions,
  ): Promise<Loss[]> {
    const types = (keys.sortingKey ?? []).slice(0, keys.primaryKeyLength).map(({ type }) => type);
    const isKnown = runs.length > 0 && hasOwnGranules && types.length > 0;
    const index = isKnown
      ? await unlessDamaged(() => readPrimaryIndex(this.#folder, part, types, this.#options, granules))
      : undefined;
    const keyAt = (markIndex: number): Value[] | undefined =>
      index && markIndex < index.entryCount ? types.map((_, column) => index.values(column)[markIndex]) : undefined;
    return runs.map(({ begin, end, columns, cause }) => ({
      firstRow: granules.starts[begin],
      rowCount: rowsInRange(granules, { begin, end }),
      columns: [...columns],
      cause,
      firstKey: keyAt(begin),
      lastKey: keyAt(end),
    }));
  }
}

function noteLoss(runs: LostRun[], granuleIndex: number, columns: readonly string[], cause: CorruptDataError): void {
  if (runs.at(-1)?.end !== granuleIndex)
    runs.push({ begin: granuleIndex, end: granuleIndex, columns: new Set(), cause });
  const run = runs[runs.length - 1];
  run.end++;
  for (const name of columns) run.columns.add(name);
}

/** Looks at a part that may be damaged in any way. It never writes to `folder`. */
export async function surveyPart(folder: ReadableFolder, options: SurveyOptions = {}): Promise<Survey> {
  const mended = new MendedFolder(folder, options);
  return new Survey(mended, await examineRemains(mended, options.columns, options), options);
}

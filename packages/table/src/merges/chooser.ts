// Chooses the next background merge: for TTL first, then by age if the settings ask, then by size.
import { maxOf, memoryLimitError, minOf } from '@mt/bytes';
import { type MergeCandidate, selectMerge } from '@mt/merge';
import type { TableContext } from '../context.js';
import { readDefaultCodec } from '../parts/part-facts.js';
import type { TablePart } from '../parts/table-part.js';
import { granuleBytesOf } from '../scan/granule-bytes.js';
import { numberSetting } from '../schema.js';
import { codecDue, dropTime, recompressions, rewriteTime } from '../ttl/due.js';
import type { TtlInfos } from '../ttl/infos.js';
import { indexBuildBytes, maxIndexedRows } from '../write/index-memory.js';

const MAX_PARTS_AT_ONCE = 100;
// A merge holds a granule of each of its parts, so it takes fewer parts where granules are large.
const MAX_GRANULE_BYTES_AT_ONCE = 2 ** 26;
const MIN_PARTS_AT_ONCE = 6;
/** A thread's heap holds 4 GiB. */
const MAX_MERGE_BYTES = 2 ** 31;
/** Background merges leave parts as they are, rather than build a larger vector index. */
const MAX_INDEX_BUILD_BYTES = 2 ** 30;
/** On their way from the sources to the new part. */
const GRANULE_COPIES = 6;

function partsAtOnce(
  granuleSizes: readonly number[],
  maxBytes = MAX_GRANULE_BYTES_AT_ONCE,
  minParts = MIN_PARTS_AT_ONCE,
): number {
  const averageBytes = granuleSizes.reduce((total, size) => total + size, 0) / (granuleSizes.length || 1);
  return Math.max(Math.floor(maxBytes / averageBytes), minParts);
}

interface Measure {
  readonly sizeBytes: number;
  readonly rowCount: number;
  readonly granuleBytes: number;
  /** Seconds since 1970, like every time here. */
  readonly bornAt: number;
  readonly ttlInfos: TtlInfos;
  readonly codec: string | undefined;
}

type Candidate = MergeCandidate & Measure & { readonly part: TablePart };

export interface Choice {
  /** What to merge now, if anything. */
  readonly sources?: readonly TablePart[];
  /** Otherwise, when the passing of time alone will next make a merge due. */
  readonly dueAt: number;
}

export class Chooser {
  readonly #context: TableContext;
  /** A part that cannot be merged has `undefined`. */
  readonly #measures = new WeakMap<TablePart, Measure | undefined>();
  /** By partition. */
  readonly #lastTtlMerges = new Map<string, number>();

  constructor(context: TableContext) {
    this.#context = context;
  }

  /** Loads what `choose` needs to know of these parts. */
  async measure(parts: readonly TablePart[]): Promise<void> {
    for (const part of parts.filter((each) => !this.#measures.has(each)))
      this.#measures.set(part, part.refusal ? undefined : await this.#measure(part).catch(() => undefined));
  }

  /** How many of some measured parts one merge may take. */
  maxPartsAtOnce(parts: readonly TablePart[], memoryLimitBytes?: number): number {
    const sizes = parts.map((part) => this.#measures.get(part)?.granuleBytes ?? 0);
    const maxBytes = memoryLimitBytes && Math.min(memoryLimitBytes, MAX_MERGE_BYTES) / GRANULE_COPIES;
    return Math.min(maxBytes ? partsAtOnce(sizes, maxBytes, 2) : partsAtOnce(sizes), MAX_PARTS_AT_ONCE);
  }

  /** Refuses to make one part of some measured parts, if its indexes could not be built within the limit. */
  requireRoomForIndexes(parts: readonly TablePart[], memoryLimitBytes = Infinity): void {
    const rowCount = parts.reduce((total, part) => total + (this.#measures.get(part)?.rowCount ?? 0), 0);
    const sizeBytes = indexBuildBytes(this.#context.schemaVersion.store.schema, rowCount);
    if (sizeBytes > memoryLimitBytes)
      throw memoryLimitError("Building the merged part's indexes", sizeBytes, memoryLimitBytes);
  }

  exclude(part: TablePart): void {
    this.#measures.set(part, undefined);
  }

  /** Whether a TTL rule has work to do in a measured part. */
  hasExpired(part: TablePart): boolean {
    const measure = this.#measures.get(part);
    return measure !== undefined && minOf(this.#ttlTimes(measure)) <= this.#context.clock.now() / 1000;
  }

  choose(parts: readonly TablePart[], isFree: (part: TablePart) => boolean, ignoresTtl: boolean): Choice {
    const { schema } = this.#context.schemaVersion.store;
    const now = this.#context.clock.now() / 1000;
    const { placement } = this.#context.schemaVersion;
    const runs = this.#runsOf(
      parts,
      (part) => isFree(part) && !placement.prefersNotToMerge(part.address.folderName),
      now,
    );
    const timed = [
      ...(ignoresTtl || !schema.ttl?.length
        ? []
        : this.#runsOf(parts, isFree, now)
            .flat()
            .map((each) => this.#ttlMerge(each))),
      ...runs.flatMap((run) => this.#ageMerge(run, parts)),
    ];
    const due = timed.find(({ dueAt }) => dueAt <= now);
    if (due?.sources.length === 1) this.#lastTtlMerges.set(due.sources[0].name.partitionId, now);
    const sources = due?.sources ?? selectMerge(runs, this.#limits(runs.flat()))?.map(({ part }) => part);
    return { sources, dueAt: timed.reduce((least, { dueAt }) => Math.min(least, dueAt), Infinity) };
  }

  async #measure(part: TablePart): Promise<Measure> {
    const ttlInfos = await part.ttlInfos();
    const metadata = await part.metadata();
    return {
      sizeBytes: metadata.sizeBytes,
      rowCount: metadata.rowCount,
      granuleBytes: granuleBytesOf(this.#context.schemaVersion.store.schema, metadata),
      // A file's time is the system's, which may be far ahead of the table's clock.
      bornAt: (part.publishedAt ?? Math.min(await part.modifiedAt(), this.#context.clock.now())) / 1000,
      ttlInfos,
      codec: ttlInfos.length > 0 ? await readDefaultCodec(part) : undefined,
    };
  }

  #limits(candidates: readonly Candidate[]): { maxBytes: number; maxParts: number } {
    const { schema } = this.#context.schemaVersion.store;
    const rowBytes = minOf(candidates.map(({ sizeBytes, rowCount }) => (sizeBytes || 1) / rowCount));
    return {
      maxBytes: Math.min(
        numberSetting(schema, 'max_bytes_to_merge_at_max_space_in_pool'),
        maxIndexedRows(schema, MAX_INDEX_BUILD_BYTES) * rowBytes,
      ),
      maxParts: Math.min(
        numberSetting(schema, 'max_parts_to_merge_at_once') || MAX_PARTS_AT_ONCE,
        partsAtOnce(candidates.map(({ granuleBytes }) => granuleBytes)),
      ),
    };
  }

  #runsOf(parts: readonly TablePart[], isFree: (part: TablePart) => boolean, now: number): Candidate[][] {
    const runs: Candidate[][] = [];
    for (const [index, part] of parts.entries()) {
      const measure = isFree(part) ? this.#measures.get(part) : undefined;
      if (!measure || parts[index - 1]?.name.partitionId !== part.name.partitionId) runs.push([]);
      if (measure) runs[runs.length - 1].push({ part, ageSeconds: now - measure.bornAt, ...measure });
    }
    return runs;
  }

  #ttlTimes({ ttlInfos, codec }: Measure): [drop: number, rewrite: number, recompress: number] {
    const { schema } = this.#context.schemaVersion.store;
    const now = this.#context.clock.now() / 1000;
    const isOutdated = (codecDue(schema, [ttlInfos], now) ?? codec) !== codec;
    const recompress = isOutdated ? now : recompressions(schema, [ttlInfos]).find(({ time }) => time > now)?.time;
    return [dropTime(schema, ttlInfos), rewriteTime(schema, ttlInfos), recompress ?? Infinity];
  }

  /** Dropping a part costs nothing, so only rewriting one waits for the partition's timeout. */
  #ttlMerge(candidate: Candidate): Required<Choice> {
    const { schema } = this.#context.schemaVersion.store;
    const [drop, rewrite, recompress] = this.#ttlTimes(candidate);
    const last = this.#lastTtlMerges.get(candidate.part.name.partitionId) ?? -Infinity;
    const dueAt = Math.min(
      drop,
      Math.max(rewrite, last + numberSetting(schema, 'merge_with_ttl_timeout')),
      Math.max(recompress, last + numberSetting(schema, 'merge_with_recompression_ttl_timeout')),
    );
    return { sources: [candidate.part], dueAt };
  }

  #ageMerge(run: readonly Candidate[], all: readonly TablePart[]): Required<Choice>[] {
    const { schema } = this.#context.schemaVersion.store;
    const age = numberSetting(schema, 'min_age_to_force_merge_seconds');
    if (age === 0 || run.length < 2) return [];
    const { maxBytes, maxParts } = this.#limits(run);
    const mergeOf = (some: readonly Candidate[]): Required<Choice> => ({
      sources: some.map(({ part }) => part),
      dueAt: maxOf(some.map(({ bornAt }) => bornAt)) + age,
    });
    if (numberSetting(schema, 'min_age_to_force_merge_on_partition_only')) {
      const isWhole = all.filter(({ name }) => name.partitionId === run[0].part.name.partitionId).length === run.length;
      return isWhole
        ? [
            {
              ...mergeOf(run),
              sources: mergeOf(run.slice(0, this.maxPartsAtOnce(run.map(({ part }) => part)))).sources,
            },
          ]
        : [];
    }
    // From each part on, the most that have come of age and fit; or else the pair that will next.
    return run.slice(0, -1).flatMap((first, begin) => {
      let end = begin + 1;
      let sizeBytes = first.sizeBytes;
      while (end < Math.min(run.length, begin + maxParts) && (end === begin + 1 || run[end].ageSeconds >= age)) {
        sizeBytes += run[end].sizeBytes;
        if (sizeBytes > maxBytes) break;
        end++;
      }
      return end - begin > 1 ? mergeOf(run.slice(begin, end)) : [];
    });
  }
}

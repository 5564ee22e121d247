// A part's folder is named <partition>_<min block>_<max block>_<level>, plus _<mutation> once it is mutated.
// Under the old engine syntax, <min date>_<max date> takes the place of the partition, which is the month.
import { MergeTreeError } from '@mt/bytes';

export interface PartName {
  readonly partitionId: string;
  readonly minBlock: number;
  readonly maxBlock: number;
  /** How many merges deep the part is. */
  readonly level: number;
  /** The last mutation applied, or 0. */
  readonly mutation: number;
  /** Only in a name of the old syntax: the least and the greatest date, as YYYYMMDD. */
  readonly dates?: readonly [min: number, max: number];
}

const NAME = /^([^_]+)_(\d{1,15})_(\d{1,15})_(\d{1,15})(?:_(\d{1,15}))?$/;
const OLD_NAME = /^(\d{8})_(\d{8})_(\d{1,15})_(\d{1,15})_(\d{1,15})(?:_(\d{1,15}))?$/;

/**
 * Gives `undefined` for any other name, such as `detached` or `tmp_insert_all_1_1_0`. Five numbers fit both syntaxes,
 * so the table's `format_version.txt` decides: 0 is the old one.
 */
export function parsePartName(text: string, formatVersion: 0 | 1 = 1): PartName | undefined {
  const match = (formatVersion === 0 ? OLD_NAME : NAME).exec(text);
  if (!match) return undefined;
  const [minBlock, maxBlock, level, mutation] = match.slice(-4).map((digits) => Number(digits ?? 0));
  if (minBlock > maxBlock) return undefined;
  const numbers = { minBlock, maxBlock, level, mutation };
  const name: PartName =
    formatVersion === 1
      ? { partitionId: match[1], ...numbers }
      : { partitionId: match[1].slice(0, 6), ...numbers, dates: [Number(match[1]), Number(match[2])] };
  // A folder is found again by its formatted name, so other spellings of the numbers are not names.
  return formatPartName(name) === text ? name : undefined;
}

export function formatPartName({ partitionId, minBlock, maxBlock, level, mutation, dates }: PartName): string {
  return [...(dates ?? [partitionId]), minBlock, maxBlock, level, ...(mutation ? [mutation] : [])].join('_');
}

/** Whether `outer` has replaced `inner`, whose rows must then not be read. A part does not cover itself. */
export function covers(outer: PartName, inner: PartName): boolean {
  if (outer.partitionId !== inner.partitionId) return false;
  if (outer.minBlock > inner.minBlock || outer.maxBlock < inner.maxBlock) return false;
  if (outer.level < inner.level || outer.mutation < inner.mutation) return false;
  const hasSameBlocks = outer.minBlock === inner.minBlock && outer.maxBlock === inner.maxBlock;
  // Only a merge widens a range of blocks, and a merge raises the level.
  return outer.level > inner.level || (hasSameBlocks && outer.mutation > inner.mutation);
}

/** Whether two parts hold some of the same blocks. Unless one covers the other, their table is inconsistent. */
export function overlaps(left: PartName, right: PartName): boolean {
  return left.partitionId === right.partitionId && left.minBlock <= right.maxBlock && right.minBlock <= left.maxBlock;
}

/** ClickHouse's order of parts: by partition, then from the oldest rows to the newest. */
export function comparePartNames(left: PartName, right: PartName): number {
  if (left.partitionId !== right.partitionId) return left.partitionId < right.partitionId ? -1 : 1;
  const byBlocks = left.minBlock - right.minBlock || left.maxBlock - right.maxBlock;
  return byBlocks || left.level - right.level || left.mutation - right.mutation;
}

/** The name of the part that merging these gives. */
export function mergedPartName(sources: readonly PartName[]): PartName {
  if (new Set(sources.map(({ partitionId }) => partitionId)).size !== 1) {
    throw new MergeTreeError('BAD_ARGUMENTS', 'A merge takes one or more parts, all of one partition');
  }
  const merged = sources.reduce((left, right) => ({
    partitionId: left.partitionId,
    minBlock: Math.min(left.minBlock, right.minBlock),
    maxBlock: Math.max(left.maxBlock, right.maxBlock),
    level: Math.max(left.level, right.level),
    mutation: Math.max(left.mutation, right.mutation),
    ...(left.dates &&
      right.dates && { dates: [Math.min(left.dates[0], right.dates[0]), Math.max(left.dates[1], right.dates[1])] }),
  }));
  return { ...merged, level: merged.level + 1 };
}

import { MergeTreeError, type ReadableFolder } from '@mt/bytes';
import { columnValues, type Field, type Value } from '@mt/columns';
import { type Granules, granulesOf } from '@mt/marks';
import {
  type ColumnStatistics,
  checkPart,
  openPart,
  type Part,
  PartReader,
  readGranules,
  readStatistics,
} from '@mt/part';
import { piecesOf, type Stream, streamsOf } from './streams.js';

/** All that the page knows of a part. */
export interface Inspection {
  readonly folder: ReadableFolder;
  readonly part: Part;
  readonly granules: Granules;
  readonly streams: readonly Stream[];
  readonly statistics: readonly ColumnStatistics[];
  /** What is wrong, or what kept the part from being checked. */
  readonly problems: readonly MergeTreeError[];
  /** For each granule that has any, the streams in which it is damaged. */
  readonly damaged: ReadonlyMap<number, readonly Stream[]>;
}

/** Gives the packages' own errors as a result, so that one unreadable thing does not hide the rest. */
export async function orRefusal<Result>(work: () => Promise<Result>): Promise<Result | MergeTreeError> {
  try {
    return await work();
  } catch (error) {
    if (error instanceof MergeTreeError) return error;
    throw error;
  }
}

function damagedGranules(streams: readonly Stream[], { count }: Granules): Map<number, Stream[]> {
  const suspects = streams.filter(({ file }) => !file.marks || file.frames.some(({ isDamaged }) => isDamaged));
  const damaged = new Map<number, Stream[]>();
  for (let granule = 0; granule < count; granule++) {
    const hit = suspects.filter(
      (stream) => !stream.file.marks || piecesOf(stream, granule).some(({ frame }) => frame.isDamaged),
    );
    if (hit.length > 0) damaged.set(granule, hit);
  }
  return damaged;
}

export async function inspect(folder: ReadableFolder): Promise<Inspection> {
  if (!(await folder.status('checksums.txt')) && !(await folder.status('columns.txt')))
    throw new Error(`${folder.location} is not a part: it has no checksums.txt or columns.txt.`);
  const part = await openPart(folder);
  const checked = await orRefusal(() => checkPart(folder));
  const streams = await streamsOf(folder, part, Array.isArray(checked) ? checked : []);
  const read = await orRefusal(() => readGranules(folder, part));
  // Every stream's marks have the same rows, so any that are sound will do.
  const granules =
    read instanceof Error ? granulesOf(streams.find(({ file }) => file.marks)?.file.marks?.rowCounts ?? []) : read;
  // Damage to them is among the problems.
  const stored = await orRefusal(() => readStatistics(folder, part));
  const statistics = stored instanceof Error ? [] : stored;
  return {
    folder,
    part,
    granules,
    streams,
    statistics,
    problems: [checked].flat(),
    damaged: damagedGranules(streams, granules),
  };
}

export function readValues(
  { folder, part }: Inspection,
  field: Field,
  granule: number,
): Promise<Value[] | MergeTreeError> {
  return orRefusal(async () => {
    const reader = await PartReader.open(folder, part);
    const reading = reader.read([field.name], { begin: granule, end: granule + 1 });
    const [column] = await reading.finally(() => reader.close());
    return columnValues(column, field.type);
  });
}

import type { ReadableFolder } from '@mt/bytes';
import { type CodecOptions, readFrameHeader } from '@mt/codec';
import type { DataType } from '@mt/columns';
import { flattenLayout } from '@mt/columns/internal';
import { type Granules, positionAt } from '@mt/marks';
import { COMPACT_STEM } from './metadata/file-names.js';
import type { Part } from './part.js';
import { checksumOf, openListedFile } from './read/files.js';
import { loadMarks, readGranules } from './read/marks.js';
import { type OpenPartOptions, openPart } from './read/open-part.js';
import { compactStreamStarts, storedLayout, storedStem, storedStreamNames } from './read/stored-layout.js';

export interface StreamSummary {
  readonly name: string;
  /** The data file that holds it. */
  readonly file: string;
  readonly storedBytes: number;
  readonly decodedBytes: number;
  readonly frameCount: number;
  /** Each chain that its frames use, such as `Delta, ZSTD`. */
  readonly codecs: readonly string[];
}

export interface ColumnSummary {
  readonly name: string;
  readonly type: DataType;
  readonly isSparse: boolean;
  /** In a Compact part a column's streams share their frames, so there is one for all of them. */
  readonly streams: readonly StreamSummary[];
}

export interface PartSummary {
  readonly part: Part;
  readonly granules: Granules;
  readonly columns: readonly ColumnSummary[];
}

type Range = readonly [startBytes: number, endBytes: number];

async function summarize(
  folder: ReadableFolder,
  part: Part,
  name: string,
  fileName: string,
  ranges: readonly Range[],
  options: CodecOptions,
): Promise<StreamSummary> {
  const file = await openListedFile(folder, part.checksums, fileName);
  const codecs = new Set<string>();
  const totals = { storedBytes: 0, decodedBytes: 0, frameCount: 0 };
  try {
    for (const [start, end] of ranges) {
      for (let offset = start; offset < end; totals.frameCount++) {
        const frame = await readFrameHeader(file, offset, options);
        codecs.add(frame.codecs.join(', '));
        totals.storedBytes += frame.endBytes - offset;
        totals.decodedBytes += frame.decodedBytes;
        offset = frame.endBytes;
      }
    }
  } finally {
    file.close();
  }
  return { name, file: fileName, ...totals, codecs: [...codecs] };
}

async function* wideStreams(
  folder: ReadableFolder,
  part: Part,
  fieldIndex: number,
  options: CodecOptions,
): AsyncGenerator<StreamSummary> {
  for (const name of storedStreamNames(part, fieldIndex)) {
    const file = `${storedStem(folder, part, { name })}.bin`;
    yield summarize(folder, part, name, file, [[0, checksumOf(folder, part.checksums, file).sizeBytes]], options);
  }
}

async function* compactStreams(
  folder: ReadableFolder,
  part: Part,
  fieldIndex: number,
  options: CodecOptions,
): AsyncGenerator<StreamSummary> {
  const file = `${COMPACT_STEM}.bin`;
  const marks = await loadMarks(folder, part, COMPACT_STEM, options);
  const offsetAt = (markIndex: number, streamIndex: number): number =>
    markIndex * marks.streamCount + streamIndex < marks.markCount * marks.streamCount
      ? positionAt(marks, markIndex, streamIndex).frameOffset
      : checksumOf(folder, part.checksums, file).sizeBytes;
  const [first, next] = compactStreamStarts(part).slice(fieldIndex);
  const ranges = Array.from(
    { length: marks.markCount },
    (_, mark): Range => [offsetAt(mark, first), offsetAt(mark, next)],
  );
  yield summarize(
    folder,
    part,
    part.substreams?.[fieldIndex].join(', ') ?? part.fields[fieldIndex].name,
    file,
    ranges,
    options,
  );
}

/** Describes a part from its metadata and its frames' headers. It decodes no rows, and needs no table definition. */
export async function inspectPart(folder: ReadableFolder, options: OpenPartOptions = {}): Promise<PartSummary> {
  const part = await openPart(folder, options);
  const columns: ColumnSummary[] = [];
  for (const [index, field] of part.fields.entries()) {
    const streams: StreamSummary[] = [];
    const source = part.format === 'Wide' ? wideStreams : compactStreams;
    if (part.rowCount > 0) for await (const stream of source(folder, part, index, options)) streams.push(stream);
    columns.push({
      ...field,
      isSparse: flattenLayout(storedLayout(part, index)).some(({ kind }) => kind === 'sparse'),
      streams,
    });
  }
  return { part, granules: await readGranules(folder, part, options), columns };
}

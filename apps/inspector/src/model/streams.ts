// Which frames hold each granule of each column.
import { CorruptDataError, type ReadableFolder } from '@mt/bytes';
import type { Field } from '@mt/columns';
import { decodeMarks, frameRangeOf, type Marks } from '@mt/marks';
import { describeColumns, type Part, readPartFile } from '@mt/part';
import { type DataFile, type Frame, frameIndexAt, framesOf } from './frames.js';

/** In a Wide part, one file of a column. In a Compact one, a column's share of data.bin. */
export interface Stream {
  readonly column: Field;
  readonly label: string;
  readonly file: DataFile & { readonly frames: readonly Frame[] };
  /** Its positions within each mark. */
  readonly positions: readonly [first: number, next: number];
}

/** The decoded bytes that a granule has in one frame. */
export interface Piece {
  readonly frame: Frame;
  readonly sizeBytes: number;
}

async function marksOf(
  folder: ReadableFolder,
  part: Part,
  stem: string,
  streamCount: number,
): Promise<Marks | undefined> {
  try {
    const bytes = await readPartFile(folder, part, `${stem}.${part.markExtension}`);
    return await decodeMarks(bytes, part.markExtension, { streamCount });
  } catch (error) {
    if (error instanceof CorruptDataError) return undefined;
    throw error;
  }
}

export async function streamsOf(
  folder: ReadableFolder,
  part: Part,
  damage: readonly CorruptDataError[],
): Promise<Stream[]> {
  async function load(stem: string, streamCount: number): Promise<Stream['file']> {
    const name = `${stem}.bin`;
    const marks = await marksOf(folder, part, stem, streamCount);
    const file = { name, marks, sizeBytes: part.checksums.get(name)?.sizeBytes ?? 0 };
    const isSuspect = damage.some((error) => error.damage.file === `${folder.location}/${name}`);
    return { ...file, frames: await framesOf(folder, file, isSuspect) };
  }

  if (part.format === 'Compact') {
    const starts = [0];
    for (const index of part.fields.keys()) starts.push(starts[index] + (part.substreams?.[index].length ?? 1));
    const file = await load('data', starts[part.fields.length]);
    return part.fields.map((column, index) => ({
      column,
      label: column.name,
      file,
      positions: [starts[index], starts[index + 1]],
    }));
  }
  const streams: Stream[] = [];
  for (const [index, { fileNames }] of describeColumns(part).entries()) {
    for (const stem of fileNames)
      streams.push({ column: part.fields[index], label: `${stem}.bin`, file: await load(stem, 1), positions: [0, 1] });
  }
  return streams;
}

/** A granule with no bytes of its own, as in a shared dictionary, has an empty piece of the frame that its mark is in. */
export function piecesOf({ file, positions: [first, next] }: Stream, granule: number): Piece[] {
  const { marks, frames, sizeBytes } = file;
  if (!marks) return [];
  const record = granule * marks.streamCount;
  const { begin, end } = frameRangeOf(marks, record + first, record + next, sizeBytes);
  const [firstFrame, endFrame] = [begin, end].map(({ frameOffset }) => frameIndexAt(frames, frameOffset));
  const held = frames.slice(firstFrame, Math.max(firstFrame + 1, endFrame + Number(end.innerOffset > 0)));
  return held.map((frame, index) => {
    const to = firstFrame + index === endFrame ? end.innerOffset : frame.decodedBytes;
    return { frame, sizeBytes: Math.max(0, to - (index === 0 ? begin.innerOffset : 0)) };
  });
}

/** The frames that hold these granules of a stream. */
export function framesHolding(stream: Stream, granules: Iterable<number>): Set<Frame> {
  return new Set([...granules].flatMap((granule) => piecesOf(stream, granule).map(({ frame }) => frame)));
}

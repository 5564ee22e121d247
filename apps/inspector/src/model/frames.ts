// The frames of a data file, found even where some of them are damaged.

import {
  bytesFile,
  CorruptDataError,
  firstIndexWhere,
  MergeTreeError,
  type ReadableFile,
  type ReadableFolder,
} from '@mt/bytes';
import { decompress, type FrameHeader, readFrameHeader } from '@mt/codec';
import type { Marks } from '@mt/marks';

export interface Frame extends FrameHeader {
  readonly isDamaged: boolean;
}

export interface DataFile {
  readonly name: string;
  /** As checksums.txt has it. */
  readonly sizeBytes: number;
  /** Absent if the marks file is damaged. */
  readonly marks: Marks | undefined;
}

async function verify(file: ReadableFile, { offsetBytes, endBytes }: FrameHeader): Promise<void> {
  const bytes = new Uint8Array(endBytes - offsetBytes);
  await file.read(bytes, offsetBytes);
  await decompress(bytes);
}

/** A frame that cannot be trusted is taken to last until `limitBytes`, where the next is known to start. */
async function frameAt(
  file: ReadableFile,
  offsetBytes: number,
  limitBytes: number,
  isSuspect: boolean,
): Promise<Frame> {
  try {
    const header = await readFrameHeader(file, offsetBytes);
    if (isSuspect) await verify(file, header);
    return { ...header, isDamaged: false };
  } catch (error) {
    if (!(error instanceof MergeTreeError)) throw error;
    return {
      offsetBytes,
      endBytes: limitBytes,
      decodedBytes: 0,
      codecs: [],
      isDamaged: error instanceof CorruptDataError,
    };
  }
}

/** Only a file that `isSuspect` has its frames verified one by one. */
export async function framesOf(
  folder: ReadableFolder,
  { name, sizeBytes, marks }: DataFile,
  isSuspect: boolean,
): Promise<Frame[]> {
  const file = (await folder.status(name)) ? await folder.open(name) : bytesFile(new Uint8Array(), name);
  const markedStarts = marks?.offsets.filter((_, index) => index % 2 === 0) ?? [];
  const frames: Frame[] = [];
  let offsetBytes = 0;
  for (const limitBytes of [...markedStarts, sizeBytes]) {
    while (offsetBytes < limitBytes) {
      const frame = await frameAt(file, offsetBytes, limitBytes, isSuspect);
      frames.push(frame);
      offsetBytes = frame.endBytes;
    }
  }
  file.close();
  return frames;
}

/** The index of the frame that holds a byte of the file, or the number of frames if none does. */
export function frameIndexAt(frames: readonly Frame[], offsetBytes: number): number {
  return firstIndexWhere(0, frames.length, (index) => frames[index].endBytes > offsetBytes);
}

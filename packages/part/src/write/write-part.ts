import type { Folder } from '@mt/bytes';
import type { Part } from '../part.js';
import type { PartBlock, PartWriterOptions } from './options.js';
import { type FinishOptions, PartWriter } from './part-writer.js';

/** Writes one block as a part. If its rows are not in key order, it fails and writes nothing. */
export async function writePart(
  folder: Folder,
  options: PartWriterOptions & FinishOptions,
  block: PartBlock,
): Promise<Part> {
  const writer = new PartWriter(folder, options);
  await writer.write(block);
  return writer.finish(options);
}

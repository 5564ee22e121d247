import type { ReadableFolder } from '@mt/bytes';
import type { CodecOptions } from '@mt/codec';
import { type Condition, KeyCondition, searchMarks, type Term } from '@mt/index';
import type { MarkRange } from '@mt/marks';
import type { Part } from '../part.js';
import { readPrimaryIndex } from './keys.js';
import { readGranules } from './marks.js';

/** One expression of a primary key. */
export interface KeyColumn extends Term {
  readonly descending?: boolean;
}

/** The granules that can hold a matching row. A part does not record its primary key, so the whole of it is given. */
export async function findMarkRanges(
  folder: ReadableFolder,
  part: Part,
  primaryKey: readonly KeyColumn[],
  condition: Condition,
  options: CodecOptions = {},
): Promise<MarkRange[]> {
  const granules = await readGranules(folder, part, options);
  const types = primaryKey.map(({ type }) => type);
  const index = await readPrimaryIndex(folder, part, types, options, granules);
  const descending = primaryKey.map((column) => column.descending ?? false);
  return searchMarks(new KeyCondition(condition, primaryKey), index, { granuleCount: granules.count, descending });
}

// The prefixes of a column whose streams depend on them.
import { CorruptDataError, type ReadableFolder } from '@mt/bytes';
import { hasDynamicStructure } from '@mt/columns';
import {
  type Census,
  censusOf,
  decodePrefix,
  fetchPrefix,
  isPending,
  type Layout,
  type Prefix,
  type Stream,
} from '@mt/columns/internal';
import { Arena } from '@mt/kernels';
import { locate } from '../damage.js';
import { SUBSTREAMS_FILE } from '../metadata/columns.js';
import { COMPACT_STEM } from '../metadata/file-names.js';
import type { Part } from '../part.js';
import type { Cursor } from '../streams/cursor.js';
import type { ColumnOptions } from '../streams/layout.js';
import { OpenFiles } from './column-reader.js';
import { compactStreamStarts, storedLayout, storedStem } from './stored-layout.js';

/** A file is opened only for as long as this takes, since a column may have thousands. */
async function widePrefix(
  { folder, part, options }: OpenFiles,
  { stream, file }: Prefix,
  arena: Arena,
): Promise<Cursor> {
  const files = new OpenFiles(folder, part, options);
  try {
    const reader = await files.openStream(storedStem(folder, part, file));
    // Statistics are written last, after every mark.
    return await reader.readStart(stream === file ? reader.marks.markCount : 0, arena);
  } finally {
    files.close();
  }
}

/** In a Compact part these are those of the first granule. A subcolumn's can be found only if each stream has marks. */
export async function resolveLayout(files: OpenFiles, fieldIndex: number, layout: Layout): Promise<Layout> {
  if (!isPending(layout)) return layout;
  const { part } = files;
  const arena = new Arena();
  try {
    if (part.format === 'Wide') return await fetchPrefix(layout, (prefix) => widePrefix(files, prefix, arena));
    const reader = await files.openStream(COMPACT_STEM);
    const [first, next] = compactStreamStarts(part).slice(fieldIndex);
    const names = part.substreams?.[fieldIndex];
    if (!names || layout.type === part.fields[fieldIndex].type) {
      const [cursor] = await reader.read([[first, next]], arena);
      return decodePrefix(layout, () => cursor);
    }
    return await fetchPrefix(layout, async ({ stream }) => {
      const index = names.indexOf(stream.name);
      if (index < 0) throw missingStream(files, stream);
      return (await reader.read([[first + index, first + index + 1]], arena))[0];
    });
  } finally {
    arena.release();
  }
}

function missingStream({ folder }: OpenFiles, { name }: Stream): CorruptDataError {
  return new CorruptDataError({
    file: locate(folder, SUBSTREAMS_FILE),
    what: 'streams',
    expected: name,
    found: 'no such name',
  });
}

/** The layout of each column, with all its streams. */
export async function resolveColumns(folder: ReadableFolder, part: Part, options: ColumnOptions): Promise<Layout[]> {
  const files = new OpenFiles(folder, part, options);
  const layouts: Layout[] = [];
  try {
    for (const index of part.fields.keys()) {
      const layout = storedLayout(part, index, options.aggregates);
      layouts.push(part.rowCount > 0 ? await resolveLayout(files, index, layout) : layout);
    }
    return layouts;
  } finally {
    files.close();
  }
}

/** What some parts say of their paths and types, by which a part that is made of them chooses its streams. */
export async function readCensus(
  sources: readonly { readonly folder: ReadableFolder; readonly part: Part }[],
  options: ColumnOptions,
): Promise<Census> {
  const layouts: Layout[] = [];
  for (const { folder, part } of sources)
    if (part.fields.some(({ type }) => hasDynamicStructure(type)))
      layouts.push(...(await resolveColumns(folder, part, options)));
  return censusOf(layouts);
}

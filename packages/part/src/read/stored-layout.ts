// Where a column's streams are in a part.

import type { AggregateCatalog } from '@mt/aggregates';
import { escapeFileName, type ReadableFolder } from '@mt/bytes';
import { containsType, isSemiStructured } from '@mt/columns';
import { isPending, type Layout, type Stream, streamsOf } from '@mt/columns/internal';
import { CHECKSUMS_FILE } from '../metadata/checksums.js';
import { COLUMNS_FILE } from '../metadata/columns.js';
import { findStem } from '../metadata/file-names.js';
import type { Part } from '../part.js';
import { layoutOf, nestedGroupOf } from '../streams/layout.js';
import { missingFile } from './files.js';

/** No escaped name has a bracket. */
function hasRawTypeNames({ substreams, checksums }: Part, fieldIndex: number): boolean {
  return (substreams?.[fieldIndex] ?? [...checksums.keys()]).some((name) => name.includes('('));
}

/** The names of a column's streams in a Wide part. */
export function storedStreamNames(part: Part, fieldIndex: number): readonly string[] {
  const layout = storedLayout(part, fieldIndex);
  return (isPending(layout) && part.substreams?.[fieldIndex]) || streamsOf(layout).map(({ name }) => name);
}

/** The layout of a column. Whether it shares its lengths is a table setting, so the part's streams must tell. */
export function storedLayout(part: Part, fieldIndex: number, aggregates?: AggregateCatalog): Layout {
  const field = part.fields[fieldIndex];
  const form = containsType(field.type, isSemiStructured)
    ? { isCompact: part.format === 'Compact', hasRawTypeNames: hasRawTypeNames(part, fieldIndex) }
    : undefined;
  if (nestedGroupOf(field) === undefined) return layoutOf(field, part.serialization, true, aggregates, form);
  const ownLengths = `${escapeFileName(field.name)}.size0`;
  const hasOwn = part.substreams?.[fieldIndex].includes(ownLengths) ?? findStem(part.checksums, ownLengths, '.bin');
  return layoutOf(field, part.serialization, !hasOwn, aggregates, form);
}

/** The name, without its extension, of a stream's files in a Wide part. */
export function storedStem(folder: ReadableFolder, part: Part, { name }: Stream): string {
  const stem = findStem(part.checksums, name, '.bin');
  if (stem === undefined)
    throw missingFile(folder, `${name}.bin`, `an entry in ${CHECKSUMS_FILE}, as ${COLUMNS_FILE} implies`);
  return stem;
}

/** The index of each column's first position in a Compact part's marks, and then the number of positions. */
export function compactStreamStarts({ fields, substreams }: Part): number[] {
  const starts = [0];
  for (const index of fields.keys()) starts.push(starts[index] + (substreams?.[index].length ?? 1));
  return starts;
}

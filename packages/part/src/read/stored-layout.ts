// Where a column's streams are in a part.

import type { AggregateCatalog } from '@mt/aggregates';
import { escapeFileName, type ReadableFolder } from '@mt/bytes';
import { childTypes, containsType, type DataType, isSemiStructured, type Serialization } from '@mt/columns';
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

/** Whether a prefix may decide the streams of a column of this type. */
export function hasPrefixedStreams(type: DataType, { mapVersion }: Serialization): boolean {
  return containsType(type, (inner) => isSemiStructured(inner) || (inner.kind === 'Map' && mapVersion !== 0));
}

function listsBucketIndexes({ substreams }: Part, fieldIndex: number): boolean {
  return substreams?.[fieldIndex].some((name) => name.endsWith('.bucket_indexes')) ?? true;
}

/**
 * The names of a column's streams in a Compact part, if single streams may be read by them. Their list has no checksum,
 * so where a damaged name could pass for another's, or for the lack of a stream, the whole column is read.
 */
export function soundStreamNames(part: Part, fieldIndex: number): readonly string[] | undefined {
  const names = part.substreams?.[fieldIndex];
  if (!names || new Set(names).size < names.length) return undefined;
  const hasBuckets = names.some((name) => name.endsWith('.buckets_info'));
  return hasBuckets && !listsBucketIndexes(part, fieldIndex) ? undefined : names;
}

/** A typed path of a JSON in the type that has no stream among `names`. In a Compact part, only those bear its name out. */
export function unlistedPathOf(type: DataType, names: readonly string[]): string | undefined {
  const isListed = (path: string): boolean =>
    names.some((name) => ['.', '%2E'].some((end) => `${name}.`.includes(`.${escapeFileName(path)}${end}`)));
  const own = type.kind === 'JSON' ? type.typedPaths.find(({ name }) => !isListed(name))?.name : undefined;
  return (
    own ??
    childTypes(type)
      .map((child) => unlistedPathOf(child, names))
      .find((path) => path !== undefined)
  );
}

/** The names of a column's streams in a Wide part. */
export function storedStreamNames(part: Part, fieldIndex: number): readonly string[] {
  const layout = storedLayout(part, fieldIndex);
  return (isPending(layout) && part.substreams?.[fieldIndex]) || streamsOf(layout).map(({ name }) => name);
}

/** The layout of a column. Whether it shares its lengths is a table setting, so the part's streams must tell. */
export function storedLayout(part: Part, fieldIndex: number, aggregates?: AggregateCatalog): Layout {
  const field = part.fields[fieldIndex];
  const form = hasPrefixedStreams(field.type, part.serialization)
    ? {
        isCompact: part.format === 'Compact',
        hasRawTypeNames: hasRawTypeNames(part, fieldIndex),
        hasBucketIndexes: (stream: string) =>
          part.format === 'Wide'
            ? findStem(part.checksums, stream, '.bin') !== undefined
            : listsBucketIndexes(part, fieldIndex),
      }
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

// What a part's metadata says of each of its columns and skip indexes.
import { unescapeFileName } from '@mt/bytes';
import { arrayType, canBeNullable, type Field, isNullable, nullableType, type Sparsity, types } from '@mt/columns';
import type { Layout } from '@mt/columns/internal';
import type { Part } from '../part.js';

import { storedLayout, storedStreamNames } from '../read/stored-layout.js';
import { findStem, indexFilesOf } from './file-names.js';

export interface StoredSizes {
  readonly compressedBytes: number;
  readonly uncompressedBytes: number;
  readonly marksBytes: number;
}

/** The columns of a Compact part share one file, so they have no sizes or files of their own. */
export interface StoredColumn extends Field, StoredSizes {
  readonly sparsity: Sparsity | undefined;
  readonly subcolumns: readonly (Field & { readonly isSparse: boolean })[];
  readonly streams: readonly string[];
  /** Without extensions. */
  readonly fileNames: readonly string[];
}

function sizesOf({ checksums, markExtension }: Part, stems: readonly string[], extension: string): StoredSizes {
  const sizes = { compressedBytes: 0, uncompressedBytes: 0, marksBytes: 0 };
  for (const stem of stems) {
    const data = checksums.get(stem + extension);
    sizes.compressedBytes += data?.sizeBytes ?? 0;
    sizes.uncompressedBytes += (data?.decoded ?? data)?.sizeBytes ?? 0;
    sizes.marksBytes += checksums.get(`${stem}.${markExtension}`)?.sizeBytes ?? 0;
  }
  return sizes;
}

/** In ClickHouse's order: a Tuple's element comes before its own subcolumns. */
function subcolumnsOf(layout: Layout, isSparse = false): StoredColumn['subcolumns'] {
  const lengths = (name: string): StoredColumn['subcolumns'] => [{ name, type: types.UInt64, isSparse }];
  switch (layout.kind) {
    case 'sparse':
      return subcolumnsOf(layout.values, true);
    case 'string':
      return layout.lengths ? lengths('size') : [];
    case 'nullable':
      return [
        { name: 'null', type: types.UInt8, isSparse },
        ...subcolumnsOf(layout.values).map((inner) => ({
          ...inner,
          type: canBeNullable(inner.type) && !isNullable(inner.type) ? nullableType(inner.type) : inner.type,
        })),
      ];
    case 'array':
      return [
        ...lengths(`size${layout.depth}`),
        ...subcolumnsOf(layout.items).map((inner) => ({ ...inner, type: arrayType(inner.type) })),
      ];
    case 'tuple':
      return layout.elements.flatMap((element, index) => {
        const name = layout.type.names?.[index] ?? `${index + 1}`;
        const inner = subcolumnsOf(element).map((each) => ({ ...each, name: `${name}.${each.name}` }));
        return element.kind === 'tuple'
          ? inner
          : [{ name, type: element.type, isSparse: element.kind === 'sparse' }, ...inner];
      });
    default:
      return [];
  }
}

export function describeColumns(part: Part): StoredColumn[] {
  return part.fields.map(({ name, type }, index) => {
    const streams = storedStreamNames(part, index);
    const fileNames =
      part.format === 'Wide' ? streams.flatMap((stream) => findStem(part.checksums, stream, '.bin') ?? []) : [];
    return {
      name,
      type,
      sparsity: part.serialization.columns.get(name),
      subcolumns: subcolumnsOf(
        storedLayout({ ...part, serialization: { ...part.serialization, mapVersion: 0 } }, index),
      ),
      streams,
      fileNames,
      ...sizesOf(part, fileNames, '.bin'),
    };
  });
}

export function skipIndexSizes(part: Part, name: string): StoredSizes {
  const files = indexFilesOf(part.checksums, name);
  const stems = files.map(({ stem }) => stem);
  return sizesOf(part, stems, files[0]?.extension ?? '.idx');
}

/** A skip index, as far as the names of a part's files tell. */
export interface StoredSkipIndex {
  readonly name: string;
  readonly files: readonly {
    readonly name: string;
    /** What it holds, such as `posting lists`. */
    readonly role: string;
    readonly storedBytes: number;
    readonly decodedBytes: number;
  }[];
}

const INDEX_FILE = /^skp_idx_(.*?)(?:\.(dct|pst|pos))?\.idx2?$/;
const TEXT_ROLES: Readonly<Record<string, string>> = { dct: 'dictionary', pst: 'posting lists', pos: 'positions' };

/** It cannot list an index that is packed, or whose name is so long that it was hashed. */
export function describeSkipIndexes({ checksums }: Part): StoredSkipIndex[] {
  const byName = new Map<string, StoredSkipIndex['files']>();
  for (const [name, { sizeBytes, decoded }] of checksums) {
    const [, stem, suffix] = INDEX_FILE.exec(name) ?? [];
    if (stem === undefined) continue;
    const role =
      TEXT_ROLES[suffix] ?? (checksums.has(`skp_idx_${stem}.dct.idx`) ? 'first tokens of blocks' : 'entries');
    const file = { name, role, storedBytes: sizeBytes, decodedBytes: decoded?.sizeBytes ?? sizeBytes };
    byName.set(stem, [...(byName.get(stem) ?? []), file]);
  }
  return [...byName].map(([stem, files]) => ({ name: unescapeFileName(stem), files }));
}

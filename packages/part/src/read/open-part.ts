import {
  allEnded,
  CorruptDataError,
  decodeLatin1,
  decodeUtf8,
  MergeTreeError,
  type ReadableFolder,
  RecentlyUsed,
  readAndClose,
} from '@mt/bytes';
import type { Serialization } from '@mt/columns';
import {
  CLASSIC_SERIALIZATION,
  isPending,
  type Layout,
  prefixesOf,
  streamsOf,
  unsupportedFeatureOf,
} from '@mt/columns/internal';
import { hasRowCounts, MARK_EXTENSIONS, type MarkExtension } from '@mt/marks';
import { excerpt, locate } from '../damage.js';
import { CHECKSUMS_FILE, type Checksums, decodeChecksums, totalSize } from '../metadata/checksums.js';
import { COLUMNS_FILE, parseColumns, parseSubstreams, SUBSTREAMS_FILE } from '../metadata/columns.js';
import { COUNT_FILE, findStem } from '../metadata/file-names.js';
import { parseSerialization, SERIALIZATION_FILE } from '../metadata/serialization.js';
import type { Part } from '../part.js';
import { type ColumnOptions, compactStreamsOf, wideStreamsOf } from '../streams/layout.js';
import { missingFile, readPartFile, readUnlistedFile } from './files.js';
import { measureGranules } from './fixed-granules.js';
import { resolveColumns } from './prefixes.js';
import { hasPrefixedStreams, storedLayout, storedStem, unlistedPathOf } from './stored-layout.js';

export interface OpenPartOptions extends ColumnOptions {
  /** The table's `index_granularity`, which `.mrk` marks depend on. Without it, a granule is decoded to find out. */
  readonly indexGranularity?: number;
}

type Columns = Pick<Part, 'fields' | 'substreams'>;

/** By the text of their files. Most parts of a table have the same, so those are parsed, and held in memory, once. */
const knownColumns = new RecentlyUsed<Columns>(32);

async function columnsOf(folder: ReadableFolder, columnsBytes: Uint8Array, listsStreams: boolean): Promise<Columns> {
  const streamsBytes = listsStreams ? await readUnlistedFile(folder, SUBSTREAMS_FILE) : undefined;
  const key = JSON.stringify([columnsBytes, streamsBytes].map((bytes) => bytes && decodeLatin1(bytes)));
  const known = knownColumns.get(key);
  if (known) return known;
  const fields = parseColumns(columnsBytes, locate(folder, COLUMNS_FILE));
  const substreams = streamsBytes && parseSubstreams(streamsBytes, locate(folder, SUBSTREAMS_FILE), fields);
  return knownColumns.keep(key, { fields, substreams });
}

function markExtensionOf(folder: ReadableFolder, checksums: Checksums): MarkExtension {
  for (const name of checksums.keys()) {
    if (!name.endsWith('.bin')) continue;
    const start = name.slice(0, -'bin'.length);
    const extension = MARK_EXTENSIONS.find((ending) => checksums.has(start + ending));
    if (extension) return extension;
  }
  throw new CorruptDataError({
    file: locate(folder, CHECKSUMS_FILE),
    what: 'list of files',
    expected: 'data and marks',
    found: 'none',
  });
}

async function readSerialization(folder: ReadableFolder, checksums: Checksums): Promise<Serialization> {
  if (!checksums.has(SERIALIZATION_FILE)) return CLASSIC_SERIALIZATION;
  return parseSerialization(
    await readPartFile(folder, { checksums }, SERIALIZATION_FILE),
    locate(folder, SERIALIZATION_FILE),
  );
}

async function readRowCount(folder: ReadableFolder, checksums: Checksums): Promise<number | undefined> {
  if (!checksums.has(COUNT_FILE)) return undefined;
  const text = decodeUtf8(await readPartFile(folder, { checksums }, COUNT_FILE));
  if (/^\d{1,15}$/.test(text)) return Number(text);
  throw new CorruptDataError({
    file: locate(folder, COUNT_FILE),
    what: 'content',
    expected: 'a number',
    found: excerpt(text),
  });
}

/** Of a column whose other streams depend on that. */
function verifyFirstPrefix(folder: ReadableFolder, part: Part, fieldIndex: number, layout: Layout): void {
  const [{ stream, file }] = prefixesOf(layout);
  if (part.format === 'Wide') storedStem(folder, part, file);
  const names = part.substreams?.[fieldIndex];
  if (part.format === 'Wide' || !names) return;
  const { name, type } = part.fields[fieldIndex];
  const place = { file: locate(folder, SUBSTREAMS_FILE), what: `streams of ${name}` };
  if (names[0] !== stream.name) throw new CorruptDataError({ ...place, expected: stream.name, found: names[0] });
  const path = unlistedPathOf(type, names);
  if (path !== undefined)
    throw new CorruptDataError({ ...place, expected: `the path ${path}, as in ${COLUMNS_FILE}`, found: 'none' });
}

/**
 * The streams of a Wide part whose types do not tell them. Their list has no checksum, and older parts have none, so
 * unless it names just the part's files, the prefixes are asked.
 */
async function listStreams(folder: ReadableFolder, part: Part, options: OpenPartOptions): Promise<Part['substreams']> {
  const bytes = await folder
    .open(SUBSTREAMS_FILE)
    .then(readAndClose)
    .catch((error) => {
      if (error instanceof MergeTreeError && error.name === 'FILE_DOESNT_EXIST') return undefined;
      throw error;
    });
  const listed = bytes && parseSubstreams(bytes, locate(folder, SUBSTREAMS_FILE), part.fields);
  const stems = new Set(listed?.flat().map((name) => findStem(part.checksums, name, '.bin')));
  const dataFiles = [...part.checksums.keys()].filter((name) => name.endsWith('.bin'));
  if (!stems.has(undefined) && stems.size === dataFiles.length) return listed;
  return (await resolveColumns(folder, part, options)).map((layout) => wideStreamsOf(layout).map(({ name }) => name));
}

/** columns.txt has no checksum. If a damaged name passed, that column would be read as defaults. */
function verifyColumns(folder: ReadableFolder, part: Part): void {
  for (const [index, { name }] of part.fields.entries()) {
    const layout = storedLayout(part, index);
    if (unsupportedFeatureOf(layout)) continue;
    if (isPending(layout)) {
      verifyFirstPrefix(folder, part, index, layout);
      continue;
    }
    if (part.format === 'Wide') for (const stream of streamsOf(layout)) storedStem(folder, part, stream);
    const found = part.format === 'Compact' ? part.substreams?.[index].join(', ') : undefined;
    const expected =
      found === undefined
        ? found
        : compactStreamsOf(layout)
            .map((stream) => stream.name)
            .join(', ');
    if (found !== expected) {
      throw new CorruptDataError({
        file: locate(folder, SUBSTREAMS_FILE),
        what: `streams of ${name}`,
        expected: `${expected}`,
        found: `${found}`,
      });
    }
  }
}

/** `.mrk3` marks name no streams, which leaves only the names in serialization.json to go by. */
function verifyListedNames(folder: ReadableFolder, { fields, serialization }: Part): void {
  const lost = [...serialization.columns.keys()].find((name) => !fields.some((field) => field.name === name));
  if (lost === undefined) return;
  const expected = `${excerpt(lost)}, as in ${SERIALIZATION_FILE}`;
  throw new CorruptDataError({ file: locate(folder, COLUMNS_FILE), what: 'columns', expected, found: 'no such name' });
}

/** Fills in what only the table or the data can tell about a part with `.mrk` marks. */
async function withFixedGranules(
  folder: ReadableFolder,
  part: Part,
  isCounted: boolean,
  options: OpenPartOptions,
): Promise<Part> {
  if (isCounted && options.indexGranularity) return { ...part, fixedGranuleRows: options.indexGranularity };
  const measured = await measureGranules(folder, part, options);
  return { ...part, ...measured, ...(isCounted && { rowCount: part.rowCount }) };
}

/** Reads and checks a part's small metadata. It needs no table definition, and leaves nothing open. */
export async function openPart(folder: ReadableFolder, options: OpenPartOptions = {}): Promise<Part> {
  const [checksumsBytes, columnsBytes] = await allEnded(
    [CHECKSUMS_FILE, COLUMNS_FILE].map((name) => readUnlistedFile(folder, name)),
  );
  const checksums = await decodeChecksums(checksumsBytes, locate(folder, CHECKSUMS_FILE), options);
  const markExtension = markExtensionOf(folder, checksums);
  const rowCount = await readRowCount(folder, checksums);
  const { fields, substreams } = await columnsOf(folder, columnsBytes, markExtension.endsWith('4'));
  const plain: Part = {
    format: /[34]$/.test(markExtension) ? 'Compact' : 'Wide',
    rowCount: rowCount ?? 0,
    fields,
    sizeBytes: totalSize(checksums),
    checksums,
    serialization: await readSerialization(folder, checksums),
    markExtension,
    substreams,
  };
  if (rowCount !== 0) verifyColumns(folder, plain);
  const needsList = plain.format === 'Wide' && fields.some(({ type }) => hasPrefixedStreams(type, plain.serialization));
  const part = needsList ? { ...plain, substreams: await listStreams(folder, plain, options) } : plain;
  if (markExtension.endsWith('3')) verifyListedNames(folder, part);
  if (!hasRowCounts(markExtension)) return withFixedGranules(folder, part, rowCount !== undefined, options);
  if (rowCount === undefined) throw missingFile(folder, COUNT_FILE, `an entry in ${CHECKSUMS_FILE}`);
  return part;
}

// A Parquet file ends with its metadata, a u32 of the metadata's size, and `PAR1`. The metadata holds the schema,
// a tree whose leaves are columns of plain values, and for each row group the place of each leaf's pages.
import { ByteReader, decodeLatin1, notSupported, type ReadableFile } from '@mt/bytes';
import type { FileMetaData, RowGroup as RowGroupMetadata, SchemaElement } from 'hyparquet';
import { badParquet, checkedCount, decoding } from './damage.js';

const TRAILER_BYTES = 8;
const MAX_DEPTH = 100;
const MAX_VALUES = 2 ** 28;

export interface SchemaNode {
  readonly element: SchemaElement;
  readonly children: readonly SchemaNode[];
  /** How many of this node and those above it may be absent, and how many repeat. */
  readonly definition: number;
  readonly repetition: number;
  /** The numbers of the leaves under it are from `firstLeaf` up to `endLeaf`. */
  readonly firstLeaf: number;
  readonly endLeaf: number;
}

/** The pages of one leaf in one row group. */
export interface Chunk {
  readonly offsetBytes: number;
  readonly sizeBytes: number;
  readonly rawBytes: number;
  /** It counts NULLs and empty lists too. */
  readonly entryCount: number;
  readonly codec: string;
  /** Whether its statistics say that it has no NULL. */
  readonly isFull: boolean;
}

export interface RowGroup {
  readonly rowCount: number;
  readonly chunks: readonly Chunk[];
}

export interface Footer {
  readonly columns: readonly SchemaNode[];
  readonly rowGroups: readonly RowGroup[];
}

function schemaTree(elements: readonly SchemaElement[]): SchemaNode {
  let next = 0;
  let leafCount = 0;
  function readNode(depth: number, definitionAbove: number, repetitionAbove: number): SchemaNode {
    const element = elements[next++];
    if (typeof element?.name !== 'string' || depth > MAX_DEPTH) throw badParquet('the schema is not a tree');
    const definition = definitionAbove + Number(depth > 0 && element.repetition_type !== 'REQUIRED');
    const repetition = repetitionAbove + Number(depth > 0 && element.repetition_type === 'REPEATED');
    const firstLeaf = leafCount;
    const length = checkedCount('the fields of a group', element.num_children ?? 0, elements.length - next);
    const children = Array.from({ length }, () => readNode(depth + 1, definition, repetition));
    if (length === 0 && depth > 0) leafCount++;
    return { element, children, definition, repetition, firstLeaf, endLeaf: leafCount };
  }
  return readNode(0, 0, 0);
}

/** Before 1.2.9, parquet-mr left the header of a dictionary page out of its column's size. */
const WRITER_OF_SHORT_SIZES = /^parquet-mr(?:$| version (?:0\.|1\.[01]\.|1\.2\.[0-8]\b))/;
const MAX_DICTIONARY_HEADER_BYTES = 100;

function rowGroupOf(group: RowGroupMetadata, leafCount: number, fileBytes: number, slackBytes: number): RowGroup {
  if (group.columns.length !== leafCount)
    throw badParquet(`the columns of a row group: expected ${leafCount}, found ${group.columns.length}`);
  const chunks = group.columns.map(({ meta_data: chunk, file_path: otherFile }) => {
    if (!chunk || otherFile) throw notSupported('A Parquet column that is encrypted or lies in another file');
    const offsetBytes = checkedCount(
      'the offset of a column',
      chunk.dictionary_page_offset || chunk.data_page_offset,
      fileBytes,
    );
    const sizeBytes = checkedCount('the size of a column', chunk.total_compressed_size, fileBytes - offsetBytes);
    return {
      offsetBytes,
      sizeBytes: Math.min(sizeBytes + slackBytes, fileBytes - offsetBytes),
      rawBytes: checkedCount('the raw size of a column', chunk.total_uncompressed_size, Number.MAX_SAFE_INTEGER),
      entryCount: checkedCount('the values of a column', chunk.num_values, MAX_VALUES),
      codec: chunk.codec,
      isFull: chunk.statistics?.null_count === 0n,
    };
  });
  return { rowCount: checkedCount('the rows of a row group', group.num_rows, MAX_VALUES), chunks };
}

async function readTail(file: ReadableFile, sizeBytes: number): Promise<Uint8Array<ArrayBuffer>> {
  const tail = new Uint8Array(Math.min(sizeBytes, file.sizeBytes));
  await file.read(tail, file.sizeBytes - tail.length);
  return tail;
}

export async function readFooter(file: ReadableFile): Promise<Footer> {
  const trailer = await readTail(file, TRAILER_BYTES);
  if (decodeLatin1(trailer.subarray(4)) === 'PARE') throw notSupported('An encrypted Parquet file');
  if (decodeLatin1(trailer.subarray(4)) !== 'PAR1')
    throw badParquet('the file does not end with PAR1: it is cut short, or not Parquet');
  const sizeBytes = checkedCount(
    'the size of the metadata',
    new ByteReader(trailer).uint32(),
    file.sizeBytes - TRAILER_BYTES,
  );
  const tail = await readTail(file, sizeBytes + TRAILER_BYTES);
  const { parquetMetadata } = await import('hyparquet/src/metadata.js');
  return decoding('the metadata', () => {
    const metadata: FileMetaData = parquetMetadata(tail.buffer, { geoparquet: false });
    const root = schemaTree(metadata.schema);
    const slackBytes = WRITER_OF_SHORT_SIZES.test(metadata.created_by ?? '') ? MAX_DICTIONARY_HEADER_BYTES : 0;
    const rowGroups = metadata.row_groups.map((group) => rowGroupOf(group, root.endLeaf, file.sizeBytes, slackBytes));
    const rowCount = rowGroups.reduce((total, group) => total + group.rowCount, 0);
    // Some writers leave the total at 0.
    if (rowCount !== Number(metadata.num_rows) && Number(metadata.num_rows) !== 0)
      throw badParquet(`the rows of the file: expected ${metadata.num_rows}, found ${rowCount}`);
    return { columns: root.children, rowGroups };
  });
}

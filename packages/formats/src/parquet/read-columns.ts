// Reads some columns of one row group, on whichever thread it is asked to.
import { type Portable, type ReadableFile, revive } from '@mt/bytes';
import { allEnded, breathe } from '@mt/bytes/internal';
import { type Field, sliceColumn } from '@mt/columns';
import { Arena } from '@mt/kernels';
import type { InputBlock } from '../format.js';
import { atColumn } from '../input/bad-row.js';
import { blockSizes, type InputColumn, inputBlock } from '../input/blocks.js';
import { type ConvertOptions, convertToField } from '../input/convert.js';
import { assembleColumn } from './assemble.js';
import { checkedCount } from './damage.js';
import type { Chunk, SchemaNode } from './footer.js';
import { type Leaf, readLeaf } from './pages.js';

export interface ColumnRequest {
  readonly node: SchemaNode;
  /** Those of the leaves under the node. */
  readonly chunks: readonly Chunk[];
  readonly field: Field;
}

export interface ColumnsRequest extends ConvertOptions {
  readonly columns: readonly ColumnRequest[];
  readonly rowCount: number;
  readonly rowsBefore: number;
}

function leavesUnder(node: SchemaNode): SchemaNode[] {
  return node.children.length === 0 ? [node] : node.children.flatMap(leavesUnder);
}

async function readLeaves(
  file: ReadableFile,
  { node, chunks }: ColumnRequest,
  rowCount: number,
  arena: Arena,
): Promise<Map<number, Leaf>> {
  const ranges = chunks.map(({ sizeBytes }) => arena.array(Uint8Array, sizeBytes));
  await allEnded(ranges.map(async (range, index) => file.read(range, chunks[index].offsetBytes)));
  const leaves = new Map<number, Leaf>();
  for (const [index, leaf] of leavesUnder(node).entries()) {
    if (leaf.repetition === 0) checkedCount('the values of a column', chunks[index].entryCount, rowCount);
    leaves.set(leaf.firstLeaf, await readLeaf(ranges[index], chunks[index], leaf, arena));
  }
  return leaves;
}

/** The column, cut into a piece for each block. */
async function readPieces(file: ReadableFile, wanted: ColumnRequest, request: ColumnsRequest): Promise<InputColumn[]> {
  const arena = new Arena();
  let start = 0;
  try {
    const leaves = await readLeaves(file, wanted, request.rowCount, arena);
    const { column, type } = assembleColumn(wanted.node, leaves, request.rowCount, arena);
    const pieces: InputColumn[] = [];
    for (const size of blockSizes(request.rowCount)) {
      pieces.push(convertToField(sliceColumn(column, start, start + size, arena), type, wanted.field, request));
      start += size;
      await breathe();
    }
    return pieces;
  } catch (error) {
    throw atColumn(error, file.location, wanted.field.name, request.rowsBefore + start);
  } finally {
    arena.release();
  }
}

/** The row group's blocks, with only the requested columns. */
export async function readColumns(file: ReadableFile, request: ColumnsRequest): Promise<InputBlock[]> {
  const columns: InputColumn[][] = [];
  for (const wanted of request.columns) columns.push(await readPieces(file, wanted, request));
  const fields = request.columns.map(({ field }) => field);
  return blockSizes(request.rowCount).map((size, index) =>
    inputBlock(
      size,
      columns.map((pieces) => pieces[index]),
      fields,
    ),
  );
}

/** A task for an executor. */
export async function readSentColumns(task: {
  file: Portable<ReadableFile>;
  request: ColumnsRequest;
}): Promise<InputBlock[]> {
  const file = await revive(task.file);
  try {
    return await readColumns(file, task.request);
  } finally {
    file.close();
  }
}

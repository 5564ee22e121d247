// Reads some columns of one row group, on whichever thread it is asked to.
import { allEnded, type Portable, type ReadableFile, revive, yieldIfDue } from '@mt/bytes';
import { sliceColumn } from '@mt/columns';
import { Arena } from '@mt/kernels';
import type { InputBlock } from '../format.js';
import { atColumn } from '../input/bad-row.js';
import { blockSizes, type InputColumn, inputBlock } from '../input/blocks.js';
import { type ConvertOptions, convertToField } from '../input/convert.js';
import { memberAt, type Target } from '../input/struct-members.js';
import { assembleColumn } from './assemble.js';
import { checkedCount } from './damage.js';
import type { Chunk, SchemaNode } from './footer.js';
import { type Leaf, readLeaf } from './pages.js';

export interface ColumnRequest {
  readonly node: SchemaNode;
  /** Those of the leaves under the node. */
  readonly chunks: readonly Chunk[];
  readonly targets: readonly Target[];
}

export interface ColumnsRequest extends ConvertOptions {
  readonly columns: readonly ColumnRequest[];
  readonly rowCount: number;
  readonly rowsBefore: number;
}

export function leavesUnder(node: SchemaNode): SchemaNode[] {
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

/** Each of the column's targets, cut into a piece for each block. */
async function readPieces(
  file: ReadableFile,
  wanted: ColumnRequest,
  request: ColumnsRequest,
): Promise<InputColumn[][]> {
  const arena = new Arena();
  let start = 0;
  let { name } = wanted.targets[0].field;
  try {
    const leaves = await readLeaves(file, wanted, request.rowCount, arena);
    const whole = assembleColumn(wanted.node, leaves, request.rowCount, arena);
    const all: InputColumn[][] = [];
    for (const { field, path } of wanted.targets) {
      const { column, type } = memberAt(whole, path, arena);
      const pieces: InputColumn[] = [];
      name = field.name;
      start = 0;
      for (const size of blockSizes(request.rowCount)) {
        pieces.push(convertToField(sliceColumn(column, start, start + size, arena), type, field, request));
        start += size;
        await yieldIfDue();
      }
      all.push(pieces);
    }
    return all;
  } catch (error) {
    throw atColumn(error, file.location, name, request.rowsBefore + start);
  } finally {
    arena.release();
  }
}

/** The row group's blocks, with only the requested columns. */
export async function readColumns(file: ReadableFile, request: ColumnsRequest): Promise<InputBlock[]> {
  const columns: InputColumn[][] = [];
  for (const wanted of request.columns) columns.push(...(await readPieces(file, wanted, request)));
  const fields = request.columns.flatMap(({ targets }) => targets.map(({ field }) => field));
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

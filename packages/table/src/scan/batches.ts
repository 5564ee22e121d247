import { allEnded, firstIndexWhere, yieldIfDue } from '@mt/bytes';
import {
  type Block,
  type Column,
  concatColumns,
  type Field,
  type FixedColumn,
  flatten,
  maskToRows,
  type RowBatch,
  sliceColumn,
  takeNumbers,
  takeRows,
} from '@mt/columns';
import { Arena } from '@mt/kernels';
import { kernels } from '@mt/kernels/internal';
import { type Granules, type MarkRange, rowsInRange } from '@mt/marks';
import { applySteps, liveRows } from '../mutations/apply-steps.js';
import { expressionsOf } from '../mutations/mutation.js';
import { granuleRowsOf } from '../schema.js';
import { dataBytesOf, granuleSizer } from './granule-bytes.js';
import type { OpenPart } from './open-part.js';
import { listPicked, type PickedRows, rowSetOf } from './picked-rows.js';
import { rowsOfBlock } from './table-columns.js';
import { fieldsFor, ROW_EXISTS } from './virtual-columns.js';

/** What a batch takes at most, or the batches of all the sources of a merge together. */
export const BATCH_BYTES: number = 2 ** 24;

/** The granule of `range` that holds a row of the part. */
export function granuleOf({ starts }: Granules, range: MarkRange, row: number): number {
  return firstIndexWhere(range.begin + 1, range.end, (granule) => starts[granule] > row) - 1;
}

/** Divides ascending rows wherever they pass over at least two whole granules. */
function clustersOf(rows: Uint32Array, granules: Granules, range: MarkRange): Uint32Array[] {
  const firstRow = granules.starts[range.begin];
  const clusters: Uint32Array[] = [];
  let start = 0;
  let place = 0;
  while (place < rows.length) {
    const granule = granuleOf(granules, range, firstRow + rows[place]);
    place = countBelow(rows, granules.starts[granule + 1] - firstRow);
    const farRow = granules.starts[Math.min(granule + 3, range.end)] - firstRow;
    if (place < rows.length && rows[place] < farRow) continue;
    clusters.push(rows.subarray(start, place));
    start = place;
  }
  return clusters;
}

function countBelow(rows: Uint32Array, limit: number): number {
  return firstIndexWhere(0, rows.length, (index) => rows[index] >= limit);
}

/** Reads only the granules that hold `rows`, or lie close between them. */
export async function readRows(
  part: OpenPart,
  range: MarkRange,
  names: readonly string[],
  rows: Uint32Array,
  arena: Arena,
): Promise<Column[]> {
  const clusters = clustersOf(rows, part.reader.granules, range);
  if (clusters.length < 2) return readSpan(part, range, names, rows, arena);
  const pieces: Column[][] = [];
  for (const cluster of clusters) pieces.push(await readSpan(part, range, names, cluster, arena));
  return names.map((_, index) =>
    concatColumns(
      pieces.map((piece) => piece[index]),
      arena,
    ),
  );
}

async function readSpan(
  part: OpenPart,
  range: MarkRange,
  names: readonly string[],
  rows: Uint32Array,
  arena: Arena,
): Promise<Column[]> {
  const { granules } = part.reader;
  const firstRow = granules.starts[range.begin];
  const begin = granuleOf(granules, range, firstRow + (rows[0] ?? 0));
  const end = rows.length > 0 ? granuleOf(granules, range, firstRow + rows[rows.length - 1]) + 1 : begin;
  const columns = await part.read(names, { begin, end }, arena);
  if (rows.length === rowsInRange(granules, { begin, end })) return columns;
  const shift = firstRow - granules.starts[begin];
  // A condition on the sorting key keeps rows that lie together.
  if (rows[rows.length - 1] - rows[0] === rows.length - 1)
    return columns.map((column) => sliceColumn(column, rows[0] + shift, rows[0] + shift + rows.length, arena));
  const shifted = arena.array(Uint32Array, rows.length);
  kernels.shiftOffsets(arena.address(rows), rows.length, shift, shifted.byteOffset);
  return columns.map((column) => takeRows(column, shifted, arena));
}

/** The columns that the part's pending steps read or change are computed first, and the others read on demand. */
async function mutatedBatch(part: OpenPart, range: MarkRange, batchArena: Arena): Promise<RowBatch> {
  const { schema, pendingSteps } = part;
  const assigned = pendingSteps.flatMap((step) =>
    step.kind === 'update' ? step.values.flatMap(({ fields }) => fields) : [],
  );
  const used = [
    ...pendingSteps.flatMap(expressionsOf).flatMap(({ inputs }) => inputs),
    ...[...assigned, ROW_EXISTS].map(({ name }) => name),
  ];
  const fields = fieldsFor(schema, used);
  const columns = await part.read(
    fields.map(({ name }) => name),
    range,
    batchArena,
  );
  const block = applySteps(
    { fields, columns, rowCount: rowsInRange(part.reader.granules, range) },
    pendingSteps,
    false,
    batchArena,
  );
  const mutated = batchOfBlock(block);
  const live = liveRows(block, batchArena);
  return {
    rowCount: live.length,
    read(names, arena, picked) {
      const rows = picked ? takeNumbers(live, picked, arena) : live;
      const readOne = async (name: string): Promise<Column> =>
        (
          await (fields.includes(fieldsFor(schema, [name])[0])
            ? mutated.read([name], arena, rows)
            : readRows(part, range, [name], rows, arena))
        )[0];
      return allEnded(names.map(readOne));
    },
  };
}

async function batchOf(part: OpenPart, range: MarkRange, keepsDeleted: boolean, batchArena: Arena): Promise<RowBatch> {
  const { reader } = part;
  if (part.pendingSteps.length > 0) return mutatedBatch(part, range, batchArena);
  if (keepsDeleted || !part.hasDeletedRows) {
    return {
      rowCount: rowsInRange(reader.granules, range),
      read: (names, arena, rows) => (rows ? readRows(part, range, names, rows, arena) : part.read(names, range, arena)),
    };
  }
  const [exists] = await part.read([ROW_EXISTS.name], range, batchArena);
  const live = maskToRows((flatten(exists, batchArena) as FixedColumn<Uint8Array>).data, batchArena);
  return {
    rowCount: live.length,
    read: (names, arena, rows) => readRows(part, range, names, rows ? takeNumbers(live, rows, arena) : live, arena),
  };
}

/** Which rows they are is worked out only if a column is read. */
async function pickedBatch(part: OpenPart, range: MarkRange, picked: PickedRows, batchArena: Arena): Promise<RowBatch> {
  const { starts } = part.reader.granules;
  const set = rowSetOf(picked);
  const begin = starts[range.begin] - picked.firstRow;
  const end = starts[range.end] - picked.firstRow;
  const pickedCount = set.count(begin, end);
  if (pickedCount === end - begin) return batchOf(part, range, false, batchArena);
  const list = (): Uint32Array => listPicked(picked, starts[range.begin], starts[range.end], pickedCount, batchArena);
  let kept: Uint32Array | undefined;
  if (part.hasDeletedRows && pickedCount > 0) {
    const rows = list();
    const [exists] = await readRows(part, range, [ROW_EXISTS.name], rows, batchArena);
    const live = maskToRows((flatten(exists, batchArena) as FixedColumn<Uint8Array>).data, batchArena);
    kept = takeNumbers(rows, live, batchArena);
  }
  return {
    rowCount: kept?.length ?? pickedCount,
    read(names, arena, rows) {
      kept ??= list();
      return readRows(part, range, names, rows ? takeNumbers(kept, rows, arena) : kept, arena);
    },
  };
}

/** How large a batch should be. It has at least one granule. */
export interface BatchSize {
  readonly rowCount: number;
  readonly sizeBytes: number;
  /** The columns that will be read, if they are known. */
  readonly columns?: readonly string[];
}

/** Tells where a run of granules that begins at one should end, at `limit` or before. */
export function runEnder(part: OpenPart, size: BatchSize): (begin: number, limit: number) => number {
  const { schema, reader } = part;
  const maxGranules = Math.ceil(size.rowCount / granuleRowsOf(schema));
  if (dataBytesOf(reader.part) <= size.sizeBytes) return (begin, limit) => Math.min(begin + maxGranules, limit);
  const bytesOf = granuleSizer(schema, reader.part, reader.granules, size.columns);
  const { starts } = reader.granules;
  return (begin, limit) => {
    // Nearly always the granules are full, and so alike.
    const last = Math.min(begin + maxGranules, limit) - 1;
    const areFull = starts[last] - starts[begin] >= (last - begin - 1) * granuleRowsOf(schema);
    if (areFull && bytesOf(begin) * (last - begin + 1) <= size.sizeBytes) return last + 1;
    let end = begin + 1;
    for (let sizeBytes = bytesOf(begin); end < Math.min(begin + maxGranules, limit); end++) {
      sizeBytes += bytesOf(end);
      if (sizeBytes > size.sizeBytes) break;
    }
    return end;
  };
}

/** The rows that exist in some ranges, in runs of granules. */
export async function* batchesOf(
  part: OpenPart,
  ranges: readonly MarkRange[],
  size: BatchSize,
  keepsDeleted = false,
  picked?: PickedRows,
): AsyncGenerator<RowBatch> {
  const endOf = runEnder(part, size);
  const arena = new Arena();
  try {
    for (const range of ranges) {
      for (let begin = range.begin, end = begin; begin < range.end; begin = end) {
        end = endOf(begin, range.end);
        const batch = await (picked
          ? pickedBatch(part, { begin, end }, picked, arena)
          : batchOf(part, { begin, end }, keepsDeleted, arena));
        if (batch.rowCount > 0) yield batch;
        arena.release();
        await yieldIfDue();
      }
    }
  } finally {
    arena.release();
  }
}

/** Some columns of each batch. A block is valid until the next is asked for. */
export async function* blocksOf(batches: AsyncIterable<RowBatch>, fields: readonly Field[]): AsyncGenerator<Block> {
  const names = fields.map(({ name }) => name);
  const arena = new Arena();
  try {
    for await (const batch of batches) {
      yield { fields, columns: await batch.read(names, arena), rowCount: batch.rowCount };
      arena.release();
    }
  } finally {
    arena.release();
  }
}

export function batchOfBlock(block: Block): RowBatch {
  const stored = rowsOfBlock(block, 'the merged rows');
  return {
    rowCount: block.rowCount,
    async read(names, arena, rows) {
      const columns = await stored.read(names, arena);
      return rows ? columns.map((column) => takeRows(column, rows, arena)) : columns;
    },
  };
}

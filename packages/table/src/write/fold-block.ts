import { type Block, concatColumns, copyColumn } from '@mt/columns';
import type { Arena } from '@mt/kernels';
import { foldSorted } from '@mt/merge';
import { KeyedLayout } from '../scan/sorted-rows.js';
import type { TableSchema } from '../schema.js';

/** Passes sorted rows, which have the schema's columns, through its engine. `now` is in seconds. */
export async function foldBlock(schema: TableSchema, block: Block, now: number, arena: Arena): Promise<Block> {
  if (!schema.engine) return block;
  const layout = new KeyedLayout(
    schema,
    schema.columns.map(({ name }) => name),
  );
  const pieces: Block[] = [];
  for await (const piece of foldSorted([layout.addKeys(block, arena)], layout.order, schema.engine, { now }))
    pieces.push({ ...piece, columns: schema.columns.map((_, position) => copyColumn(piece.columns[position], arena)) });
  const rowCount = pieces.reduce((total, piece) => total + piece.rowCount, 0);
  if (rowCount === 0) return { fields: [], columns: [], rowCount };
  const columns = schema.columns.map((_, position) =>
    concatColumns(
      pieces.map((piece) => piece.columns[position]),
      arena,
    ),
  );
  return { fields: schema.columns, columns, rowCount };
}

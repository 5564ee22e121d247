import { type Block, copyColumn, KeyTable, takeRows } from '@mt/columns';
import { type Arena, withArena } from '@mt/kernels';
import type { Relation } from '@mt/query';

export interface Keying {
  readonly keys: readonly string[];
  /** Which of the rows with one key count. */
  readonly keeps: 'first' | 'last' | 'all';
  /** For a Join table: the one join that it serves. */
  readonly join?: Relation['preparedJoin'];
}

export function pickRows({ fields, columns }: Block, rows: Uint32Array, arena: Arena): Block {
  return { rowCount: rows.length, fields, columns: columns.map((column) => copyColumn(takeRows(column, rows, arena))) };
}

export function withoutRepeats(block: Block, { keys, keeps }: Keying): Block {
  if (keeps === 'all') return block;
  const places = keys.map((key) => block.fields.findIndex(({ name }) => name === key));
  return withArena((arena) => {
    const table = new KeyTable(
      places.map((place) => block.fields[place].type),
      arena,
    );
    const groups = table.insert(
      places.map((place) => block.columns[place]),
      block.rowCount,
      arena,
    );
    if (table.size === block.rowCount) return block;
    const rows = arena.array(Uint32Array, table.size);
    if (keeps === 'last') for (let row = 0; row < groups.length; row++) rows[groups[row]] = row;
    else for (let row = groups.length - 1; row >= 0; row--) rows[groups[row]] = row;
    return pickRows(block, rows, arena);
  });
}

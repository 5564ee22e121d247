// Small operations on blocks whose columns go by name.
import { type Block, type Column, copyColumn, type Field, maskToRows, takeRows, truthMask } from '@mt/columns';
import { Arena } from '@mt/kernels';
import { replaceRows } from './replace-rows.js';
import { evaluateOn } from './scan/table-columns.js';
import type { Expression } from './schema.js';

export function columnNamed({ fields, columns }: Block, name: string): Column {
  return columns[fields.findIndex((field) => field.name === name)];
}

/** Each column takes the place of its namesake, or is added at the end. */
export function withColumns(block: Block, given: readonly Field[], values: readonly Column[]): Block {
  const fields = [...block.fields];
  const columns = [...block.columns];
  for (const [index, field] of given.entries()) {
    const position = fields.findIndex(({ name }) => name === field.name);
    columns[position >= 0 ? position : fields.push(field) - 1] = values[index];
  }
  return { fields, columns, rowCount: block.rowCount };
}

/** `rows` ascend. */
export function keepRows(block: Block, rows: Uint32Array, arena: Arena): Block {
  if (rows.length === block.rowCount) return block;
  return { ...block, rowCount: rows.length, columns: block.columns.map((column) => takeRows(column, rows, arena)) };
}

/** The rows where a condition is true, or with `negated` all the others. */
export function rowsWhere(block: Block, condition: Expression, arena: Arena, negated = false): Uint32Array {
  const [result] = evaluateOn(block, condition, arena);
  return maskToRows(truthMask(result, condition.fields[0].type, arena), arena, negated);
}

/** Gives some rows the values of an expression whose results are named after columns. It sees no other row. */
export function assignRows(block: Block, rows: Uint32Array, values: Expression, arena: Arena): Block {
  if (rows.length === 0) return block;
  const results = evaluateOn(keepRows(block, rows, arena), values, arena);
  const columns = values.fields.map(({ name }, index) =>
    replaceRows(columnNamed(block, name), rows, results[index], arena),
  );
  return withColumns(block, values.fields, columns);
}

/** Each block of the result is valid until the next is asked for. */
export async function* mapBlocks(
  blocks: AsyncIterable<Block>,
  map: (block: Block, arena: Arena) => Block | Promise<Block>,
): AsyncGenerator<Block> {
  const arena = new Arena();
  try {
    for await (const block of blocks) {
      const mapped = await map(block, arena);
      if (mapped.rowCount > 0) yield mapped;
      arena.release();
    }
  } finally {
    arena.release();
  }
}

/** A gathered dictionary shares its keys with its source. This copies them, so that the source can be freed. */
export function keepKeys(column: Column, arena: Arena): Column {
  switch (column.kind) {
    case 'dictionary':
      return { ...column, keys: copyColumn(column.keys, arena) };
    case 'constant':
      return copyColumn(column, arena);
    case 'array':
      return { ...column, items: keepKeys(column.items, arena) };
    case 'nullable':
      return { ...column, values: keepKeys(column.values, arena) };
    case 'tuple':
      return { ...column, elements: column.elements.map((element) => keepKeys(element, arena)) };
    default:
      return column;
  }
}

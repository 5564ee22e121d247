import type { Block } from '@mt/columns';
import type { Arena } from '@mt/kernels';
import { evaluateOn } from './scan/table-columns.js';
import type { TableProjection } from './schema.js';

/** What a projection makes of some of the table's rows. */
export function projectBlock({ schema, inputs, project }: TableProjection, block: Block, arena: Arena): Block {
  const columns = evaluateOn(block, { inputs, fields: schema.columns, evaluate: project }, arena);
  return { fields: schema.columns, columns, rowCount: columns[0].length };
}

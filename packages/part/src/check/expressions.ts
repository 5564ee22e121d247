import { MergeTreeError } from '@mt/bytes';
import type { Block, Column, Field } from '@mt/columns';
import type { Arena } from '@mt/kernels';
import type { CheckOptions } from './options.js';

const keyOf = ({ name, type }: Field): string => `${name} ${type.name}`;

/** Gives a column of the block, or an expression over them, which is computed once. */
export function columnFinder(block: Block, { evaluate }: CheckOptions, arena: Arena): (field: Field) => Column {
  const known = new Map(block.fields.map((field, place) => [keyOf(field), block.columns[place]]));
  return (field) => {
    const values = known.get(keyOf(field)) ?? evaluate?.(field, block, arena);
    if (!values)
      throw new MergeTreeError('BAD_ARGUMENTS', `${keyOf(field)} is not a column of the part, so it needs evaluate`);
    known.set(keyOf(field), values);
    return values;
  };
}

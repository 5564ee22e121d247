import { type Block, type Field, inArena, makeCast } from '@mt/columns';
import type { TableContext } from '@mt/database';

/** For a table that passes rows on. Makes a block of `fields` from one of `own`, in which `ownName` finds each. */
export function converterTo(
  fields: readonly Field[],
  own: readonly Field[],
  ownName: (name: string) => string,
  { timeZone }: TableContext,
): (block: Block) => Block {
  const casts = fields.map(({ name, type }) => {
    const place = own.findIndex((column) => column.name === ownName(name));
    const cast = makeCast(own[place].type, type, { timeZone, checksRange: true });
    return ({ columns }: Block) => inArena(undefined, (arena) => cast(columns[place], arena));
  });
  return (block) => ({ rowCount: block.rowCount, fields, columns: casts.map((cast) => cast(block)) });
}

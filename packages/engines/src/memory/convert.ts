import { type Block, type Column, castColumn, copyColumn, type DataType, type Field } from '@mt/columns';
import { Completer, type Definition, fateOf, plainField, type TableColumn, type TableContext } from '@mt/database';
import { withArena } from '@mt/kernels';
import type { AlterCommand } from '@mt/sql';

/** What some ALTER commands make of a block, but for their changes to rows. `columns` are the table's afterwards. */
export function blockConverter(
  old: Definition,
  commands: readonly AlterCommand[],
  columns: readonly TableColumn[],
  context: TableContext,
): (block: Block) => Block {
  const completer = new Completer(columns, context);
  const options = { timeZone: context.timeZone, checksRange: true };
  const cast = (values: Column, from: DataType, to: DataType): Column =>
    from.name === to.name ? values : withArena((arena) => copyColumn(castColumn(values, from, to, arena, options)));
  return (block) => {
    const fields: Field[] = [];
    const kept: Column[] = [];
    for (const [position, field] of block.fields.entries()) {
      const successor = columns.find(({ name }) => name === fateOf(field.name, commands, old.columns));
      if (!successor) continue;
      fields.push(plainField(successor));
      kept.push(cast(block.columns[position], field.type, successor.type));
    }
    return completer.complete({ rowCount: block.rowCount, fields, columns: kept });
  };
}

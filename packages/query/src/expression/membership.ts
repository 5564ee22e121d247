import { outsideBudget } from '@mt/bytes/internal';
import {
  type Column,
  type DataType,
  fixedColumn,
  flatten,
  isNullable,
  KeyTable,
  nullableColumn,
  type TupleColumn,
} from '@mt/columns';
import type { Arena } from '@mt/kernels';
import type { Membership } from './expression.js';

/** A tuple's elements make faster keys than the tuple. */
function keyColumns(column: Column, type: DataType, arena: Arena): readonly Column[] {
  return type.kind === 'Tuple' ? (flatten(column, arena) as TupleColumn).elements : [column];
}

export function membershipTest(node: Membership, lifetime?: Arena): (column: Column, arena: Arena) => Column {
  const { type } = node.args[0];
  function build(arena: Arena): KeyTable {
    const table = new KeyTable(type.kind === 'Tuple' ? type.elements : [type], arena, node.members.length);
    const scratch = arena.child();
    table.insert(keyColumns(node.members, type, scratch), node.members.length, scratch);
    scratch.release();
    return table;
  }
  let kept: KeyTable | undefined;
  return (encoded, arena) => {
    kept ??= lifetime && outsideBudget(() => build(lifetime));
    const column = isNullable(node.type) ? flatten(encoded, arena) : encoded;
    const mask = fixedColumn(
      (kept ?? build(arena)).contains(keyColumns(column, type, arena), column.length, arena, node.negated),
    );
    return isNullable(node.type) && column.kind === 'nullable' ? nullableColumn(column.nulls, mask) : mask;
  };
}

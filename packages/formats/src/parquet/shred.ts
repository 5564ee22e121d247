// Takes a nested column apart into its leaves, each with the levels that say where its values belong.
import {
  type ArrayColumn,
  type Column,
  type DataType,
  flatten,
  isContainer,
  isNullable,
  maskToRows,
  type TupleColumn,
  takeRows,
  unwrapType,
} from '@mt/columns';
import type { Arena } from '@mt/kernels';
import { kernels } from '@mt/kernels/internal';

/** An entry for each value, NULL and empty list. */
export interface Levels {
  readonly repetitions: Uint8Array;
  readonly definitions: Uint8Array;
  readonly maxRepetition: number;
  readonly maxDefinition: number;
}

export interface Shred extends Levels {
  /** Those that are not NULL. */
  readonly values: Column;
}

function addNulls(levels: Levels, nulls: Uint8Array, arena: Arena): Levels {
  const definitions = arena.copy(levels.definitions);
  kernels.addNullLevel(definitions.byteOffset, definitions.length, levels.maxDefinition, arena.address(nulls));
  return { ...levels, definitions, maxDefinition: levels.maxDefinition + 1 };
}

function addLists(levels: Levels, { offsets, items }: ArrayColumn, arena: Arena): Levels {
  const { length } = levels.definitions;
  const repetitions = arena.array(Uint8Array, length + items.length);
  const definitions = arena.array(Uint8Array, length + items.length);
  const count = kernels.addListLevel(
    levels.repetitions.byteOffset,
    levels.definitions.byteOffset,
    length,
    levels.maxDefinition,
    levels.maxRepetition + 1,
    arena.address(offsets),
    repetitions.byteOffset,
    definitions.byteOffset,
  );
  return {
    repetitions: repetitions.subarray(0, count),
    definitions: definitions.subarray(0, count),
    maxRepetition: levels.maxRepetition + 1,
    maxDefinition: levels.maxDefinition + 1,
  };
}

function shredWithin(column: Column, outerType: DataType, levels: Levels, arena: Arena): Shred[] {
  const type = unwrapType(outerType);
  if (isNullable(outerType)) {
    const flat = flatten(column, arena);
    const { nulls, values } = flat.kind === 'nullable' ? flat : { nulls: new Uint8Array(flat.length), values: flat };
    const rows = maskToRows(nulls, arena, true);
    const present = rows.length === nulls.length ? values : takeRows(values, rows, arena);
    return shredWithin(present, type, addNulls(levels, nulls, arena), arena);
  }
  if (!isContainer(type)) return [{ ...levels, values: column }];
  const flat = flatten(column, arena);
  if (type.kind === 'Tuple')
    return (flat as TupleColumn).elements.flatMap((element, index) =>
      shredWithin(element, type.elements[index], levels, arena),
    );
  return shredWithin((flat as ArrayColumn).items, type.item, addLists(levels, flat as ArrayColumn, arena), arena);
}

/** Gives the leaves depth first. */
export function shred(column: Column, type: DataType, arena: Arena): Shred[] {
  const zeros = arena.zeros(Uint8Array, column.length);
  return shredWithin(
    column,
    type,
    { repetitions: zeros, definitions: zeros, maxRepetition: 0, maxDefinition: 0 },
    arena,
  );
}

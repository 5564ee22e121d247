// A whole column as text, in the syntax of SQL and TabSeparated. `format.ts` has the same for one value.

import type { Arena } from '@mt/kernels';
import { kernels } from '@mt/kernels/internal';
import type { ArrayColumn, Column, FlatColumn, NullableColumn, StringColumn, TupleColumn } from '../column.js';
import { concatColumns } from '../rows/concat.js';
import { flatten } from '../rows/flatten.js';
import { fillRows } from '../rows/masks.js';
import { maskToRows } from '../rows/row-numbers.js';
import { spreadRows } from '../rows/spread.js';
import { takeNumbers, takeRows } from '../rows/take.js';
import { types } from '../types/constructors.js';
import type { DataType, TaggedType } from '../types/data-type.js';
import { containsKind, isTagged, unwrapType } from '../types/predicates.js';
import { splitTagged } from '../variants/tagged.js';
import { escapeText } from './escapes.js';
import { Escaping } from './escaping.js';
import { isQuotedType } from './format.js';
import { objectWriter } from './object-texts.js';
import { joinLists, joinMembers, joinPieces, type ListMarks, type Piece, pickedPiece } from './pieces.js';
import { columnOfTexts, type FlatWriter, scalarWriter, type TextOptions } from './scalar-texts.js';

/** Writes a column in any encoding. */
export type TextWriter = (column: Column, arena: Arena) => Piece[];

export const SQL_ESCAPING: Escaping = new Escaping(escapeText);

/** The pieces are those of the rows that are not marked in `mask`. The others get `text`. */
export function withSubstitute(pieces: readonly Piece[], mask: Uint8Array, text: string, arena: Arena): Piece {
  const count = mask.length - kernels.countNonZeroBytes(arena.address(mask), mask.length);
  const rows = arena.array(Uint32Array, mask.length);
  kernels.numberPresentRows(arena.address(mask), mask.length, count, rows.byteOffset);
  const texts = concatColumns([joinPieces(pieces, count, arena), columnOfTexts([text])], arena);
  return pickedPiece(texts as StringColumn, rows);
}

/** What lies under a NULL may be no value of the type, so it is left out. */
function writeNullable({ nulls, values }: NullableColumn, write: FlatWriter, nullText: string, arena: Arena): Piece[] {
  const rows = maskToRows(nulls, arena, true);
  if (rows.length === 0) return [nullText];
  if (rows.length === nulls.length) return write(values as FlatColumn, arena);
  return [withSubstitute(write(takeRows(values, rows, arena) as FlatColumn, arena), nulls, nullText, arena)];
}

/** Makes a writer take NULLs, constants and dictionaries, whose keys it writes once. */
export function anyEncoding(type: DataType, nullText: string, write: FlatWriter): TextWriter {
  // A key that no row uses need not be a member of its Enum.
  const trustsKeys = !containsKind(type, 'Enum');
  const writeFlat = (column: FlatColumn, arena: Arena): Piece[] =>
    column.kind === 'nullable' ? writeNullable(column, write, nullText, arena) : write(column, arena);
  function writePicked(keys: Column, indexes: Uint32Array, arena: Arena): Piece[] {
    const pieces = writeFlat(keys as FlatColumn, arena);
    const [first] = pieces;
    if (pieces.length === 1 && typeof first !== 'string' && first.kind === 'dictionary')
      return [pickedPiece(first.keys, takeNumbers(first.indexes, indexes, arena))];
    return [pickedPiece(joinPieces(pieces, keys.length, arena), indexes)];
  }
  return (column, arena) => {
    if (column.length === 0) return [];
    if (column.kind === 'constant') return writePicked(column.value, arena.zeros(Uint32Array, column.length), arena);
    if (column.kind === 'dictionary' && trustsKeys && column.keys.length <= column.length)
      return writePicked(column.keys, column.indexes, arena);
    return writeFlat(flatten(column, arena), arena);
  };
}

/** Writes each value of a Variant or a Dynamic as `writerOf` its type does. */
export function taggedWriter(
  type: TaggedType,
  nullText: string,
  writerOf: (inner: DataType) => TextWriter,
): FlatWriter {
  return (column, arena) => {
    const nulls = arena.array(Uint8Array, column.length).fill(1);
    const texts = splitTagged(column, type, arena).map(({ rows, column: values, type: inner }) => {
      fillRows(nulls, rows, 0, arena);
      return { rows, column: joinPieces(writerOf(inner)(values, arena), rows.length, arena) };
    });
    const rows = maskToRows(nulls, arena);
    const ofNulls = { rows, column: joinPieces([nullText], rows.length, arena) };
    return [spreadRows([...texts, ofNulls], column.length, types.String, arena) as StringColumn];
  };
}

/** `taggedWriter` for a column in any encoding. */
export function eachAsItsType(
  type: TaggedType,
  nullText: string,
  writerOf: (inner: DataType) => TextWriter,
): TextWriter {
  return anyEncoding(type, nullText, taggedWriter(type, nullText, writerOf));
}

export function escaped(write: FlatWriter, escaping: Escaping, quote = ''): FlatWriter {
  return (column, arena) => [quote, ...escaping.ofPieces(write(column, arena), arena), quote].filter(Boolean);
}

export function listWriter(writeItems: TextWriter, marks: ListMarks): FlatWriter {
  return (column, arena) => {
    const { offsets, items } = column as ArrayColumn;
    return [joinLists(offsets, writeItems(items, arena), marks, arena)];
  };
}

export function tupleWriter(writers: readonly TextWriter[], marks: ListMarks): FlatWriter {
  return (column, arena) =>
    joinMembers(
      (column as TupleColumn).elements.map((element, index) => writers[index](element, arena)),
      marks,
    );
}

/** The text that `toString` gives: a string as it is, with no quotes or escapes. */
export function plainWriter(outerType: DataType, options: TextOptions): FlatWriter {
  const type = unwrapType(outerType);
  const quotedAll = (types: readonly DataType[]): TextWriter[] => types.map((each) => quotedWriter(each, options));
  if (type.kind === 'JSON') return objectWriter(type, options);
  if (isTagged(type)) return taggedWriter(type, '', (inner) => anyEncoding(inner, '', plainWriter(inner, options)));
  if (type.kind === 'Array')
    return listWriter(quotedWriter(type.item, options), { open: '[', separator: ',', close: ']' });
  if (type.kind === 'Tuple') return tupleWriter(quotedAll(type.elements), { open: '(', separator: ',', close: ')' });
  if (type.kind !== 'Map') return scalarWriter(type, options);
  const writePairs = tupleWriter(quotedAll(type.item.elements), { open: '', separator: ':', close: '' });
  return listWriter(anyEncoding(type.item, '', writePairs), { open: '{', separator: ',', close: '}' });
}

/** The text that a value has inside an array or a VALUES row: `NULL`, `1`, `'it\'s'`. */
export function quotedWriter(type: DataType, options: TextOptions): TextWriter {
  if (isTagged(type)) return eachAsItsType(type, 'NULL', (inner) => quotedWriter(inner, options));
  const write = plainWriter(type, options);
  return anyEncoding(type, 'NULL', isQuotedType(type) ? escaped(write, SQL_ESCAPING, "'") : write);
}

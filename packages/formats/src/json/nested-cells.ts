// Cells that hold JSON arrays and objects are scanned, and their entries become the cells of the next parser.
import { encodeUtf8, MergeTreeError } from '@mt/bytes';
import {
  type ArrayType,
  arrayColumn,
  type Column,
  columnFromValues,
  type DataType,
  KeyTable,
  type MapType,
  parseFailure,
  type TupleType,
  tupleColumn,
  types,
} from '@mt/columns';
import { JsonValues } from '@mt/columns/internal';
import type { Arena } from '@mt/kernels';
import { CellKind, JsonKind } from '@mt/kernels/internal';
import { BadRow, onItems } from '../input/bad-row.js';
import { type Cells, cellKind, cellsToStrings, cellText } from '../text/cells.js';

export type ContainerType = ArrayType | MapType | TupleType;

/** Makes the parser of an entry's type. */
type ParserMaker = (type: DataType) => (cells: Cells, arena: Arena) => Column;

/** A row with no value gets the type's default. `refuse` raises the error for a row. */
type ValuesParser = (values: JsonValues, refuse: (row: number) => never, arena: Arena) => Column;

function listParser({ item }: ArrayType, parserOf: ParserMaker): ValuesParser {
  const parseItems = parserOf(item);
  return (values, _, arena) => {
    const { offsets, values: items } = values.items();
    return arrayColumn(
      offsets,
      onItems(offsets, () => parseItems(items.cells(), arena)),
    );
  };
}

function mapParser({ key, value }: MapType, parserOf: ParserMaker): ValuesParser {
  const parseKeys = parserOf(key);
  const parseValues = parserOf(value);
  return (values, _, arena) => {
    const { offsets, keys, values: members } = values.members();
    const pairs = onItems(offsets, () => [parseKeys(keys.cells(), arena), parseValues(members.cells(), arena)]);
    return arrayColumn(offsets, tupleColumn(pairs));
  };
}

/** For each row, how many of its object's keys are among the names. */
function countKnownKeys(values: JsonValues, names: readonly Uint8Array[], arena: Arena): Uint32Array {
  const { offsets, keys } = values.members();
  const table = new KeyTable([types.String], arena);
  table.insert([columnFromValues(types.String, names)], names.length, arena);
  const isKnown = table.contains([keys.texts().column], keys.length, arena);
  const counts = arena.zeros(Uint32Array, values.length);
  for (let row = 0; row < counts.length; row++)
    for (let key = offsets[row]; key < offsets[row + 1]; key++) counts[row] += isKnown[key];
  return counts;
}

/** A tuple is an array of its length, or if it has names an object in which none repeats. Missing ones default. */
function tupleParser({ elements, names }: TupleType, parserOf: ParserMaker, skipsUnknownKeys: boolean): ValuesParser {
  const parsers = elements.map(parserOf);
  const keys = names?.map((name) => encodeUtf8(name)) ?? [];
  return (values, refuse, arena) => {
    const parts = elements.map((_, index) => values.element(keys[index], index + 1));
    const foundCounts = arena.zeros(Uint32Array, values.length);
    for (const { nodes } of parts)
      for (let row = 0; row < nodes.length; row++) foundCounts[row] += Number(nodes[row] > 0);
    const kinds = values.kinds();
    const lengths = values.lengths();
    let knownCounts: Uint32Array | undefined;
    for (let row = 0; row < kinds.length; row++) {
      if (kinds[row] === JsonKind.array && lengths[row] !== elements.length) refuse(row);
      if (lengths[row] === foundCounts[row]) continue;
      knownCounts ??= countKnownKeys(values, keys, arena);
      if (!skipsUnknownKeys || knownCounts[row] > foundCounts[row]) refuse(row);
    }
    return tupleColumn(
      parts.map((part, index) => parsers[index](part.cells(), arena)),
      values.length,
    );
  };
}

/** Passing a limit is told apart from bad syntax only once a row has failed. */
function badRow(type: DataType, cells: Cells, row: number, values: JsonValues): BadRow {
  try {
    values.withinLimits();
  } catch (error) {
    if (error instanceof MergeTreeError) return new BadRow(row, error);
  }
  return new BadRow(row, parseFailure(type, cellText(cells, row)));
}

/** Gives the type's default for a cell that is absent, or is a string. */
export function nestedCellParser(
  type: ContainerType,
  parserOf: ParserMaker,
  skipsUnknownKeys: boolean,
): (cells: Cells, arena: Arena) => Column {
  const takesArray = type.kind !== 'Map';
  const takesObject = type.kind === 'Map' || (type.kind === 'Tuple' && type.names !== undefined);
  let parse: ValuesParser;
  if (type.kind === 'Tuple') parse = tupleParser(type, parserOf, skipsUnknownKeys);
  else parse = type.kind === 'Map' ? mapParser(type, parserOf) : listParser(type, parserOf);
  return (cells, arena) => {
    const values = JsonValues.scan(cellsToStrings(cells, arena), arena, true);
    const refuse = (row: number): never => {
      throw badRow(type, cells, row, values);
    };
    const kinds = values.kinds();
    for (let row = 0; row < kinds.length; row++) {
      const kind = cellKind(cells, row);
      if (kind !== CellKind.nested && kind !== CellKind.bare) values.nodes[row] = 0;
      else if (!(kinds[row] === JsonKind.array ? takesArray : kinds[row] === JsonKind.object && takesObject))
        refuse(row);
    }
    return parse(values, refuse, arena);
  };
}

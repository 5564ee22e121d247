// Cells of a JSON, a Variant or a Dynamic. The last two go by how each cell is written: in quotes, or not.
import {
  type Column,
  type DataType,
  type FlatColumn,
  isContainer,
  isNumber,
  isQuotedType,
  type JsonType,
  mapArrays,
  type Parser,
  sortByBucket,
  type TaggedType,
  types,
  unescapeText,
  unwrapType,
} from '@mt/columns';
import {
  objectParserFor,
  parsingCast,
  spreadRows,
  type TypeFilter,
  tagColumn,
  taggedParser,
  untagValue,
} from '@mt/columns/internal';
import { type Arena, withArena } from '@mt/kernels';
import { CellKind, heap } from '@mt/kernels/internal';
import { blamingRow } from '../input/bad-row.js';
import { type ColumnConverter, convertSome, documentsConverter } from '../input/convert-semi-structured.js';
import { CELL_WORDS, type CellOptions, type Cells, cellCount, cellsToStrings, cellText } from './cells.js';

type CellsParser = (cells: Cells, absent: Uint8Array, arena: Arena) => Column;

const Route = { bare: 0, quoted: 1, escaped: 2, string: 3, absent: 4 };
const BACKSLASH = 0x5c;
/** How a number, a time, a Bool or a container starts. */
const TYPED_STARTS = Uint8Array.from({ length: 256 }, (_, byte) =>
  Number(/[-\dtf[({]/.test(String.fromCharCode(byte))),
);

/** Reading takes many times the room of its result, which is all that the block's arena need keep. */
function withScratch(parse: CellsParser): CellsParser {
  return (cells, absent, arena) =>
    withArena((scratch) => mapArrays(parse(cells, absent, scratch), (array) => arena.copy(array)));
}

export function objectCellParser(type: JsonType, options: CellOptions): CellsParser {
  const read = documentsConverter(type, options);
  return withScratch((cells, absent, arena) => {
    // The document `null` is no object, but NULL.
    for (let row = 0; row < absent.length; row++)
      if (cells[row * CELL_WORDS + 1] === 'null'.length && cellText(cells, row) === 'null') absent[row] = 1;
    return read(cellsToStrings(cells, arena), arena);
  });
}

/** TabSeparated escapes a string, but not a container, whose own strings are escaped already. */
function unescaping(type: TaggedType, parse: Parser): Parser {
  return (text) => {
    const raw = /^[[({]/.test(text) ? parse(text) : undefined;
    const inner = raw === undefined ? undefined : untagValue(type, raw)?.type;
    return inner && isContainer(inner) ? raw : parse(unescapeText(text));
  };
}

const isQuotedInCsv = (type: DataType): boolean =>
  !isNumber(unwrapType(type)) && type.kind !== 'Tuple' && type.kind !== 'BFloat16';
const isQuotedInJson = (type: DataType): boolean => isQuotedType(type) && type.kind !== 'JSON';

function routesOf(cells: Cells, type: TaggedType, { isJson, hasEscapes }: CellOptions, arena: Arena): Uint32Array {
  const { bytes } = heap();
  function routeOf(start: number, size: number, kind: number): number {
    if (kind <= CellKind.null) return Route.absent;
    if (isJson && kind !== CellKind.quoted) return Route.bare;
    if (hasEscapes && bytes.subarray(start, start + size).includes(BACKSLASH)) return Route.escaped;
    if (type.kind === 'Dynamic' && (size === 0 || !TYPED_STARTS[bytes[start]])) return Route.string;
    return kind === CellKind.quoted ? Route.quoted : Route.bare;
  }
  const routes = arena.array(Uint32Array, cellCount(cells));
  for (let row = 0, at = 0; row < routes.length; row++, at += CELL_WORDS)
    routes[row] = routeOf(cells[at], cells[at + 1], cells[at + 2]);
  return routes;
}

/** By route. */
function convertersOf(type: TaggedType, options: CellOptions): ColumnConverter[] {
  const { timeZone, settings, isJson, quotesAll } = options;
  const parserOf = (isLikely?: TypeFilter): Parser =>
    taggedParser(type, { timeZone, settings, objectParser: objectParserFor(options) }, isLikely);
  function parsing(parse: Parser, triesObjectsFirst = true): ColumnConverter {
    const cast = parsingCast(type, { timeZone, settings }, parse, triesObjectsFirst);
    return (texts, arena) => blamingRow(texts, arena, (some, scratch) => cast(some as FlatColumn, scratch));
  }
  const quoted =
    isJson && !quotesAll
      ? parsing(parserOf(isQuotedInJson), false)
      : parsing(parserOf(quotesAll ? undefined : isQuotedInCsv));
  return [
    isJson ? documentsConverter(type, options) : parsing(parserOf()),
    quoted,
    parsing(unescaping(type, parserOf()), false),
    (texts, arena) => tagColumn(texts, types.String, type, arena),
  ];
}

export function taggedCellParser(type: TaggedType, options: CellOptions): CellsParser {
  const converters = convertersOf(type, options);
  return withScratch((cells, _, arena) => {
    const texts = cellsToStrings(cells, arena);
    const { rows, starts } = sortByBucket(routesOf(cells, type, options, arena), Route.absent + 1, arena);
    const sets = converters.map((convert, route) =>
      convertSome(texts, rows.subarray(starts[route], starts[route + 1]), convert, arena),
    );
    return spreadRows(sets, texts.length, type, arena);
  });
}

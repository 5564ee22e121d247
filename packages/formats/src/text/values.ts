// Values, as far as its rows hold only literals. Expressions need SQL, which the engine brings.
import { decodeLatin1, MergeTreeError } from '@mt/bytes';
import { blockFromRows, TextCursor, tupleType, type Value } from '@mt/columns';
import { objectParserFor, quotedReader } from '@mt/columns/internal';
import type { ByteSource, Inference, InputBlock, InputOptions, ReadOptions } from '../format.js';
import { Shape } from '../infer/shape.js';
import { BLOCK_ROWS } from '../input/blocks.js';
import { cannotInfer, readingOf, statedInference } from '../input/reading.js';
import { readWhole, sourceName } from '../input/source.js';
import { chosenNullability } from '../settings.js';

/** Stands at the start of each row in turn. */
function* rowStarts(text: string): Generator<TextCursor> {
  for (const cursor = new TextCursor(text); cursor.peek() !== ''; cursor.match(/[,;]/y)) yield cursor;
}

export async function* readValues(
  source: ByteSource,
  { fields, timeZone, settings }: ReadOptions,
): AsyncGenerator<InputBlock> {
  const objectParser = objectParserFor({ timeZone, settings });
  const type = tupleType(fields.map((field) => field.type));
  const readRow = quotedReader(type, { timeZone, settings, objectParser, exact: true, cutsDigits: true });
  const rows: Value[][] = [];
  let rowNumber = 0;
  for (const cursor of rowStarts(decodeLatin1(await readWhole(source)))) {
    const row = readRow(cursor);
    rowNumber++;
    if (row === undefined)
      throw new MergeTreeError(
        'CANNOT_PARSE_TEXT',
        `${sourceName(source)}, row ${rowNumber}: Expected literals of ${type.name}`,
      );
    if (rows.push(row as Value[]) === BLOCK_ROWS) yield blockFromRows(fields, rows.splice(0));
  }
  if (rows.length > 0) yield blockFromRows(fields, rows);
}

export async function inferValues(source: ByteSource, options: InputOptions): Promise<Inference> {
  const { place, settings } = readingOf(source, options);
  const shape = new Shape();
  for (const cursor of rowStarts(decodeLatin1(await readWhole(source))))
    if (!shape.addLiteral(cursor, false))
      throw cannotInfer(place, 'its rows are not all literals, or differ in length');
  const nullability = chosenNullability(settings) ?? 'always';
  const type = shape.type({ isJson: false, nullability, usesDate32: false, settings });
  if (type?.kind !== 'Tuple') throw cannotInfer(place, 'no one type holds all the values of some column');
  const fields = type.elements.map((element, index) => ({ name: `c${index + 1}`, type: element }));
  return statedInference(source, fields, readValues);
}

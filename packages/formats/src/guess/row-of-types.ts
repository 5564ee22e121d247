// A second row of names of types may be that of `WithNamesAndTypes`, or data. Only the rows below it can tell.

import { decodeLatin1, encodeUtf8 } from '@mt/bytes';
import {
  type DataType,
  isDateOrTime,
  isNumber,
  isTagged,
  parseType,
  textParser,
  unescapeText,
  unwrapType,
} from '@mt/columns';
import { objectParserFor } from '@mt/columns/internal';
import { holdsText } from '../text/read-header.js';
import { hasBareValue, isRowOfTypes, typeTexts } from './exported.js';
import { isValue, type SampleRow } from './sample-rows.js';

export type SecondRow = 'types' | 'data' | 'doubtful';

/** What one column says of its declared type. It is `undefined` if it says nothing. */
function testimony(type: DataType, cells: readonly string[], isQuoted: boolean): SecondRow | undefined {
  const plain = unwrapType(type);
  const given = cells.filter((cell) => cell !== '\\N');
  if (holdsText(plain) || plain.kind === 'AggregateFunction' || isTagged(plain) || given.length === 0) return undefined;
  const parse = textParser(plain, {
    timeZone: 'UTC',
    objectParser: objectParserFor({ timeZone: 'UTC' }),
    exact: true,
    cutsDigits: true,
  });
  const misfits = given.filter((cell) => {
    const text = decodeLatin1(encodeUtf8(cell));
    return parse(text) === undefined && parse(unescapeText(text)) === undefined;
  });
  // Numbers would have been exported without quotes.
  if (misfits.length === 0) return isQuoted && isNumber(plain) ? 'doubtful' : 'types';
  if (!isNumber(plain) && !isDateOrTime(plain)) return undefined;
  return misfits.every(isValue) ? 'doubtful' : 'data';
}

/** `rows` are those under the header, in a text that ClickHouse could have written. */
export function judgeSecondRow([row, ...below]: readonly SampleRow[], isQuoted: boolean): SecondRow {
  if (!isRowOfTypes(row)) return 'data';
  // No column of strings has a value outside quotes.
  if (isQuoted && below.some(hasBareValue)) return 'types';
  const verdicts = new Set(
    typeTexts(row).map((text, place) =>
      testimony(
        parseType(text),
        below.map(({ cells }) => cells[place]),
        isQuoted,
      ),
    ),
  );
  verdicts.delete(undefined);
  return verdicts.size === 1 ? ([...verdicts][0] as SecondRow) : 'doubtful';
}

import { encodeUtf8 } from '@mt/bytes';
import {
  type Column,
  columnOfTexts,
  concatColumns,
  type StringColumn,
  sequence,
  stringColumn,
  takeRows,
  types,
} from '@mt/columns';
import { Arena } from '@mt/kernels';
import { kernels } from '@mt/kernels/internal';
import { textReader } from '../define/formula.js';
import { stringsOf } from '../vectors/strings.js';
import { changeCase } from './basics.js';
import { fromByteText, toByteText } from './text.js';

const UNKNOWN = 0;
const OTHER_SIZE = 1;
const TABLE_SIZE = 65536;

type Case = 'lower' | 'upper';

/** What each code point becomes. They last as long as the thread, and are filled as characters are met. */
const tables: Partial<Record<Case, Uint16Array>> = {};

function inCase(text: string, to: Case): string {
  return to === 'lower' ? text.toLowerCase() : text.toUpperCase();
}

function entryFor(character: string, to: Case): number {
  const changed = inCase(character, to);
  // A capital sigma depends on whether it ends a word.
  const isPlain =
    changed.length === 1 &&
    encodeUtf8(changed).length === encodeUtf8(character).length &&
    (character !== 'Σ' || to === 'upper');
  return isPlain ? changed.charCodeAt(0) : OTHER_SIZE;
}

/** Changes the case of all letters. Only a row with a letter whose size changes becomes a JavaScript string. */
export function changeUnicodeCase(column: Column, to: Case, arena: Arena): StringColumn {
  const { offsets, bytes, isAscii, length } = changeCase(column, to, arena);
  const changed = stringColumn(offsets, bytes);
  if (isAscii) return changed;
  tables[to] ??= new Arena().zeros(Uint16Array, TABLE_SIZE);
  const table = tables[to];
  const hardRows: number[] = [];
  const resume = (from: number): number =>
    kernels.mapWideCharacters(bytes.byteOffset, from, bytes.length, table.byteOffset);
  for (let at = resume(0), row = 0; at < bytes.length; at = resume(at)) {
    const isShort = bytes[at] < 0xe0;
    const point = isShort
      ? ((bytes[at] & 0x1f) << 6) | (bytes[at + 1] & 0x3f)
      : ((bytes[at] & 0x0f) << 12) | ((bytes[at + 1] & 0x3f) << 6) | (bytes[at + 2] & 0x3f);
    if (bytes[at] < 0xf0 && point >= (isShort ? 0x80 : 0x800) && table[point] === UNKNOWN) {
      table[point] = entryFor(String.fromCharCode(point), to);
      continue;
    }
    while (offsets[row + 1] <= at) row++;
    hardRows.push(row);
    at = offsets[row + 1];
  }
  if (hardRows.length === 0) return changed;
  const read = textReader(changed, types.String);
  const others = columnOfTexts(hardRows.map((row) => toByteText(inCase(fromByteText(read(row)), to))));
  const sources = sequence(length, arena);
  for (const [index, row] of hardRows.entries()) sources[row] = length + index;
  return stringsOf(takeRows(concatColumns([changed, others], arena), sources, arena), arena);
}

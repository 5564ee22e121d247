// The settings that say which kinds of JSON value a String or a number takes.
import { type DataType, isNumber, parseFailure } from '@mt/columns';
import { CellKind } from '@mt/kernels/internal';
import { BadRow } from '../input/bad-row.js';
import type { Settings } from '../settings.js';
import { CELL_WORDS, type Cells, cellBytes, cellCount, cellKind, cellText } from '../text/cells.js';

/** By the first character of a value that has no quotes. */
const AS_STRINGS = [
  ['numbers', '-0123456789'],
  ['bools', 'tf'],
  ['objects', '{'],
  ['arrays', '['],
] as const;

/** Checks some cells, and may mark empty strings among them as missing. It is absent under the default settings. */
export function jsonCellCheck(type: DataType, settings: Settings): ((cells: Cells) => void) | undefined {
  const rules =
    type.kind === 'String'
      ? AS_STRINGS.map(([kind, starts]) => [`input_format_json_read_${kind}_as_strings`, starts] as const)
      : [];
  const all =
    isNumber(type) && type.kind !== 'Bool' ? [['input_format_json_read_bools_as_numbers', 'tf'] as const] : rules;
  const refused = all.filter(([name]) => !settings[name]);
  const emptyIsMissing = settings.input_format_json_empty_as_default;
  if (refused.length === 0 && !emptyIsMissing) return undefined;
  return (cells) => {
    for (let row = 0; row < cellCount(cells); row++) {
      const kind = cellKind(cells, row);
      const [first] = cellBytes(cells, row);
      if (emptyIsMissing && kind === CellKind.quoted && first === undefined)
        cells[row * CELL_WORDS + 2] = CellKind.missing;
      if (kind !== CellKind.bare && kind !== CellKind.nested) continue;
      const [setting] = refused.find(([, starts]) => starts.includes(String.fromCharCode(first))) ?? [];
      if (!setting) continue;
      const { name, message } = parseFailure(type, cellText(cells, row));
      throw new BadRow(row, { name, message: `${message}, as ${setting} is off` });
    }
  };
}

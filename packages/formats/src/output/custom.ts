// CustomSeparated: the settings give the delimiters, and the rule by which values are escaped.
import { type DataType, escapeText, type Field, quoteText } from '@mt/columns';
import { jsonWriter, quotedWriter, quoteJson, type TextWriter } from '@mt/columns/internal';
import type { FormatOptions, FormatWriter } from '../format.js';
import type { HeaderRowCount } from '../header.js';
import { type Settings, settingsOf } from '../settings.js';
import { leavesOf } from '../text/tuple-leaves.js';
import { csvCells, escapedWriter, rawWriter } from './delimited.js';
import { byteText, headerRows, rowWriter, textOptions } from './row-writer.js';

type Place = 'field' | 'row_before' | 'row_after' | 'row_between' | 'result_before' | 'result_after';

export const customDelimiter = (settings: Settings, place: Place): string =>
  byteText(settings[`format_custom_${place}_delimiter`]);

function cellsOf(
  options: FormatOptions,
  settings: Settings,
): [(type: DataType) => TextWriter, (name: string) => string] {
  const text = textOptions(options, settings);
  const nullText = byteText(settings.format_tsv_null_representation);
  switch (settings.format_custom_escaping_rule) {
    case 'CSV': {
      const { writerOf, quoteCsv } = csvCells(options, customDelimiter(settings, 'field'));
      return [writerOf, quoteCsv];
    }
    case 'JSON':
      return [(type) => jsonWriter(type, text), (name) => quoteJson(name, text)];
    case 'Quoted':
      return [(type) => quotedWriter(type, text), (name) => quoteText(name)];
    case 'Raw':
      return [(type) => rawWriter(type, text, nullText), String];
    default:
      return [(type) => escapedWriter(type, text, nullText), (name) => escapeText(name)];
  }
}

export function customWriter(
  fields: readonly Field[],
  options: FormatOptions,
  headerRowCount: HeaderRowCount,
): FormatWriter {
  const settings = settingsOf(options);
  const at = (place: Place): string => customDelimiter(settings, place);
  const [writerOf, quote] = cellsOf(options, settings);
  const row = (cells: readonly string[]): string => at('row_before') + cells.join(at('field')) + at('row_after');
  const named = settings.format_custom_escaping_rule === 'CSV' ? fields.flatMap(leavesOf) : fields;
  const header = headerRows(named, headerRowCount).map((cells) => row(cells.map(quote)) + at('row_between'));
  return rowWriter({
    writers: fields.map(({ type }) => writerOf(type)),
    start: at('result_before') + header.join(''),
    row,
    separator: at('row_between'),
    finish: () => at('result_after'),
  });
}

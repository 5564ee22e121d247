import { binaryFormats } from './binary/formats.js';
import type { Format } from './format.js';
import { type HeaderRowCount, withHeaderForms } from './header.js';
import { jsonFormats } from './json-formats.js';
import { csvWriter, keyValueWriter, tabSeparatedWriter } from './output/delimited.js';
import { markdownWriter, valuesWriter, verticalWriter } from './output/lists.js';
import { prettyFormats } from './output/pretty.js';
import { readParquet } from './parquet/read-parquet.js';
import { csvDialect, tabSeparatedDialect } from './text/dialect.js';
import { readText } from './text/read-text.js';

function tabSeparated(headerRowCount: HeaderRowCount, isRaw: boolean): Pick<Format, 'read' | 'writer'> {
  return {
    read: (source, options) =>
      readText(source, options, (settings) => tabSeparatedDialect(settings, isRaw), headerRowCount),
    writer: (fields, options) => tabSeparatedWriter(fields, options, headerRowCount, isRaw),
  };
}

export const builtInFormats: readonly Format[] = [
  ...binaryFormats,
  ...withHeaderForms(
    {
      name: 'TabSeparated',
      aliases: ['TSV'],
      extensions: ['.tsv'],
      contentType: 'text/tab-separated-values; charset=UTF-8',
    },
    (count) => tabSeparated(count, false),
  ),
  ...withHeaderForms({ name: 'TabSeparatedRaw', aliases: ['TSVRaw', 'Raw'] }, (count) => tabSeparated(count, true)),
  ...withHeaderForms(
    { name: 'CSV', extensions: ['.csv'], contentType: 'text/csv; charset=UTF-8' },
    (headerRowCount) => ({
      read: (source, options) => readText(source, options, csvDialect, headerRowCount),
      writer: (fields, options) => csvWriter(fields, options, headerRowCount),
    }),
  ),
  ...jsonFormats,
  { name: 'TSKV', writer: keyValueWriter },
  { name: 'Values', writer: valuesWriter },
  { name: 'Vertical', writer: verticalWriter },
  { name: 'Markdown', aliases: ['MD'], extensions: ['.md'], writer: markdownWriter },
  ...prettyFormats,
  { name: 'Parquet', extensions: ['.parquet'], read: readParquet },
];

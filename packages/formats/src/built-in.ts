import { binaryFormats } from './binary/formats.js';
import type { Format } from './format.js';
import { type HeaderRowCount, withHeaderForms } from './header.js';
import { csvWriter, tabSeparatedWriter } from './output/delimited.js';
import { jsonCompactEachRowWriter, jsonDocumentWriter, jsonEachRowWriter } from './output/json.js';
import { markdownWriter, valuesWriter, verticalWriter } from './output/lists.js';
import { prettyFormats } from './output/pretty.js';
import { readParquet } from './parquet/read-parquet.js';
import { csvDialect, jsonDialect, tabSeparatedDialect } from './text/dialect.js';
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
  ...withHeaderForms({ name: 'TabSeparated', aliases: ['TSV'], extensions: ['.tsv'] }, (count) =>
    tabSeparated(count, false),
  ),
  ...withHeaderForms({ name: 'TabSeparatedRaw', aliases: ['TSVRaw', 'Raw'] }, (count) => tabSeparated(count, true)),
  ...withHeaderForms({ name: 'CSV', extensions: ['.csv'] }, (headerRowCount) => ({
    read: (source, options) => readText(source, options, csvDialect, headerRowCount),
    writer: (fields, options) => csvWriter(fields, options, headerRowCount),
  })),
  {
    name: 'JSONEachRow',
    aliases: ['JSONLines', 'NDJSON', 'JSONL'],
    extensions: ['.jsonl', '.ndjson', '.json'],
    read: (source, options) => readText(source, options, jsonDialect),
    writer: jsonEachRowWriter,
  },
  ...withHeaderForms({ name: 'JSONCompactEachRow' }, (headerRowCount) => ({
    writer: (fields, options) => jsonCompactEachRowWriter(fields, options, headerRowCount),
  })),
  { name: 'JSON', writer: (fields, options) => jsonDocumentWriter(fields, options, false) },
  { name: 'JSONCompact', writer: (fields, options) => jsonDocumentWriter(fields, options, true) },
  { name: 'Values', writer: valuesWriter },
  { name: 'Vertical', writer: verticalWriter },
  { name: 'Markdown', aliases: ['MD'], extensions: ['.md'], writer: markdownWriter },
  ...prettyFormats,
  { name: 'Parquet', extensions: ['.parquet'], read: readParquet },
];

import { arrowFormats } from './arrow/formats.js';
import { bareStringFormats } from './binary/bare-strings.js';
import { BINARY, binaryFormats } from './binary/formats.js';
import type { Format } from './format.js';
import { type HeaderRowCount, withHeaderForms } from './header.js';
import { jsonFormats } from './json/formats.js';
import { lazyReader } from './lazy-reader.js';
import { csvWriter, keyValueWriter, tabSeparatedWriter } from './output/delimited.js';
import { markdownWriter, valuesWriter } from './output/lists.js';
import { prettyFormats } from './output/pretty.js';
import { verticalWriter } from './output/vertical.js';
import { customSeparated } from './text/custom-separated.js';
import { withThreads } from './threaded-writers.js';

function tabSeparated(headerRowCount: HeaderRowCount, isRaw: boolean): Partial<Format> {
  return {
    ...lazyReader((all) =>
      all.positionalReader((settings) => all.tabSeparatedDialect(settings, isRaw), headerRowCount, !isRaw),
    ),
    writer: (fields, options) => tabSeparatedWriter(fields, options, headerRowCount, isRaw),
  };
}

const formats: readonly Format[] = [
  ...binaryFormats,
  ...bareStringFormats,
  ...withHeaderForms(
    {
      name: 'TabSeparated',
      aliases: ['TSV'],
      extensions: ['.tsv', '.tab'],
      contentType: 'text/tab-separated-values; charset=UTF-8',
    },
    (count) => tabSeparated(count, false),
  ),
  ...withHeaderForms({ name: 'TabSeparatedRaw', aliases: ['TSVRaw', 'Raw'] }, (count) => tabSeparated(count, true)),
  ...withHeaderForms({ name: 'CSV', extensions: ['.csv'] }, (headerRowCount) => ({
    contentType: `text/csv; charset=UTF-8; header=${headerRowCount > 0 ? 'present' : 'absent'}`,
    ...lazyReader((all) => all.positionalReader(all.csvDialect, headerRowCount, true)),
    writer: (fields, options) => csvWriter(fields, options, headerRowCount),
  })),
  ...withHeaderForms({ name: 'CustomSeparated' }, customSeparated),
  ...jsonFormats,
  { name: 'TSKV', writer: keyValueWriter },
  { name: 'Values', ...lazyReader((all) => ({ read: all.readValues, infer: all.inferValues })), writer: valuesWriter },
  { name: 'Vertical', writer: verticalWriter },
  { name: 'Markdown', aliases: ['MD'], extensions: ['.md'], writer: markdownWriter },
  ...prettyFormats,
  {
    name: 'Parquet',
    extensions: ['.parquet'],
    contentType: BINARY,
    ...lazyReader((all) => ({ read: all.readParquet, infer: all.inferParquet })),
    writer: async (fields, options) => (await import('./parquet/write-parquet.js')).parquetWriter(fields, options),
  },
  ...arrowFormats,
];

export const builtInFormats: readonly Format[] = formats.map(withThreads);

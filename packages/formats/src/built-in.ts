import { arrowFormats } from './arrow/formats.js';
import { bareStringFormats } from './binary/bare-strings.js';
import { BINARY, binaryFormats } from './binary/formats.js';
import type { Format } from './format.js';
import { type HeaderRowCount, withHeaderForms } from './header.js';
import { jsonFormats } from './json/formats.js';
import { lazyReader } from './lazy-reader.js';
import { customWriter } from './output/custom.js';
import { csvWriter, keyValueWriter, tabSeparatedWriter } from './output/delimited.js';
import { markdownWriter, valuesWriter } from './output/lists.js';
import { prettyFormats } from './output/pretty.js';
import { verticalWriter } from './output/vertical.js';
import { withThreads } from './threaded-writers.js';

function tabSeparated(headerRowCount: HeaderRowCount, isRaw: boolean): Partial<Format> {
  return {
    ...lazyReader((all) =>
      all.positionalReader((settings) => all.tabSeparatedDialect(settings, isRaw), headerRowCount, !isRaw),
    ),
    writer: (fields, options) => tabSeparatedWriter(fields, options, headerRowCount, isRaw),
  };
}

/** As they are on one thread. A writer that needs no library is then given at once. */
export const plainFormats: readonly Format[] = [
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
  ...withHeaderForms({ name: 'CustomSeparated' }, (headerRowCount) => ({
    ...lazyReader((all) => all.customReader(headerRowCount)),
    isAppendable: false,
    writer: (fields, options) => customWriter(fields, options, headerRowCount),
  })),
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
  {
    name: 'Avro',
    extensions: ['.avro'],
    contentType: BINARY,
    async *read(source, options) {
      yield* (await import('./avro/read-avro.js')).readAvro(source, options);
    },
    infer: async (source) => (await import('./avro/read-avro.js')).inferAvro(source),
    writer: async (fields, options) => (await import('./avro/write-avro.js')).avroWriter(fields, options),
  },
];

export const builtInFormats: readonly Format[] = plainFormats.map(withThreads);

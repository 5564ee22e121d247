import { binaryFormats } from './binary/formats.js';
import type { Format } from './format.js';
import { withHeaderForms } from './header.js';
import { csvWriter, tabSeparatedWriter } from './output/delimited.js';

export const builtInFormats: readonly Format[] = [
  ...binaryFormats,
  ...withHeaderForms({ name: 'TabSeparated', aliases: ['TSV'], extensions: ['.tsv'] }, (headerRowCount) => ({
    writer: (fields, options) => tabSeparatedWriter(fields, options, headerRowCount, false),
  })),
  ...withHeaderForms({ name: 'TabSeparatedRaw', aliases: ['TSVRaw', 'Raw'] }, (headerRowCount) => ({
    writer: (fields, options) => tabSeparatedWriter(fields, options, headerRowCount, true),
  })),
  ...withHeaderForms({ name: 'CSV', extensions: ['.csv'] }, (headerRowCount) => ({
    writer: (fields, options) => csvWriter(fields, options, headerRowCount),
  })),
];

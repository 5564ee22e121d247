// The larger readers, which load together when one is first needed.
export { inferNative, readNative } from './binary/native-reader.js';
export { arraysReader, columnsReader, documentReader, namedRowsReader, objectsReader } from './json/documents.js';
export { wholeObjectsReader } from './json/whole-objects.js';
export { inferParquet, readParquet } from './parquet/read-parquet.js';
export { customReader } from './text/custom.js';
export { csvDialect, tabSeparatedDialect } from './text/dialect.js';
export { positionalReader } from './text/positional.js';
export { inferValues, readValues } from './text/values.js';

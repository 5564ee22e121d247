export { CorruptDataError, MergeTreeError, portable } from '@mt/bytes';
export type { Block, Column, DataType, Field } from '@mt/columns';
export type {
  Bytes,
  Credentials,
  CustomEngine,
  CustomTable,
  Database,
  DataFile,
  FileScheme,
  InsertOptions,
  InsertOutcome,
  OpenOptions,
  OpenTable,
  OutsideTable,
  Plugin,
  Progress,
  QueryOptions,
  Result,
  Row,
  RowOptions,
  Rows,
  Session,
  SessionOptions,
  Statistics,
  TableContext,
  TableEngine,
  TableFunction,
  WatchOptions,
} from '@mt/database';
// A plug-in that takes these from here loads no second copy of the database, on any thread.
export {
  argumentValues,
  lazyEngine,
  lazyTableFunction,
  listingTable,
  relationColumns,
  simpleEngine,
  splitsRelation,
  storedFields,
  textArgument,
} from '@mt/database';
export { open } from './open.js';

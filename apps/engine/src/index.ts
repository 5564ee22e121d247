export { CorruptDataError, MergeTreeError, portable } from '@mt/bytes';
export type { Block, Column, DataType, Field } from '@mt/columns';
export type {
  Bytes,
  CustomEngine,
  CustomTable,
  Database,
  InsertOptions,
  InsertOutcome,
  OpenOptions,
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
} from '@mt/database';
export { open } from './open.js';

export { CorruptDataError, MergeTreeError } from '@mt/bytes';
export type { Block, Column, DataType, Field } from '@mt/columns';
export { type Database, type OpenOptions, open } from './database.js';
export type { Row, Rows } from './insert/from-javascript.js';
export type { Bytes, OutsideTable } from './insert/given-bytes.js';
export type { Progress } from './monitor.js';
export type { Result, RowOptions, Statistics } from './result/result.js';
export type { InsertOptions, InsertOutcome, QueryOptions, Session, SessionOptions } from './session.js';
export type { CustomEngine, CustomTable } from './tables/custom.js';

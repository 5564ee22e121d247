export { CorruptDataError, MergeTreeError } from '@mt/bytes';
export type { Block, Column, DataType, Field } from '@mt/columns';
export { type Database, type OpenOptions, open } from './database.js';
export type { Row, Rows } from './insert/from-javascript.js';
export type { Result, RowOptions } from './result/result.js';
export type { Bytes, InsertOptions, QueryOptions, Session } from './session.js';

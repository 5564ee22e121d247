import type { Block, Field } from '@mt/columns';
import type { ColumnDefinition } from '@mt/sql';
import type { SettingValues } from '../settings/settings.js';

export interface RowsRequest {
  /** The columns that the INSERT takes. */
  readonly fields: readonly Field[];
  /** All those of the table, with their defaults. A table function has none. */
  readonly definitions: readonly ColumnDefinition[];
  readonly timeZone: string;
  readonly settings: SettingValues;
}

/**
 * A peer that exchanges blocks, as a client of the native protocol does. Formats and files are then its business:
 * a statement's FORMAT, INTO OUTFILE and FROM INFILE mean nothing on this side.
 */
export interface BlockClient {
  /** Is called once an INSERT that has no rows in its text is ready for them. It gives up the blocks' memory. */
  rows(request: RowsRequest): AsyncIterable<Block>;
}

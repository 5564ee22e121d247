import type { Expression } from '../../expression/expression.js';

/** What is known of a scan's rows. Its expressions are over the table's own columns. */
export interface TableStatistics {
  /** Of the whole table. */
  readonly rowCount: number;
  /** Those that the indexes leave. */
  readonly selectedRowCount: number;
  /** The share of rows that meet all the conditions, if it can be told. */
  shareMeeting(conditions: readonly Expression[]): number | undefined;
  distinctCount(expression: Expression): number | undefined;
}

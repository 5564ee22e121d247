export type { PartCheck } from './check.js';
export { type Change, CommitLog, type CommitLogOptions } from './commit/commit-log.js';
export type { Rename, Steps } from './commit/record.js';
export type { OptimizeOptions } from './merges/merger.js';
export type { PartContents, PartFacts } from './parts/part-facts.js';
export { VIRTUAL_COLUMNS } from './scan/batches.js';
export type { Amount, PlanOptions, PlanStep, ScanPlan } from './scan/plan.js';
export type { Split, SplitReader } from './scan/split-reader.js';
export {
  columnsExpression,
  type Expression,
  type Settings,
  type SortingKey,
  type TableColumn,
  type TableSchema,
  type TableSkipIndex,
} from './schema.js';
export type { Snapshot } from './snapshot.js';
export { Table, type TableOptions } from './table.js';
export type { InsertOptions } from './write/insert.js';

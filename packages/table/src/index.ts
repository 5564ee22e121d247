export type { PartCheck } from './check.js';
export { type Clock, systemClock } from './clock.js';
export { type Change, CommitLog, type CommitLogOptions } from './commit/commit-log.js';
export type { ReadView, Versioned } from './commit/read-view.js';
export type { Rename, Steps, Write } from './commit/record.js';
export type { OptimizeOptions } from './merges/merger.js';
export type { Mutation, MutationAction, MutationFacts, MutationPlan, MutationStep } from './mutations/mutation.js';
export type { AlterOptions, Cancellable, MutateOptions, TableOptions } from './options.js';
export type { PartitionCommand } from './partitions/commands.js';
export type { DetachedFacts } from './partitions/detached.js';
export type { PartSelection } from './partitions/draft.js';
export type { TableFile } from './partitions/part-files.js';
export type { Displacement } from './parts/mutations.js';
export type { PartContents, PartFacts } from './parts/part-facts.js';
export type { PartEvent, Rewrite } from './parts/part-log.js';
export type { Amount } from './scan/candidates.js';
export type { PlanStep } from './scan/narrowing.js';
export type { PlanOptions, ScanPlan } from './scan/plan.js';
export type { ReadOptions } from './scan/read.js';
export type { Split, SplitReader } from './scan/split-reader.js';
export {
  columnsExpression,
  type Expression,
  type Settings,
  type SortingKey,
  type TableColumn,
  type TableProjection,
  type TableSchema,
  type TableSkipIndex,
  type TtlGrouping,
  type TtlRule,
} from './schema.js';
export type { Snapshot } from './snapshot.js';
export { Table } from './table.js';
export type { TtlInfo } from './ttl/infos.js';
export type { InsertChange, InsertOptions } from './write/insert.js';

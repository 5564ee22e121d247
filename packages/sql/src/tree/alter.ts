import type {
  Assignment,
  ColumnDefinition,
  ConstraintDefinition,
  IndexDefinition,
  ProjectionDefinition,
  SortingKey,
  TtlRule,
} from './definition.js';
import type { Call, Expression, Setting } from './expression.js';
import type { Query, TableName } from './query.js';
import type { Refresh } from './refresh.js';

/** `PARTITION 202401`, `PARTITION ID '202401'`, `PARTITION ALL` or `PART 'all_1_1_0'`. */
export type PartitionSelector =
  { readonly kind: 'value' | 'id' | 'part'; readonly expression: Expression } | { readonly kind: 'all' };

export type Placement = { readonly kind: 'first' } | { readonly kind: 'after'; readonly name: string };

export type ColumnProperty =
  'default' | 'materialized' | 'alias' | 'ephemeral' | 'comment' | 'codec' | 'ttl' | 'settings';

export type MoveDestination =
  { readonly kind: 'disk' | 'volume'; readonly name: string } | { readonly kind: 'table'; readonly table: TableName };

interface Addition {
  readonly ifNotExists: boolean;
  readonly placement?: Placement;
}

interface OnColumn {
  readonly name: string;
  readonly ifExists: boolean;
}

export type ColumnCommand =
  | (Addition & { readonly kind: 'addColumn'; readonly column: ColumnDefinition })
  | {
      readonly kind: 'modifyColumn';
      readonly column: ColumnDefinition;
      readonly ifExists: boolean;
      readonly placement?: Placement;
    }
  | (OnColumn & { readonly kind: 'renameColumn'; readonly newName: string })
  | (OnColumn & { readonly kind: 'commentColumn'; readonly comment: string })
  | (OnColumn & { readonly kind: 'removeColumnProperty'; readonly property: ColumnProperty })
  | (OnColumn & { readonly kind: 'modifyColumnSettings'; readonly settings: readonly Setting[] })
  | (OnColumn & { readonly kind: 'resetColumnSettings'; readonly names: readonly string[] });

export type ElementCommand =
  | (Addition & { readonly kind: 'addIndex'; readonly index: IndexDefinition })
  | (Addition & { readonly kind: 'addProjection'; readonly projection: ProjectionDefinition })
  | (Addition & { readonly kind: 'addConstraint'; readonly constraint: ConstraintDefinition })
  | {
      readonly kind: 'drop' | 'clear' | 'materialize';
      readonly element: 'column' | 'index' | 'projection' | 'constraint';
      readonly name: string;
      readonly ifExists: boolean;
      readonly partition?: PartitionSelector;
    };

export type StatisticsCommand =
  | {
      readonly kind: 'addStatistics' | 'modifyStatistics';
      readonly columns: readonly string[];
      readonly types: readonly Call[];
      readonly ifNotExists: boolean;
    }
  | {
      readonly kind: 'dropStatistics' | 'clearStatistics' | 'materializeStatistics';
      /** Absent for ALL. */
      readonly columns?: readonly string[];
      readonly ifExists: boolean;
      readonly partition?: PartitionSelector;
    };

export type TableCommand =
  | { readonly kind: 'modifyOrderBy'; readonly orderBy: SortingKey }
  | { readonly kind: 'modifySampleBy'; readonly sampleBy: Expression }
  | { readonly kind: 'modifyTtl'; readonly ttl: readonly TtlRule[] }
  | { readonly kind: 'removeSampleBy' | 'removeTtl' }
  | { readonly kind: 'modifySettings'; readonly settings: readonly Setting[] }
  | { readonly kind: 'resetSettings'; readonly names: readonly string[] }
  | { readonly kind: 'modifyComment'; readonly comment: string }
  | { readonly kind: 'modifyRefresh'; readonly refresh: Refresh }
  | { readonly kind: 'modifyQuery'; readonly query: Query };

export interface RowFilter {
  readonly partition?: PartitionSelector;
  readonly where: Expression;
}

export type MutationCommand =
  | (RowFilter & { readonly kind: 'update'; readonly assignments: readonly Assignment[] })
  | (RowFilter & { readonly kind: 'delete' })
  | { readonly kind: 'materializeTtl' | 'applyDeletedMask' | 'applyPatches'; readonly partition?: PartitionSelector };

export type PartitionCommand =
  | { readonly kind: 'dropPartition' | 'detachPartition' | 'dropDetached'; readonly partition: PartitionSelector }
  | { readonly kind: 'attachPartition'; readonly partition: PartitionSelector; readonly from?: TableName }
  | { readonly kind: 'replacePartition'; readonly partition: PartitionSelector; readonly from: TableName }
  | { readonly kind: 'movePartition'; readonly partition: PartitionSelector; readonly to: MoveDestination }
  | { readonly kind: 'freeze' | 'unfreeze'; readonly partition?: PartitionSelector; readonly backupName?: string };

export type AlterCommand =
  ColumnCommand | ElementCommand | StatisticsCommand | TableCommand | MutationCommand | PartitionCommand;

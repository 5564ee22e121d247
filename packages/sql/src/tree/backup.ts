import type { Call, Expression, Setting } from './expression.js';
import type { TableName } from './query.js';

export type BackupElement =
  | {
      readonly kind: 'table';
      readonly table: TableName;
      readonly as?: TableName;
      readonly partitions?: readonly { readonly kind: 'id' | 'value'; readonly expression: Expression }[];
    }
  | { readonly kind: 'database'; readonly name: string; readonly as?: string; readonly except: readonly TableName[] }
  | { readonly kind: 'all'; readonly exceptDatabases: readonly string[]; readonly except: readonly TableName[] };

export interface Backup {
  readonly kind: 'backup' | 'restore';
  readonly elements: readonly BackupElement[];
  /** Such as `File('daily')`. */
  readonly place: Call;
  /** Its SETTINGS, in which those of backups and those of queries are mixed. */
  readonly options: readonly Setting[];
}

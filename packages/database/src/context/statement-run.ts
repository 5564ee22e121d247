import type { DataType, Value } from '@mt/columns';
import type { ByteSource } from '@mt/formats';
import type { Relation } from '@mt/query';
import type { FilesTable } from '../files/files-relation.js';
import type { BlockClient } from '../interfaces/client.js';
import type { LookupMode } from '../interfaces/context.js';
import type { Rights } from '../interfaces/rights.js';
import type { Monitor } from '../monitor/monitor.js';
import type { ReadCounts } from '../monitor/read-counts.js';
import type { StatementSnapshot } from '../monitor/statement-snapshot.js';
import type { SettingValues } from '../settings/settings.js';
import type { QualifiedName } from '../syntax/names.js';
import type { Instance } from './instance.js';
import type { SessionState } from './session-state.js';

/** One run of one statement. */
export interface StatementRun {
  readonly instance: Instance;
  readonly session: SessionState;
  readonly text?: string;
  readonly parameters?: Readonly<Record<string, unknown>>;
  /** For an INSERT whose rows are not in its text. */
  readonly input?: ByteSource;
  readonly client?: BlockClient;
  /** Data that came with the statement, by the names under which it reads them. */
  readonly tables?: ReadonlyMap<string, FilesTable>;
  readonly monitor?: Monitor;
  /** Those that reading and writing are checked against, which a view may have changed. Without any, all is allowed. */
  readonly rights?: Rights;
  /** For a session of a user's: the user's own rights, and the settings that the session was given. */
  readonly login?: { readonly rights: Rights; readonly settings: SettingValues };
  /** In SQL that is to be stored, and will run with no row policy. */
  readonly needsWholeTables?: boolean;
  /** Without one, each scan reads its table as it is then. */
  readonly snapshot?: StatementSnapshot;
  readonly lookups?: LookupMode;
  /** The setting `readonly` as the statement was given it, which its own SETTINGS cannot lower. */
  readonly readonlyLevel?: number;
  readonly startTimeMs: number;
  readonly counts: ReadCounts;
  /** In the query of a materialized view that is being fed: what stands in for its source table. */
  readonly inserted?: { readonly table: QualifiedName; readonly relation: Relation };
  /** The tables that stand for others, such as Merge and Buffer, through which the statement has come to this place. */
  readonly passed?: readonly QualifiedName[];
  /** In the query of a view that is called with parameters: their values. */
  readonly viewParameter?: (name: string, type: DataType) => Value | undefined;
}

import type { Executor, Folder } from '@mt/bytes';
import type { DataType, Field, Value } from '@mt/columns';
import type { Call, Lambda, Query, Setting, Expression as Syntax, TableName } from '@mt/sql';
import type { Environment } from './environment.js';
import type { Constant, Expression } from './expression/expression.js';
import type { Relation, RelationColumn, Scan } from './relation.js';
import type { QuerySettings } from './settings.js';

/** A table, or a query that stands for one. */
export type TableSource =
  | { readonly kind: 'relation'; readonly relation: Relation; readonly database?: string }
  | {
      readonly kind: 'view';
      readonly query: Query;
      readonly context: QueryContext;
      /** The view's declared columns, to which those of the query are converted by name. */
      readonly fields?: readonly Field[];
      readonly database?: string;
    }
  | {
      /** The rows of several tables, one after another, whose columns go by name. One that a table lacks is its default. */
      readonly kind: 'union';
      readonly columns: readonly RelationColumn[];
      readonly members: readonly UnionMember[];
      readonly database?: string;
    }
  | RestrictedSource;

/** Some of a table's rows and columns. It is a kind of its own, so that no code takes it for the whole table. */
export interface RestrictedSource {
  readonly kind: 'restricted';
  readonly source: TableSource;
  /** Only the rows that pass are seen. It may use any column, and its names are looked up in `context`. */
  readonly filter?: { readonly condition: Syntax; readonly context: QueryContext };
  /** For a column that may not be used, the error. */
  denial?(column: string): Error | undefined;
  readonly database?: string;
}

export interface UnionMember {
  readonly source: TableSource;
  /** Values for columns that the table lacks. */
  readonly constants?: Readonly<Record<string, Constant>>;
  /** The table's names for the columns that it calls otherwise. */
  readonly names?: ReadonlyMap<string, string>;
  /** SAMPLE does not apply to it. */
  readonly isWhole?: boolean;
  /** Using a column that the table lacks is an error, where it would give defaults. */
  readonly needsColumns?: boolean;
}

/** Makes a call from the arguments that follow the name of its table. */
export type LookupBuilder = (args: readonly Expression[], environment: Environment) => Expression;

/** @internal What analysis is told when its plan is to be kept for other values of the parameters. */
export interface Keeping {
  parameter(name: string, type: DataType): Expression;
  /** The value of such a node, for which alone the plan will then serve. */
  pin(node: Expression): Constant;
  /** Ends the attempt. */
  refuse(): never;
}

/** What a query needs of the database around it. */
export interface QueryContext {
  readonly environment: Environment;
  readonly settings: QuerySettings;
  readonly executor: Executor;
  /** The most that a query may hold, where no setting says. */
  readonly memoryLimitBytes?: number;
  /** Where GROUP BY and ORDER BY put what outgrows memory. */
  readonly spillFolder?: Folder | undefined;
  /** The statement's text, by which an error can say where it lies. */
  readonly text?: string | undefined;
  /** @internal */
  readonly keeping?: Keeping;
  /** Throws once the query should stop. */
  checkCancelled(): void;
  /** The context under a SETTINGS clause. */
  withSettings(changes: readonly Setting[]): QueryContext;
  table(name: TableName): Promise<TableSource>;
  /** `constant` gives the value of one of the call's arguments. Without this, table functions are refused. */
  tableFunction?(call: Call, constant: (index: number) => Promise<Constant>): Promise<TableSource>;
  /** The body of a function made by CREATE FUNCTION. */
  userFunction?(name: string): Lambda | undefined;
  /** For a function such as dictGet, whose first argument names a table: what loads that table. */
  lookupFunction?(name: string): ((table: string) => Promise<LookupBuilder>) | undefined;
  /** The value of `{name:Type}`. Without this, parameters are refused. */
  parameter?(name: string, type: DataType): Value;
  /** Hears of each scan before it is read, and of how many of its rows will be: none if they are only counted. */
  onScan?(scan: Scan, rowsToRead: number, width: { readonly columnCount: number; readonly rowBytes: number }): void;
  /** Hears of each split as it is handed out, and of about how many bytes are read of each of its rows. `false` ends the scan before it. */
  onSplit?(scan: Scan, split: unknown, rowBytes: number): unknown;
}

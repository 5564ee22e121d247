import type { Call, Expression, Node, OrderItem, Setting, Window } from './expression.js';

export type Query = Select | SetOperation;

export interface Select extends Node {
  readonly kind: 'select';
  readonly with: readonly WithItem[];
  readonly recursive: boolean;
  readonly distinct: boolean;
  readonly columns: readonly Expression[];
  readonly from?: TableExpression;
  /** Applied to `from` one after another. */
  readonly joins: readonly (Join | ArrayJoin)[];
  readonly prewhere?: Expression;
  readonly where?: Expression;
  readonly groupBy?: GroupBy;
  readonly withTotals: boolean;
  readonly having?: Expression;
  readonly windows: readonly NamedWindow[];
  readonly qualify?: Expression;
  /** `ORDER BY ALL` is one item, an identifier: a column may have that name. */
  readonly orderBy: readonly OrderItem[];
  /** Empty for a bare INTERPOLATE, which covers every column. */
  readonly interpolate?: readonly Interpolation[];
  /** `DISTINCT ON (a)` is `LIMIT 1 BY a`. */
  readonly limitBy?: LimitBy;
  readonly limit?: Expression;
  readonly offset?: Expression;
  readonly withTies: boolean;
  readonly settings: readonly Setting[];
}

/** Two or more queries, combined from left to right. */
export interface SetOperation extends Node {
  readonly kind: 'setOperation';
  readonly operator: 'union' | 'intersect' | 'except';
  /** Absent when the text says neither, which leaves it to a setting. */
  readonly mode?: 'all' | 'distinct';
  readonly queries: readonly Query[];
}

/** `name AS (SELECT …)`, or an expression with an alias. */
export type WithItem = CommonTable | Expression;

export interface CommonTable extends Node {
  readonly kind: 'commonTable';
  readonly name: string;
  readonly columnNames?: readonly string[];
  readonly query: Query;
}

export interface TableName extends Node {
  readonly database?: string;
  readonly name: string;
}

export type TableSource =
  | { readonly kind: 'table'; readonly table: TableName }
  | { readonly kind: 'function'; readonly call: Call }
  | { readonly kind: 'subquery'; readonly query: Query };

export interface TableExpression extends Node {
  readonly source: TableSource;
  readonly alias?: string;
  /** New names for the columns: `(SELECT …) AS t (a, b)`. */
  readonly columnNames?: readonly string[];
  readonly final: boolean;
  readonly sample?: { readonly size: Ratio; readonly offset?: Ratio };
}

export interface Ratio {
  readonly numerator: bigint;
  readonly denominator: bigint;
}

export interface Join extends Node {
  readonly kind: 'join';
  readonly type: 'inner' | 'left' | 'right' | 'full' | 'cross' | 'comma' | 'paste';
  readonly strictness?: 'all' | 'any' | 'asof' | 'semi' | 'anti';
  readonly global: boolean;
  readonly table: TableExpression;
  readonly on?: Expression;
  readonly using?: readonly Expression[];
  /** It joins by all the columns whose names the two sides share. */
  readonly natural?: boolean;
}

export interface ArrayJoin extends Node {
  readonly kind: 'arrayJoin';
  readonly left: boolean;
  readonly arrays: readonly Expression[];
}

export type GroupBy =
  | { readonly kind: 'keys'; readonly keys: readonly Expression[]; readonly modifier?: 'rollup' | 'cube' }
  | { readonly kind: 'all'; readonly modifier?: 'rollup' | 'cube' }
  | { readonly kind: 'sets'; readonly sets: readonly (readonly Expression[])[] };

export interface NamedWindow {
  readonly name: string;
  readonly window: Window;
}

export interface Interpolation {
  readonly column: string;
  readonly expression?: Expression;
}

export interface LimitBy {
  readonly limit: Expression;
  readonly offset?: Expression;
  readonly keys: readonly Expression[];
}

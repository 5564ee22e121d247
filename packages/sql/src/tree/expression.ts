import type { Query } from './query.js';

/** Trees are plain data: they can be built by hand, compared, and sent to another thread. */
export interface Node {
  /** Where the node starts, as an index into the text that was parsed. `locate` turns it into a line and column. */
  readonly position?: number;
}

interface ExpressionNode extends Node {
  readonly alias?: string;
  /** It stood in parentheses. Only the layout of its text depends on this. */
  readonly parenthesized?: boolean;
}

export type Expression = Literal | Identifier | Call | Lambda | Matcher | Subquery | Parameter;

/** Integers are `bigint`, unless they fit neither Int64 nor UInt64: then, like all other numbers, they are floats. */
export type LiteralValue = bigint | number | Uint8Array | boolean | null;

export interface Literal extends ExpressionNode {
  readonly kind: 'literal';
  readonly value: LiteralValue;
  /** A float's digits as written, with its sign, from which a Decimal or a wide integer can be had exactly. */
  readonly text?: string;
}

/** `a`, or `db.t.a` in three parts. */
export interface Identifier extends ExpressionNode {
  readonly kind: 'identifier';
  readonly parts: readonly string[];
}

/** A function call. Operators and special forms are calls too: `a + 1` is `plus`, `[a]` is `array`. */
export interface Call extends ExpressionNode {
  readonly kind: 'call';
  readonly name: string;
  readonly args: readonly Expression[];
  /** The first list in `quantile(0.5)(x)`. */
  readonly parameters?: readonly Expression[];
  /** Written as `a + 1` rather than `plus(a, 1)`. */
  readonly isOperator?: boolean;
  readonly nulls?: 'respect' | 'ignore';
  /** A window's name, or its definition. */
  readonly over?: string | Window;
}

export interface Lambda extends ExpressionNode {
  readonly kind: 'lambda';
  readonly parameters: readonly string[];
  readonly body: Expression;
}

/** `*`, `t.*`, `COLUMNS('pattern')` or `COLUMNS(a, b)`. With neither `pattern` nor `columns` it is an asterisk. */
export interface Matcher extends ExpressionNode {
  readonly kind: 'matcher';
  readonly qualifier: readonly string[];
  readonly pattern?: string;
  readonly columns?: readonly Identifier[];
  readonly transformers: readonly Transformer[];
}

export type Transformer =
  /** `APPLY sum` is a call without arguments, to which each column is passed. */
  | { readonly kind: 'apply'; readonly function: Call | Lambda }
  | { readonly kind: 'except'; readonly strict: boolean; readonly names: readonly string[]; readonly pattern?: string }
  /** Each replacement's alias names the column that it replaces. */
  | { readonly kind: 'replace'; readonly strict: boolean; readonly replacements: readonly Expression[] };

export interface Subquery extends ExpressionNode {
  readonly kind: 'subquery';
  readonly query: Query;
}

/** `{name:Type}` */
export interface Parameter extends ExpressionNode {
  readonly kind: 'parameter';
  readonly name: string;
  readonly type: string;
}

export interface Window {
  /** The named window that this one extends. */
  readonly base?: string;
  readonly partitionBy: readonly Expression[];
  readonly orderBy: readonly OrderItem[];
  readonly frame?: WindowFrame;
}

export interface WindowFrame {
  readonly unit: 'rows' | 'range' | 'groups';
  readonly start: FrameBound;
  readonly end: FrameBound;
}

export interface FrameBound {
  readonly side: 'preceding' | 'current' | 'following';
  /** Absent for UNBOUNDED and for CURRENT ROW. */
  readonly offset?: Expression;
}

export interface OrderItem {
  readonly expression: Expression;
  readonly descending: boolean;
  readonly nulls?: 'first' | 'last';
  readonly collation?: string;
  readonly fill?: Fill;
}

export interface Fill {
  readonly from?: Expression;
  readonly to?: Expression;
  readonly step?: Expression;
  readonly staleness?: Expression;
}

export interface Setting extends Node {
  readonly name: string;
  /** Mostly a literal. Absent for `name = DEFAULT`. */
  readonly value?: Expression;
}

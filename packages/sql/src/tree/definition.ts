// What a table is made of, as CREATE and ALTER state it.

import type { Call, Expression, Node, Setting } from './expression.js';
import type { Select } from './query.js';

export interface ColumnDefinition extends Node {
  readonly name: string;
  /** With normal spacing and quoting, such as `Decimal(9, 2)`. The names in it are not checked. */
  readonly type?: string;
  /** True for NULL, false for NOT NULL. */
  readonly nullable?: boolean;
  readonly default?: ColumnDefault;
  readonly comment?: string;
  readonly codecs?: readonly Call[];
  readonly statistics?: readonly Call[];
  readonly ttl?: Expression;
  readonly settings?: readonly Setting[];
  /** In a dictionary: how the source computes it. */
  readonly sourceExpression?: Expression;
  /** In a dictionary: words such as `HIERARCHICAL`. */
  readonly flags?: readonly string[];
}

export interface ColumnDefault {
  readonly kind: 'default' | 'materialized' | 'alias' | 'ephemeral';
  /** Only EPHEMERAL can go without. */
  readonly expression?: Expression;
}

export interface IndexDefinition extends Node {
  readonly name: string;
  readonly expression: Expression;
  /** Such as `minmax` or `set(100)`. */
  readonly type: Call;
  readonly granularity: number;
}

export interface ProjectionDefinition extends Node {
  readonly name: string;
  readonly query: Select;
  /** Written as `INDEX key TYPE basic`, which stands for `SELECT _part_offset ORDER BY key`. */
  readonly isIndex?: boolean;
}

export interface ConstraintDefinition extends Node {
  readonly name: string;
  readonly kind: 'check' | 'assume';
  readonly expression: Expression;
}

export interface TableElements {
  readonly columns: readonly ColumnDefinition[];
  readonly indexes: readonly IndexDefinition[];
  readonly projections: readonly ProjectionDefinition[];
  readonly constraints: readonly ConstraintDefinition[];
}

export interface Assignment extends Node {
  readonly column: string;
  readonly expression: Expression;
}

export type TtlAction =
  | { readonly kind: 'delete' }
  | { readonly kind: 'move'; readonly to: 'disk' | 'volume'; readonly name: string; readonly ifExists: boolean }
  | { readonly kind: 'recompress'; readonly codecs: readonly Call[] }
  | { readonly kind: 'groupBy'; readonly keys: readonly Expression[]; readonly assignments: readonly Assignment[] };

export interface TtlRule extends Node {
  readonly expression: Expression;
  readonly action: TtlAction;
  readonly where?: Expression;
}

export interface SortingKey {
  /** One expression, or a `tuple` call of them. `keyExpressions` gives the list. */
  readonly expression: Expression;
  /** A flag for each expression of the key. Absent when none says DESC. */
  readonly descending?: readonly boolean[];
}

/** The ENGINE clause and those that follow it. A PRIMARY KEY among the columns is moved here. */
export interface Storage {
  readonly engine?: Call;
  readonly partitionBy?: Expression;
  readonly primaryKey?: Expression;
  readonly orderBy?: SortingKey;
  readonly sampleBy?: Expression;
  readonly ttl: readonly TtlRule[];
  readonly settings: readonly Setting[];
}

/** Such as `CLICKHOUSE(TABLE 't')` or `HASHED()`. Names are in capitals. */
export interface DictionaryOptions {
  readonly name: string;
  /** Absent where there are no parentheses. A value may be a list of more pairs. */
  readonly pairs?: readonly DictionaryPair[];
}

export interface DictionaryPair {
  readonly key: string;
  readonly value: Expression | readonly DictionaryPair[];
}

/** What CREATE DICTIONARY has in place of an ENGINE. */
export interface DictionaryClauses {
  readonly keys: readonly string[];
  readonly source?: DictionaryOptions;
  readonly layout?: DictionaryOptions;
  /** In seconds. */
  readonly lifetime?: { readonly min: number; readonly max: number };
  /** The names of two columns. */
  readonly range?: { readonly min: string; readonly max: string };
  readonly settings?: readonly Setting[];
}

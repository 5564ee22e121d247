import { type ErrorName, MergeTreeError } from '@mt/bytes';
import type { DataType } from '@mt/columns';
import type { CommonTable, Identifier, Lambda, Query, Setting, Expression as Syntax, Window } from '@mt/sql';
import { locate } from '@mt/sql/internal';
import type { QueryContext } from '../context.js';
import type { Constant, Expression } from '../expression/expression.js';
import type { TextSearch } from '../expression/text-search.js';
import type { QueryPlan } from '../plan/plan.js';
import type { OuterRow } from '../plan/unnest/outer-row.js';
import type { Relation } from '../relation.js';
import type { QuerySettings } from '../settings.js';

const MAX_EXPRESSION_DEPTH = 1000;

export interface ScopeColumn {
  readonly name: string;
  /** A join or an ARRAY JOIN may change what the name stands for. */
  expression: Expression;
  readonly isHidden?: boolean;
  /** To use the column is this error. Its expression is then a constant, so that it gives nothing away. */
  readonly denial?: Error;
}

export function expressionOf({ expression, denial }: ScopeColumn): Expression {
  if (denial) throw denial;
  return expression;
}

/** One of the tables after FROM. */
export interface ScopeTable {
  /** Each way in which a name may be qualified, such as `[alias]` and `[database, table]`. */
  readonly qualifiers: readonly (readonly string[])[];
  /** Whether the first of those is an alias. */
  readonly hasAlias?: boolean;
  readonly columns: readonly ScopeColumn[];
  readonly preparedJoin?: Relation['preparedJoin'];
  /** Finds the text index of an expression over its columns, by their own names. */
  readonly textSearchOf?: (text: Expression) => TextSearch | undefined;
  /** Set while the table's batches can still be asked for a subcolumn by name. */
  subcolumnType?: (name: string) => DataType | undefined;
}

/** What all the scopes of one statement have in common. */
export interface Analysis {
  /** It is passed in, since expressions and queries hold each other. */
  planQuery(query: Query, parent: Scope): Promise<QueryPlan>;
  /** Gives another each time, for what needs a name of its own. */
  nextNumber(): number;
  /** For a definition or a mutation, which has no plan for subqueries to stay open in. */
  readonly runsSubqueries: boolean;
  /** The open expressions whose values analysis could not do without, by key. */
  readonly knownValues: Map<string, Constant>;
  /** How many queries the statement stands for so far. */
  queryCount: number;
  /** The least value that any of them gives to each limit on sorts and joins. */
  readonly limits: Map<keyof QuerySettings, number>;
}

/** Where a subquery in an expression begins. */
export interface Correlation {
  /** That of the query around it. */
  readonly scope: Scope;
  readonly row: OuterRow;
}

/** The names that one SELECT can use. */
export class Scope {
  readonly context: QueryContext;
  /** The enclosing query, whose WITH clause is visible. */
  readonly parent: Scope | undefined;
  /** How many queries enclose this one. */
  readonly depth: number;
  readonly tables: ScopeTable[] = [];
  /** Names that come before those of the tables: USING columns and the aliases of ARRAY JOIN. */
  readonly joinedColumns = new Map<string, Expression>();
  usingNames: readonly string[] = [];
  readonly aliases = new Map<string, Syntax>();
  readonly replacements = new Map<string, Syntax>();
  readonly withAliases = new Map<string, Syntax>();
  readonly commonTables = new Map<string, CommonTable>();
  /** Whether a constant column of a subquery stays one. It cannot where totals or grouping sets may replace it. */
  keepsConstants = true;
  /** Whether the common tables may use themselves. */
  isRecursive = false;
  /** Inside a recursive table's query, its name stands for the rows of the last round. */
  readonly workingTables = new Map<string, Relation>();
  readonly windows = new Map<string, Window>();
  /** What an alias stands for. The scope's analyzer sets this. */
  analyzeAlias?: (name: string) => Expression | undefined;
  readonly analysis: Analysis;
  /** The whole query or view that this is a part of. */
  root: Query | undefined;
  /** The SETTINGS clauses in force, the outermost first. */
  settings: readonly Setting[];
  /** Of the innermost subquery in an expression that this is a part of. */
  correlation: Correlation | undefined;
  /** What a name means in the queries around that subquery. `inner` is where it is written. */
  findOuter: ((node: Identifier, inner: Scope) => Expression | undefined) | undefined;

  constructor(context: QueryContext, analysis: Analysis, parent?: Scope, depth: number = (parent?.depth ?? -1) + 1) {
    this.context = context;
    this.analysis = analysis;
    this.parent = parent;
    this.depth = depth;
    this.root = parent?.root;
    this.settings = parent?.settings ?? [];
    this.correlation = parent?.correlation;
    this.findOuter = parent?.findOuter;
  }

  planQuery(query: Query, parent: Scope): Promise<QueryPlan> {
    return this.analysis.planQuery(query, parent);
  }

  alias(name: string): Syntax | undefined {
    return this.aliases.get(name) ?? this.parent?.inheritedAlias(name);
  }

  /** A lambda that can be called by this name. */
  namedLambda(name: string): Lambda | undefined {
    const aliased = this.alias(name);
    return aliased?.kind === 'lambda' ? aliased : this.context.userFunction?.(name);
  }

  inheritedAlias(name: string): Syntax | undefined {
    return this.withAliases.get(name) ?? this.parent?.inheritedAlias(name);
  }

  /** The parser bounds the depth of the text, but aliases and named lambdas can make an expression deeper than that. */
  checkDepth(depth: number, node: Syntax): void {
    if (depth > MAX_EXPRESSION_DEPTH)
      throw this.error(
        'TOO_DEEP_AST',
        `An expression is over ${MAX_EXPRESSION_DEPTH} deep once its aliases are expanded`,
        node,
      );
  }

  /** An error that says where in the statement `node` is. */
  error(name: ErrorName, message: string, node?: { readonly position?: number }): MergeTreeError {
    return new MergeTreeError(name, message + this.placeOf(node));
  }

  placeOf(node?: { readonly position?: number }): string {
    const { text } = this.context;
    if (text === undefined || node?.position === undefined) return '';
    const { line, column } = locate(text, node.position);
    return ` (at line ${line}, column ${column})`;
  }
}

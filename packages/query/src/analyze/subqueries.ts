// Subqueries inside expressions run during analysis, ahead of it, so that the analysis itself need not wait.

import { decodeUtf8, encodeUtf8 } from '@mt/bytes';
import {
  type Block,
  canBeNullable,
  copyValue,
  defaultValue,
  nullableType,
  tupleType,
  types,
  valueAt,
} from '@mt/columns';
import { type Call, EMPTY_SELECT, type Identifier, type Query, type Expression as Syntax } from '@mt/sql';
import type { LookupBuilder } from '../context.js';
import { collectRows } from '../execute/run-query.js';
import { type Constant, constant, type Expression } from '../expression/expression.js';
import { findColumn } from './columns.js';
import type { Scope } from './scope.js';
import { resolveWindow } from './windows.js';

export const MEMBERSHIP_TESTS: ReadonlySet<string> = new Set(
  'in notIn nullIn notNullIn globalIn globalNotIn globalNullIn globalNotNullIn'.split(' '),
);

function selectAllFrom({ parts }: Identifier): Query {
  const table = parts.length > 1 ? { database: parts[0], name: parts[1] } : { name: parts[0] };
  const everything = { kind: 'matcher', qualifier: [], transformers: [] } as const;
  return { ...EMPTY_SELECT, columns: [everything], from: { source: { kind: 'table', table }, final: false } };
}

/** The rows of each subquery that some expressions use. */
export class SubqueryRows {
  readonly #scope: Scope;
  readonly #rows = new Map<Syntax, Block>();
  readonly #visited = new Set<Syntax>();

  readonly #lookups = new Map<Syntax, LookupBuilder>();
  readonly #analyze: (node: Syntax) => Expression;

  constructor(scope: Scope, analyze: (node: Syntax) => Expression) {
    this.#scope = scope;
    this.#analyze = analyze;
  }

  /** For a call such as dictGet, whose table is loaded ahead too. */
  lookup(node: Call): LookupBuilder | undefined {
    return this.#lookups.get(node);
  }

  /** The rows of a subquery, or of a table named on the right of IN, or of an alias for either. */
  get(node: Syntax): Block | undefined {
    return this.#rows.get(this.#throughAlias(node));
  }

  /** A number that is the same for the same subquery. */
  numberOf(node: Syntax): number {
    return [...this.#rows.keys()].indexOf(this.#throughAlias(node));
  }

  /** Runs the subqueries in an expression and in the aliases that it uses. */
  async run(node: Syntax, rowLimit = 2, depth = 0): Promise<void> {
    this.#scope.checkDepth(depth, node);
    if (this.#visited.has(node)) return;
    this.#visited.add(node);
    if (node.kind === 'subquery') await this.#runQuery(node, node.query, rowLimit);
    if (node.kind === 'lambda') await this.run(node.body, 2, depth + 1);
    if (node.kind === 'identifier') await this.#runIdentifier(node, rowLimit, depth);
    if (node.kind === 'matcher') {
      for (const transformer of node.transformers) {
        for (const replacement of transformer.kind === 'replace' ? transformer.replacements : [])
          await this.run(replacement);
      }
    }
    if (node.kind !== 'call') return;
    const named = this.#scope.namedLambda(node.name);
    const window = node.over === undefined ? undefined : resolveWindow(node.over, this.#scope);
    for (const [index, child] of [
      ...node.args,
      ...(node.parameters ?? []),
      ...(named ? [named] : []),
      ...(window ? [...window.partitionBy, ...window.orderBy.map(({ expression }) => expression)] : []),
    ].entries()) {
      if (child.kind !== 'literal')
        await this.run(child, index === 1 && MEMBERSHIP_TESTS.has(node.name) ? Infinity : 2, depth + 1);
    }
    if (!named) await this.#loadLookup(node);
  }

  async #loadLookup(node: Call): Promise<void> {
    const load = this.#scope.context.lookupFunction?.(node.name);
    if (!load) return;
    const [first] = node.args;
    if (!first) throw this.#scope.error('NUMBER_OF_ARGUMENTS_DOESNT_MATCH', `${node.name} needs arguments`, node);
    const isName = first.kind === 'identifier' && !this.#scope.alias(first.parts[0]);
    const given = isName ? constant(encodeUtf8(first.parts.join('.')), types.String) : this.#analyze(first);
    if (given.kind !== 'constant' || !(given.value instanceof Uint8Array))
      throw this.#scope.error('ILLEGAL_TYPE_OF_ARGUMENT', `The first argument of ${node.name} must be a name`, node);
    this.#lookups.set(node, await load(decodeUtf8(given.value)));
  }

  #throughAlias(node: Syntax): Syntax {
    const aliased =
      node.kind === 'identifier' && node.parts.length === 1 ? this.#scope.alias(node.parts[0]) : undefined;
    return aliased?.kind === 'subquery' ? aliased : node;
  }

  async #runIdentifier(node: Identifier, rowLimit: number, depth: number): Promise<void> {
    const aliased = this.#scope.alias(node.parts[0]);
    if (aliased?.kind === 'subquery' && rowLimit === Infinity) await this.#runQuery(aliased, aliased.query, rowLimit);
    if (aliased) await this.run(aliased, rowLimit, depth + 1);
    else if (rowLimit === Infinity && node.parts.length <= 2 && !findColumn(this.#scope, node.parts)) {
      await this.#runQuery(node, selectAllFrom(node), rowLimit);
    }
  }

  async #runQuery(node: Syntax, query: Query, limit: number): Promise<void> {
    this.#visited.add(node);
    const { plan, outputs } = await this.#scope.planQuery(query, this.#scope);
    this.#rows.set(
      node,
      await collectRows({ plan: { kind: 'limit', input: plan, offset: 0, limit }, outputs }, this.#scope.context),
    );
  }
}

/** One column gives its value, Nullable where it can be, and several give a tuple. No row gives NULL. */
export function scalarOf({ fields, columns, rowCount }: Block, node: Syntax, scope: Scope): Constant {
  if (rowCount > 1)
    throw scope.error('INCORRECT_RESULT_OF_SCALAR_SUBQUERY', 'A subquery used as a value gave more than one row', node);
  const values =
    rowCount === 0 ? [] : columns.map((column, index) => copyValue(valueAt(column, fields[index].type, 0)));
  if (fields.length > 1 && rowCount === 1) return constant(values, tupleType(fields.map(({ type }) => type)));
  const type = fields.length === 1 ? fields[0].type : tupleType(fields.map((field) => field.type));
  const resultType = canBeNullable(type) ? nullableType(type) : type;
  return constant(rowCount === 0 ? defaultValue(resultType) : values[0], resultType);
}

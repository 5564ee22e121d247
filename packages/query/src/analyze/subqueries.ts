// Plans the subqueries of an expression ahead of its analysis, so that the analysis itself need not wait.
import { decodeUtf8, encodeUtf8, notSupported } from '@mt/bytes';
import { types } from '@mt/columns';
import {
  type Call,
  EMPTY_SELECT,
  formatExpression,
  type Identifier,
  type Query,
  type Expression as Syntax,
} from '@mt/sql';
import type { LookupBuilder } from '../context.js';
import { resultOfSubquery, scalarType } from '../expression/close.js';
import { compound, constant, type Expression, fieldOf, type Subquery } from '../expression/expression.js';
import { membershipType, requireColumnsFor } from '../expression/members.js';
import type { QueryPlan } from '../plan/plan.js';
import { findColumn, followPath } from './columns.js';
import { subqueryScope } from './correlation.js';
import type { Bindings } from './lambda-parameters.js';
import { runInAnalysis } from './open-values.js';
import { Postponed } from './postponed.js';
import { summaryOf } from './quantifiers.js';
import type { Scope } from './scope.js';
import { resolveWindow } from './windows.js';

export const MEMBERSHIP_TESTS: ReadonlySet<string> = new Set(
  'in notIn nullIn notNullIn globalIn globalNotIn globalNullIn globalNotNullIn'.split(' '),
);

type Use = Subquery['use'];

interface Planned {
  readonly subquery: Subquery;
  /** One for each of its outer fields. */
  readonly outerValues: readonly Expression[];
}

/** Where in an expression a node stands. */
interface Place {
  readonly use: Use;
  readonly depth: number;
  readonly lambdaParameters: readonly string[];
}

/** Ends the planning of a subquery ahead of the call that it is in. */
class ArgumentNeeded extends Error {
  readonly subquery: Syntax;

  constructor(subquery: Syntax) {
    super('A subquery uses the parameter of a function around it');
    this.subquery = subquery;
  }
}

function selectAllFrom({ parts }: Identifier): Query {
  const table = parts.length > 1 ? { database: parts[0], name: parts[1] } : { name: parts[0] };
  const everything = { kind: 'matcher', qualifier: [], transformers: [] } as const;
  return { ...EMPTY_SELECT, columns: [everything], from: { source: { kind: 'table', table }, final: false } };
}

/** No more of an uncorrelated subquery than its use needs. A second row shows that there is no single value. */
function neededOf({ plan, outputs }: QueryPlan, use: Use): QueryPlan {
  if (use === 'in') return { plan, outputs };
  const isTest = use === 'exists';
  return { plan: { kind: 'limit', input: plan, offset: 0, limit: isTest ? 1 : 2 }, outputs: isTest ? [] : outputs };
}

function useOfArgument({ name }: Call, index: number): Use {
  if (index === 1 && MEMBERSHIP_TESTS.has(name)) return 'in';
  return index === 0 && name === 'exists' ? 'exists' : 'scalar';
}

/** The subqueries in the expressions of one SELECT. Two with the same text are one. */
export class Subqueries {
  readonly #scope: Scope;
  readonly #planned = new Map<string, Planned>();
  readonly #needArguments = new Set<string>();
  readonly #texts = new Map<Syntax, string>();
  readonly #visited = { scalar: new Set<Syntax>(), exists: new Set<Syntax>(), in: new Set<Syntax>() };
  readonly #lookups = new Map<Syntax, LookupBuilder>();
  readonly #analyze: (node: Syntax) => Promise<Expression>;

  constructor(scope: Scope, analyze: (node: Syntax) => Promise<Expression>) {
    this.#scope = scope;
    this.#analyze = analyze;
  }

  /** For a call such as dictGet, whose table is loaded ahead too. */
  lookup(node: Call): LookupBuilder | undefined {
    return this.#lookups.get(node);
  }

  /** What a subquery, or an alias for one, stands for. */
  value(node: Syntax, use: 'scalar' | 'exists', bindings: Bindings): Expression | undefined {
    const planned = this.#find(node, use, bindings);
    if (!planned) return undefined;
    const { subquery, outerValues } = planned;
    const type = use === 'exists' ? types.UInt8 : scalarType(subquery.query.outputs.map(fieldOf));
    const call = compound({ kind: 'subquery', subquery, args: outerValues, type });
    return subquery.rows ? resultOfSubquery(call, subquery.rows, this.#scope.context.environment) : call;
  }

  /** IN, if its right side is a subquery, a table, or an alias for a subquery. */
  membership(operand: Expression, node: Syntax, negated: boolean, bindings: Bindings): Expression | undefined {
    const planned = this.#find(node, 'in', bindings);
    if (!planned) return undefined;
    const { subquery, outerValues } = planned;
    const { environment, settings } = this.#scope.context;
    requireColumnsFor(operand, subquery.query.outputs.length);
    if (outerValues.length > 0 && summaryOf(node) === 'singleValueOrNull')
      throw notSupported('= ALL or != ANY with a correlated subquery');
    const matchesNull = settings.transform_null_in;
    const type = membershipType(operand, matchesNull);
    const call = compound({ kind: 'subquery', subquery, args: [operand, ...outerValues], negated, matchesNull, type });
    return subquery.rows ? resultOfSubquery(call, subquery.rows, environment) : call;
  }

  /** A join changes what the names of the outer row mean. */
  forgetCorrelated(): void {
    for (const [key, { outerValues }] of this.#planned) {
      if (outerValues.length === 0) continue;
      this.#planned.delete(key);
      for (const visited of Object.values(this.#visited)) visited.clear();
    }
  }

  /** Plans the subqueries in an expression and in the aliases that it uses. */
  plan(node: Syntax): Promise<void> {
    return this.#visit(node, { use: 'scalar', depth: 0, lambdaParameters: [] });
  }

  async #visit(node: Syntax, place: Place): Promise<void> {
    this.#scope.checkDepth(place.depth, node);
    if (this.#visited[place.use].has(node)) return;
    this.#visited[place.use].add(node);
    const inside: Place = { ...place, use: 'scalar', depth: place.depth + 1 };
    if (node.kind === 'subquery') await this.#planQuery(node, node.query, place);
    if (node.kind === 'identifier') await this.#visitIdentifier(node, place);
    if (node.kind === 'call') await this.#visitCall(node, inside);
    if (node.kind === 'lambda')
      await this.#visit(node.body, { ...inside, lambdaParameters: [...place.lambdaParameters, ...node.parameters] });
    for (const transformer of node.kind === 'matcher' ? node.transformers : []) {
      for (const replacement of transformer.kind === 'replace' ? transformer.replacements : [])
        await this.#visit(replacement, inside);
    }
  }

  async #visitCall(node: Call, inside: Place): Promise<void> {
    const named = this.#scope.namedLambda(node.name);
    const window = node.over === undefined ? undefined : resolveWindow(node.over, this.#scope);
    for (const [index, child] of [
      ...node.args,
      ...(node.parameters ?? []),
      ...(named ? [named] : []),
      ...(window ? [...window.partitionBy, ...window.orderBy.map(({ expression }) => expression)] : []),
    ].entries()) {
      if (child.kind !== 'literal') await this.#visit(child, { ...inside, use: useOfArgument(node, index) });
    }
    if (!named) await this.#loadLookup(node);
  }

  async #visitIdentifier(node: Identifier, place: Place): Promise<void> {
    const scope = this.#scope;
    const aliased = scope.alias(node.parts[0]);
    if (aliased) return this.#visit(aliased, { ...place, depth: place.depth + 1, lambdaParameters: [] });
    const mayBeTable = place.use === 'in' && node.parts.length <= 2 && !place.lambdaParameters.includes(node.parts[0]);
    if (mayBeTable && !findColumn(scope, node.parts) && !scope.findOuter?.(node, scope))
      await this.#planQuery(node, selectAllFrom(node), place);
  }

  async #loadLookup(node: Call): Promise<void> {
    const load = this.#scope.context.lookupFunction?.(node.name);
    if (!load) return;
    const [first] = node.args;
    if (!first) throw this.#scope.error('NUMBER_OF_ARGUMENTS_DOESNT_MATCH', `${node.name} needs arguments`, node);
    const isName = first.kind === 'identifier' && !this.#scope.alias(first.parts[0]);
    const given = isName ? constant(encodeUtf8(first.parts.join('.')), types.String) : await this.#analyze(first);
    if (given.kind !== 'constant' || !(given.value instanceof Uint8Array))
      throw this.#scope.error('ILLEGAL_TYPE_OF_ARGUMENT', `The first argument of ${node.name} must be a name`, node);
    this.#lookups.set(node, await load(decodeUtf8(given.value)));
  }

  #find(given: Syntax, use: Use, bindings: Bindings): Planned | undefined {
    const aliased =
      given.kind === 'identifier' && given.parts.length === 1 ? this.#scope.alias(given.parts[0]) : undefined;
    const node = aliased?.kind === 'subquery' ? aliased : given;
    const text = this.#texts.get(node);
    if (text === undefined) return undefined;
    const key = `${use} ${text}`;
    if (node.kind !== 'subquery' || !this.#needArguments.has(key)) return this.#planned.get(key);
    const boundKey = `${key} ${JSON.stringify([...bindings].map(([name, value]) => [name, value.key, value.type.name]))}`;
    if (this.#planned.has(boundKey)) return this.#planned.get(boundKey);
    const findArgument = ({ parts: [name, ...path] }: Identifier): Expression | undefined => {
      const value = bindings.get(name);
      return value && followPath(value, path, this.#scope.context.environment);
    };
    throw new Postponed(() => this.#planAs(boundKey, node, node.query, use, findArgument));
  }

  /** One that uses a parameter of a function around it is planned later, for each call. */
  async #planQuery(node: Syntax, query: Query, { use, lambdaParameters }: Place): Promise<void> {
    // Under a lambda, the same text may name a parameter where it otherwise names a column.
    const text = `${lambdaParameters} -> ${formatExpression({ kind: 'subquery', query })}`;
    const key = `${use} ${text}`;
    this.#texts.set(node, text);
    if (this.#planned.has(key) || this.#needArguments.has(key)) return;
    try {
      await this.#planAs(key, node, query, use, ({ parts }) => {
        if (lambdaParameters.includes(parts[0])) throw new ArgumentNeeded(node);
        return undefined;
      });
    } catch (error) {
      if (!(error instanceof ArgumentNeeded && error.subquery === node)) throw error;
      this.#needArguments.add(key);
    }
  }

  async #planAs(
    key: string,
    node: Syntax,
    query: Query,
    use: Use,
    findArgument: (name: Identifier) => Expression | undefined,
  ): Promise<void> {
    const outer = this.#scope;
    const scope = subqueryScope(outer, findArgument);
    const whole = await scope.planQuery(query, scope);
    const { id, fields, values } = scope.correlation.row;
    const subquery: Subquery = {
      id,
      use,
      query: fields.length > 0 ? whole : neededOf(whole, use),
      outerFields: fields,
      settings: outer.settings,
      place: outer.placeOf(node),
    };
    // Several columns make a tuple, which is Nullable only if there is no row.
    const decidesType = use === 'scalar' && whole.outputs.length > 1 && fields.length === 0;
    if (decidesType || (outer.analysis.runsSubqueries && !outer.correlation)) await runInAnalysis(subquery, outer);
    this.#planned.set(key, { subquery, outerValues: values });
  }
}

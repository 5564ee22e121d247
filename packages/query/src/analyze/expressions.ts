// Turns the syntax of an expression into a typed one.

import { decodeUtf8, encodeLatin1, MergeTreeError } from '@mt/bytes';
import { checkTimeZonesOf, containsKind, parseType, quotedFormatter, types } from '@mt/columns';
import { type Call, columnName, type Identifier, identifier, type Lambda, type Expression as Syntax } from '@mt/sql';
import type { Environment } from '../environment.js';
import { evaluateConstant, makeCall, type OpenLambda } from '../expression/build.js';
import { type Constant, compound, constant, type Expression } from '../expression/expression.js';
import { inList } from '../expression/members.js';
import { isTextSearch, textSearchCall } from '../expression/text-search.js';
import { findNode, inputsOf, isOpenConstant, needsOperator } from '../expression/walk.js';
import { findWindowFunction } from '../window/functions.js';
import { aggregateName } from './aggregate-names.js';
import { aliasedIn } from './aliases.js';
import { findColumn, findNearestColumn, followPath, unknownColumn } from './columns.js';
import { refuseAggregates, refuseWindows } from './conditions.js';
import { type Bindings, lambdaParameter } from './lambda-parameters.js';
import { literalConstant } from './literals.js';
import { expandMatcher, isUntuple, type Match, untuple } from './matchers.js';
import { callOverOpen, valuesNeeded } from './open-values.js';
import { Postponed } from './postponed.js';
import { quantifiedComparison } from './quantifiers.js';
import type { Scope } from './scope.js';
import { semiStructuredForm } from './semi-structured.js';
import { ROW_NUMBER } from './stage.js';
import { isBareFunction, withoutEscapeClause } from './standard-forms.js';
import { MEMBERSHIP_TESTS, Subqueries } from './subqueries.js';
import { findTextSearch } from './text-search.js';
import { windowCall } from './windows.js';

const NO_BINDINGS: Bindings = new Map();

export class ExpressionAnalyzer {
  readonly #scope: Scope;
  readonly #environment: Environment;
  readonly #subqueries: Subqueries;
  readonly #resolvedAliases = new Map<string, Expression>();
  /** Inside its own definition, an alias's name means the column. */
  readonly #openAliases = new Set<string>();
  /** By the key of a constant array: the functions that have made it for arrayJoin. */
  readonly #arrayMakers = new Map<string, string[]>();
  #lambdaDepth = 0;
  #depth = 0;

  constructor(scope: Scope) {
    this.#scope = scope;
    this.#environment = scope.context.environment;
    this.#subqueries = new Subqueries(scope, (node) => this.analyzeClosed(node));
    scope.analyzeAlias = (name) => scope.alias(name) && this.analyzeNow(identifier(name));
  }

  async analyze(node: Syntax): Promise<Expression> {
    await this.#subqueries.plan(node);
    return this.#untilDone(() => this.analyzeNow(node));
  }

  /** For a place that needs a constant now, at the price of running the subqueries in it. */
  async analyzeClosed(node: Syntax): Promise<Expression> {
    await this.#subqueries.plan(node);
    return this.#untilDone(() => this.#closed(this.analyzeNow(node)));
  }

  /** For an expression whose subqueries are planned. */
  analyzeNow(node: Syntax): Expression {
    return this.#expression(node, NO_BINDINGS);
  }

  async analyzeMatch(match: Match): Promise<Expression> {
    if ('syntax' in match) await this.#subqueries.plan(match.syntax);
    return this.#untilDone(() => this.#match(match, NO_BINDINGS));
  }

  async constant(node: Syntax, what: string): Promise<Constant> {
    return this.#constant(await this.analyzeClosed(node), node, what);
  }

  /** A join changes what names mean, so aliases are worked out again. */
  forgetAliases(): void {
    this.#resolvedAliases.clear();
    this.#subqueries.forgetCorrelated();
  }

  async #untilDone(analyze: () => Expression): Promise<Expression> {
    for (;;) {
      try {
        return analyze();
      } catch (error) {
        if (!(error instanceof Postponed)) throw error;
        await error.work();
        this.#resolvedAliases.clear();
      }
    }
  }

  #known(expression: Expression): Expression {
    return (expression.isOpen && this.#scope.analysis.knownValues.get(expression.key)) || expression;
  }

  #closed(expression: Expression): Expression {
    if (isOpenConstant(expression)) throw valuesNeeded([expression], this.#scope);
    return expression;
  }

  #constant(expression: Expression, node: Syntax, what: string): Constant {
    if (inputsOf([expression]).length > 0 || needsOperator(expression))
      throw this.#scope.error('BAD_ARGUMENTS', `${what} must be a constant`, node);
    return evaluateConstant(this.#closed(expression), this.#environment);
  }

  #expression(node: Syntax, bindings: Bindings): Expression {
    this.#scope.checkDepth(this.#depth, node);
    this.#depth++;
    try {
      return this.#known(this.#aliased(node, bindings));
    } finally {
      this.#depth--;
    }
  }

  #aliased(node: Syntax, bindings: Bindings): Expression {
    const { alias } = node;
    if (alias === undefined || bindings.size > 0 || this.#openAliases.has(alias))
      return this.#unaliased(node, bindings);
    const isDeclared = this.#scope.alias(alias) === node;
    const known = isDeclared ? this.#resolvedAliases.get(alias) : undefined;
    if (known) return known;
    this.#openAliases.add(alias);
    try {
      const expression = this.#unaliased(node, bindings);
      if (isDeclared) this.#resolvedAliases.set(alias, expression);
      return expression;
    } finally {
      this.#openAliases.delete(alias);
    }
  }

  #unaliased(node: Syntax, bindings: Bindings): Expression {
    switch (node.kind) {
      case 'literal':
        return literalConstant(node.value);
      case 'identifier':
        return this.#identifier(node, bindings);
      case 'call':
        return this.#call(node, bindings);
      case 'parameter': {
        const type = checkTimeZonesOf(parseType(node.type));
        const { keeping } = this.#scope.context;
        if (keeping) return keeping.parameter(node.name, type);
        const value = this.#scope.context.parameter?.(node.name, type);
        if (value !== undefined) return constant(value, type);
        throw this.#scope.error('UNKNOWN_QUERY_PARAMETER', `No value was given for the parameter ${node.name}`, node);
      }
      case 'subquery': {
        const value = this.#subqueries.value(node, 'scalar', bindings);
        if (value) return value;
        throw this.#scope.error('BAD_ARGUMENTS', 'A subquery cannot stand here', node);
      }
      default:
        throw this.#scope.error(
          'UNSUPPORTED_METHOD',
          `A ${node.kind === 'lambda' ? 'lambda' : 'list of columns'} cannot stand here`,
          node,
        );
    }
  }

  #identifier(node: Identifier, bindings: Bindings): Expression {
    const [first, ...path] = node.parts;
    const follow = (start?: Expression): Expression | undefined => start && followPath(start, path, this.#environment);
    const ofAlias = (name: string): Expression | undefined => {
      const aliased = this.#openAliases.has(name) ? undefined : this.#scope.alias(name);
      return aliased && this.#expression(aliased, NO_BINDINGS);
    };
    const asColumn = (): Expression | undefined => findNearestColumn(this.#scope, node);
    const prefersColumn = path.length > 0 || this.#scope.context.settings.prefer_column_name_to_alias;
    const found =
      follow(bindings.get(first)) ??
      (path.length > 0 ? ofAlias(node.parts.join('.')) : undefined) ??
      (prefersColumn ? (asColumn() ?? follow(ofAlias(first))) : (ofAlias(first) ?? asColumn())) ??
      this.#scope.findOuter?.(node, this.#scope);
    if (found) return found;
    if (path.length === 0 && isBareFunction(first)) return makeCall(first, [], this.#environment);
    throw unknownColumn(node, this.#scope);
  }

  #match(match: Match, bindings: Bindings): Expression {
    const matched = 'expression' in match ? match.expression : this.#expression(match.syntax, bindings);
    return this.#known((match.applied ?? []).reduce((value, lambda) => this.#body(lambda, [value], bindings), matched));
  }

  #arguments(nodes: readonly Syntax[], bindings: Bindings): Expression[] {
    const ofMatch = (match: Match): Expression => this.#match(match, bindings);
    return nodes.flatMap((node) => {
      if (node.kind === 'matcher') return expandMatcher(node, this.#scope).map(ofMatch);
      if (!isUntuple(node)) return this.#expression(node, bindings);
      return untuple(node, this.#expression(node.args[0], bindings), this.#scope).map(ofMatch);
    });
  }

  #call(node: Call, bindings: Bindings): Expression {
    const { name } = node;
    if (node.over !== undefined) return this.#window(node, bindings);
    const named = this.#scope.namedLambda(name);
    if (named) return this.#inline(named, node, bindings);
    if (findWindowFunction(name)) throw this.#scope.error('BAD_ARGUMENTS', `${name} needs an OVER clause`, node);
    if (name.toLowerCase() === 'grouping') return this.#grouping(node, bindings);
    if (name === ROW_NUMBER.name && node.args.length === 0) return ROW_NUMBER;
    const form = semiStructuredForm(node);
    if (form) return this.#expression(form, bindings);
    if (name === 'indexHint') return constant(1, types.UInt8);
    const lookup = this.#subqueries.lookup(node);
    if (lookup)
      return this.#built(node, this.#arguments(node.args.slice(1), bindings), (args) =>
        lookup(args, this.#environment),
      );
    const { functions, aggregates } = this.#environment.library;
    if (!functions.findListed(name) && aggregates.has(name)) return this.#aggregate(node, bindings);
    if (node.parameters)
      throw this.#scope.error('FUNCTION_CANNOT_HAVE_PARAMETERS', `The function ${name} takes no parameters`, node);
    if (MEMBERSHIP_TESTS.has(name) && node.args.length === 2) return this.#membership(node, bindings);
    const tested = name === 'exists' ? this.#subqueries.value(node.args[0], 'exists', bindings) : undefined;
    if (tested) return tested;
    const lambda = this.#lambdaOf(node.args[0]);
    const args = this.#arguments(node.args.slice(lambda ? 1 : 0), bindings);
    if (name === 'arrayJoin' || name === 'unnest') return this.#arrayJoin(args, node);
    if (functions.mayLoad(name)) throw new Postponed(() => functions.load(name));
    if (/^formatRow(NoNewline)?$/.test(name)) args.push(this.#namesOf(node.args.slice(1)));
    const search = !lambda && args.length === 2 && isTextSearch(name) && findTextSearch(args[0], this.#scope);
    if (search) return this.#built(node, args, (given) => textSearchCall(name, given, search, this.#environment));
    const open = lambda && this.#openLambda(lambda, bindings);
    const call = this.#built(node, args, (given) =>
      makeCall(name, withoutEscapeClause(name, given), this.#environment, open),
    );
    return quantifiedComparison(node, call, args, this.#environment);
  }

  /** The names that the nodes would have as columns of a result. */
  #namesOf(nodes: readonly Syntax[]): Expression {
    const names = nodes.flatMap((node) =>
      node.kind === 'matcher' ? expandMatcher(node, this.#scope).map(({ name }) => name) : columnName(node),
    );
    return makeCall(
      'array',
      names.map((name) => literalConstant(name)),
      this.#environment,
    );
  }

  #built(node: Call, args: readonly Expression[], build: (args: readonly Expression[]) => Expression): Expression {
    return this.#located(node, () => callOverOpen(args, build, this.#scope));
  }

  /** Adds the place of the call to an error that has none. */
  #located<Built>(node: Syntax, build: () => Built): Built {
    try {
      return build();
    } catch (error) {
      if (error instanceof MergeTreeError && !error.message.includes(' (at line '))
        error.message += this.#scope.placeOf(node);
      throw error;
    }
  }

  #lambdaOf(node: Syntax | undefined): Lambda | undefined {
    if (node?.kind !== 'identifier') return node?.kind === 'lambda' ? node : undefined;
    const name = node.parts.join('.');
    return this.#scope.alias(name) || !findColumn(this.#scope, node.parts) ? this.#scope.namedLambda(name) : undefined;
  }

  #body({ parameters, body }: Lambda, values: readonly Expression[], bindings: Bindings): Expression {
    if (this.#lambdaDepth > 100)
      throw this.#scope.error('TOO_DEEP_RECURSION', 'Lambdas are nested too deeply, or call themselves', body);
    this.#lambdaDepth++;
    try {
      const inner = new Map([...bindings, ...parameters.map((name, index) => [name, values[index]] as const)]);
      for (const node of aliasedIn(body)) inner.set(node.alias as string, this.#expression(node, inner));
      return this.#expression(body, inner);
    } finally {
      this.#lambdaDepth--;
    }
  }

  #openLambda(lambda: Lambda, bindings: Bindings): OpenLambda {
    const depth = this.#lambdaDepth;
    return {
      parameterCount: lambda.parameters.length,
      close: (parameterTypes) => {
        const parameters = parameterTypes.map((type, index) => lambdaParameter(depth, index, type));
        const body = this.#body(lambda, parameters, bindings);
        if (findNode(body, ({ kind }) => kind === 'arrayJoin'))
          throw this.#scope.error('BAD_ARGUMENTS', 'arrayJoin cannot stand in a lambda', lambda);
        return { parameters, body };
      },
    };
  }

  #inline(lambda: Lambda, node: Call, bindings: Bindings): Expression {
    const args = this.#arguments(node.args, bindings);
    if (args.length === lambda.parameters.length) return this.#body(lambda, args, bindings);
    throw this.#scope.error(
      'BAD_ARGUMENTS',
      `${node.name} takes ${lambda.parameters.length} arguments, not ${args.length}`,
      node,
    );
  }

  /** The name, arguments and parameters of an aggregate or window function. */
  #signature(node: Call, bindings: Bindings): { name: string; args: Expression[]; parameters: string[] } {
    const countsRows = /^count(State|If|OrNull|OrDefault)*$/i.test(node.name) && node.args[0]?.kind === 'matcher';
    const args = this.#arguments(node.args.slice(countsRows ? 1 : 0), bindings);
    for (const argument of args) refuseWindows(argument, node.name, node, this.#scope);
    const parameters = (node.parameters ?? []).map((parameter) => {
      const { value, type } = this.#constant(
        this.#expression(parameter, bindings),
        parameter,
        `A parameter of ${node.name}`,
      );
      return decodeUtf8(encodeLatin1(quotedFormatter(type, 'UTC')(value)));
    });
    return { name: aggregateName(node, this.#scope.context), args, parameters };
  }

  #aggregate(node: Call, bindings: Bindings): Expression {
    const { name, args, parameters } = this.#signature(node, bindings);
    for (const argument of args) refuseAggregates(argument, node.name, node, this.#scope);
    return this.#located(node, () => {
      const { resultType } = this.#environment.library.aggregates.bind(
        name,
        args.map(({ type }) => type),
        parameters,
      );
      return compound({ kind: 'aggregate', name, args, parameters, type: resultType });
    });
  }

  /** It is like an aggregate in where it may stand, and planning replaces it. */
  #grouping(node: Call, bindings: Bindings): Expression {
    const args = this.#arguments(node.args, bindings);
    if (args.length === 0) throw this.#scope.error('TOO_FEW_ARGUMENTS_FOR_FUNCTION', 'GROUPING needs a key', node);
    return compound({ kind: 'aggregate', name: 'grouping', args, parameters: [], type: types.UInt64 });
  }

  #window(node: Call, bindings: Bindings): Expression {
    const { name, args, parameters } = this.#signature(node, bindings);
    return this.#built(node, args, (given) =>
      windowCall({ ...node, name }, given, parameters, this.#scope, {
        expressions: (key) =>
          this.#arguments([key], this.#withReplacements(bindings)).map((each) =>
            refuseWindows(each, 'a window', key, this.#scope),
          ),
        constant: (offset, what) => this.#constant(this.#expression(offset, bindings), offset, what),
      }),
    );
  }

  /** The keys of a window see what `* REPLACE` made of a column, as the clauses after the SELECT list do. */
  #withReplacements(bindings: Bindings): Bindings {
    const replaced = [...this.#scope.replacements].map(([name, node]) => [name, this.analyzeNow(node)] as const);
    return new Map([...replaced, ...bindings]);
  }

  #membership(node: Call, bindings: Bindings): Expression {
    const rules = { environment: this.#environment, matchesNull: this.#scope.context.settings.transform_null_in };
    const negated = /not/i.test(node.name);
    if (/null/i.test(node.name)) {
      const test = this.#membership({ ...node, name: negated ? 'notIn' : 'in' }, bindings);
      return makeCall('ifNull', [test, constant(Number(negated), types.UInt8)], this.#environment);
    }
    const [left, right] = node.args;
    const operand = this.#expression(left, bindings);
    if (containsKind(operand.type, 'Dynamic'))
      throw this.#scope.error('ILLEGAL_TYPE_OF_ARGUMENT', 'IN cannot take a Dynamic: cast it to one type', node);
    const test = this.#located(node, () => this.#subqueries.membership(operand, right, negated, bindings));
    if (test) return test;
    const list = this.#expression(right, bindings);
    return this.#located(node, () => inList(operand, list, negated, rules));
  }

  #arrayJoin(args: readonly Expression[], node: Call): Expression {
    const type = args[0]?.type;
    if (args.length !== 1 || !('item' in type))
      throw this.#scope.error('TYPE_MISMATCH', 'arrayJoin takes one array or Map', node);
    return compound({ kind: 'arrayJoin', args: [this.#keptApart(args[0], node.args[0])], type: type.item });
  }

  /** Equal calls of arrayJoin are one. Those of constants that only came out equal must stay two. */
  #keptApart(array: Expression, node: Syntax): Expression {
    if (array.kind !== 'constant') return array;
    const written = (node.kind === 'identifier' && this.#scope.alias(node.parts.join('.'))) || node;
    const maker = written.kind === 'call' ? written.name : 'array';
    const makers = [...new Set([...(this.#arrayMakers.get(array.key) ?? []), maker])];
    this.#arrayMakers.set(array.key, makers);
    return makers
      .slice(0, makers.indexOf(maker))
      .reduce<Expression>((inner) => makeCall('materialize', [inner], this.#environment), array);
  }
}

// Turns the syntax of an expression into a typed one.
import { decodeUtf8, encodeLatin1, MergeTreeError, notSupported } from '@mt/bytes';
import { parseType, quotedFormatter, types } from '@mt/columns';
import type { Call, Identifier, Lambda, Expression as Syntax } from '@mt/sql';
import type { Environment } from '../environment.js';
import { evaluateConstant, makeCall, type OpenLambda } from '../expression/build.js';
import { type Constant, compound, constant, type Expression, input } from '../expression/expression.js';
import { findNode, inputsOf } from '../expression/walk.js';
import { findColumn, followPath } from './columns.js';
import { literalConstant } from './literals.js';
import { expandMatcher, type Match } from './matchers.js';
import { inList, inRows } from './membership.js';
import type { Scope } from './scope.js';
import { MEMBERSHIP_TESTS, SubqueryRows, scalarOf } from './subqueries.js';

/** What the parameters of the enclosing lambdas stand for. */
type Bindings = ReadonlyMap<string, Expression>;

const NO_BINDINGS: Bindings = new Map();
// A lambda's parameter is an input whose name no column can have.
const PARAMETER_PREFIX = '\0parameter';

export function isLambdaParameter(expression: Expression): boolean {
  return expression.kind === 'input' && expression.name.startsWith(PARAMETER_PREFIX);
}

export function findAggregate(expression: Expression): Expression | undefined {
  return findNode(expression, ({ kind }) => kind === 'aggregate');
}

export class ExpressionAnalyzer {
  readonly #scope: Scope;
  readonly #environment: Environment;
  readonly #subqueries: SubqueryRows;
  readonly #resolvedAliases = new Map<string, Expression>();
  /** Inside its own definition, an alias's name means the column. */
  readonly #openAliases = new Set<string>();
  #lambdaDepth = 0;

  constructor(scope: Scope) {
    this.#scope = scope;
    this.#environment = scope.context.environment;
    this.#subqueries = new SubqueryRows(scope);
  }

  async analyze(node: Syntax): Promise<Expression> {
    await this.#subqueries.run(node);
    return this.analyzeNow(node);
  }

  /** For an expression known to hold no subquery. */
  analyzeNow(node: Syntax): Expression {
    return this.#expression(node, NO_BINDINGS);
  }

  async analyzeMatch(match: Match): Promise<Expression> {
    return 'expression' in match ? match.expression : this.analyze(match.syntax);
  }

  async constant(node: Syntax, what: string): Promise<Constant> {
    return this.#constant(await this.analyze(node), node, what);
  }

  /** A join changes what names mean, so aliases are worked out again. */
  forgetAliases(): void {
    this.#resolvedAliases.clear();
  }

  #constant(expression: Expression, node: Syntax, what: string): Constant {
    if (inputsOf([expression]).length > 0 || findAggregate(expression))
      throw this.#scope.error('BAD_ARGUMENTS', `${what} must be a constant`, node);
    return evaluateConstant(expression, this.#environment);
  }

  #expression(node: Syntax, bindings: Bindings): Expression {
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
      case 'parameter':
        return constant(this.#scope.context.parameter(node.name, parseType(node.type)), parseType(node.type));
      case 'subquery': {
        const rows = this.#subqueries.get(node);
        if (!rows) throw this.#scope.error('BAD_ARGUMENTS', 'A subquery cannot stand here', node);
        return scalarOf(rows, node, this.#scope);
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
    const asColumn = (): Expression | undefined => findColumn(this.#scope, node.parts);
    const prefersColumn = path.length > 0 || this.#scope.context.settings.prefer_column_name_to_alias;
    const found =
      follow(bindings.get(first)) ??
      (path.length > 0 ? ofAlias(node.parts.join('.')) : undefined) ??
      (prefersColumn ? (asColumn() ?? follow(ofAlias(first))) : (ofAlias(first) ?? asColumn()));
    if (found) return found;
    const known = this.#scope.tables.flatMap(({ columns }) =>
      columns.filter(({ isHidden }) => !isHidden).map(({ name }) => name),
    );
    const listed =
      known.length > 0 ? `; the columns are ${known.slice(0, 30).join(', ')}${known.length > 30 ? ', …' : ''}` : '';
    throw new MergeTreeError(
      'UNKNOWN_IDENTIFIER',
      `Unknown column ${node.parts.join('.')}${this.#scope.placeOf(node)}${listed}`,
    );
  }

  #arguments(nodes: readonly Syntax[], bindings: Bindings): Expression[] {
    const ofMatch = (match: Match): Expression =>
      'expression' in match ? match.expression : this.#expression(match.syntax, bindings);
    return nodes.flatMap((node) =>
      node.kind === 'matcher' ? expandMatcher(node, this.#scope).map(ofMatch) : this.#expression(node, bindings),
    );
  }

  #call(node: Call, bindings: Bindings): Expression {
    const { name } = node;
    if (node.over !== undefined) throw notSupported(`The window function ${name}`);
    if (node.nulls === 'respect') throw notSupported('RESPECT NULLS');
    const named = this.#scope.alias(name);
    if (named?.kind === 'lambda') return this.#inline(named, node, bindings);
    const { functions, aggregates } = this.#environment.library;
    if (!functions.find(name) && aggregates.has(name)) return this.#aggregate(node, bindings);
    if (node.parameters)
      throw this.#scope.error('FUNCTION_CANNOT_HAVE_PARAMETERS', `The function ${name} takes no parameters`, node);
    if (MEMBERSHIP_TESTS.has(name) && node.args.length === 2) return this.#membership(node, bindings);
    const tested = name === 'exists' ? this.#subqueries.get(node.args[0]) : undefined;
    if (tested) return constant(Number(tested.rowCount > 0), types.UInt8);
    const lambda = this.#lambdaOf(node.args[0]);
    const args = this.#arguments(node.args.slice(lambda ? 1 : 0), bindings);
    if (name === 'arrayJoin' || name === 'unnest') return this.#arrayJoin(args, node);
    return this.#located(node, () =>
      makeCall(name, args, this.#environment, lambda && this.#openLambda(lambda, bindings)),
    );
  }

  /** Adds the place of the call to an error that has none. */
  #located(node: Syntax, build: () => Expression): Expression {
    try {
      return build();
    } catch (error) {
      if (error instanceof MergeTreeError && !error.message.includes(' (at line '))
        error.message += this.#scope.placeOf(node);
      throw error;
    }
  }

  #lambdaOf(node: Syntax | undefined): Lambda | undefined {
    const target = node?.kind === 'identifier' ? this.#scope.alias(node.parts.join('.')) : node;
    return target?.kind === 'lambda' ? target : undefined;
  }

  #body({ parameters, body }: Lambda, values: readonly Expression[], bindings: Bindings): Expression {
    if (this.#lambdaDepth > 100)
      throw this.#scope.error('TOO_DEEP_RECURSION', 'Lambdas are nested too deeply, or call themselves', body);
    this.#lambdaDepth++;
    try {
      return this.#expression(
        body,
        new Map([...bindings, ...parameters.map((name, index) => [name, values[index]] as const)]),
      );
    } finally {
      this.#lambdaDepth--;
    }
  }

  #openLambda(lambda: Lambda, bindings: Bindings): OpenLambda {
    const depth = this.#lambdaDepth;
    return {
      parameterCount: lambda.parameters.length,
      close: (parameterTypes) => {
        const parameters = parameterTypes.map((type, index) =>
          input({ name: `${PARAMETER_PREFIX}${depth}.${index}`, type }),
        );
        return { parameters, body: this.#body(lambda, parameters, bindings) };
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

  #aggregate(node: Call, bindings: Bindings): Expression {
    const countsRows = /^count(State)?$/i.test(node.name) && node.args[0]?.kind === 'matcher';
    const args = countsRows ? [] : this.#arguments(node.args, bindings);
    const nested = args.map(findAggregate).find(Boolean);
    if (nested)
      throw this.#scope.error('ILLEGAL_AGGREGATION', `The aggregate function ${nested.key} is inside another`, node);
    const parameters = (node.parameters ?? []).map((parameter) => {
      const { value, type } = this.#constant(
        this.#expression(parameter, bindings),
        parameter,
        `A parameter of ${node.name}`,
      );
      return decodeUtf8(encodeLatin1(quotedFormatter(type, 'UTC')(value)));
    });
    return this.#located(node, () => {
      const { resultType } = this.#environment.library.aggregates.bind(
        node.name,
        args.map(({ type }) => type),
        parameters,
      );
      return compound({ kind: 'aggregate', name: node.name, args, parameters, type: resultType });
    });
  }

  #membership(node: Call, bindings: Bindings): Expression {
    const { context } = this.#scope;
    const negated = MEMBERSHIP_TESTS.get(node.name)?.negated ?? false;
    const [left, right] = node.args;
    const operand = this.#expression(left, bindings);
    const rows = this.#subqueries.get(right);
    if (rows)
      return this.#located(node, () =>
        inRows(operand, rows, `subquery ${this.#scope.depth}.${this.#subqueries.numberOf(right)}`, negated, context),
      );
    const list = this.#expression(right, bindings);
    return this.#located(node, () => inList(operand, list, negated, context));
  }

  #arrayJoin(args: readonly Expression[], node: Call): Expression {
    const type = args[0]?.type;
    if (args.length !== 1 || !('item' in type))
      throw this.#scope.error('TYPE_MISMATCH', 'arrayJoin takes one array or Map', node);
    return compound({ kind: 'arrayJoin', args, type: type.item });
  }
}

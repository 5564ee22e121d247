// Says what is known of a filter in the terms of `@mt/index`. What is not understood is `unknown`, which prunes nothing.
import { decodeKeepingBytes } from '@mt/bytes';
import {
  columnValues,
  containsType,
  type Field,
  isNullable,
  isNumber,
  isStringLike,
  unwrapType,
  type Value,
} from '@mt/columns';
import { type Atom, type Condition, type RowEvaluator, type Term, where } from '@mt/index';
import type { Environment } from '../environment.js';
import { fold, makeCall } from '../expression/build.js';
import { compile } from '../expression/compile.js';
import { type Call, type Constant, type Expression, input, type Membership } from '../expression/expression.js';
import { inputNames, mapChildren } from '../expression/walk.js';
import { comparableValue, valueJustBelow } from './constants.js';
import { consequenceOf, equivalentOf, withoutTuples } from './rewrites.js';
import { termName, termOf } from './terms.js';

const COMPARISONS: Readonly<Record<string, (term: Term, value: Value) => Atom>> = {
  equals: where.equals,
  less: where.less,
  lessOrEquals: where.lessOrEquals,
  greater: where.greater,
  greaterOrEquals: where.greaterOrEquals,
};
const MIRRORED: Readonly<Record<string, string>> = {
  equals: 'equals',
  less: 'greater',
  greater: 'less',
  lessOrEquals: 'greaterOrEquals',
  greaterOrEquals: 'lessOrEquals',
};
const OPPOSITES: Readonly<Record<string, string>> = { notEquals: 'equals', notLike: 'like', isNotNull: 'isNull' };
const TEXT_SEARCHES = [
  'like',
  'ilike',
  'match',
  'startsWith',
  'endsWith',
  'hasToken',
  'hasTokenOrNull',
  'hasTokenCaseInsensitive',
  'multiSearchAny',
  'multiSearchAnyUTF8',
  'multiMatchAny',
];
const TOKEN_SEARCHES = ['hasAnyTokens', 'hasAllTokens', 'hasPhrase'];
const MAP_SEARCHES = ['mapContainsKeyLike', 'mapContainsValueLike'];
const ITEM_SEARCHES = ['has', 'hasAny', 'hasAll', 'mapContains', 'mapContainsKey', 'mapContainsValue'];
// Larger sets cost more to search with than they are likely to save.
const MAX_SET_MEMBERS = 1_000_000;
// NOT IN leaves out only granules of a single value, of which a table seldom has more than this many kinds.
const MAX_NEGATED_MEMBERS = 8192;

/** Two conditions for the same filter. Under `not` they stay two that both hold. */
const eitherForm = (...operands: Condition[]): Condition => ({ kind: 'forms', operands });

const isConnective = (node: Expression): boolean => node.kind === 'call' && ['and', 'or', 'not'].includes(node.name);

class Translator {
  readonly #environment: Environment;

  constructor(environment: Environment) {
    this.#environment = environment;
  }

  condition(expression: Expression): Condition {
    if (expression.kind === 'constant') {
      return expression.value === null ? where.unknown : { kind: 'constant', value: Number(expression.value) !== 0 };
    }
    // A test of a subquery's constant column, or of `_table`, has become a test of constants on its way here.
    const folded = 'args' in expression ? fold(expression, this.#environment) : expression;
    if (folded !== expression) return this.condition(folded);
    if (expression.isOpen && !isConnective(expression)) return where.unknown;
    if (expression.kind === 'membership') return this.#membership(expression);
    if (expression.kind !== 'call') return this.#truth(expression);
    const { name, args } = expression;
    if (name === 'and' || name === 'or')
      return { kind: name, operands: args.map((argument) => this.condition(argument)) };
    if (name === 'not') return where.not(this.condition(args[0]));
    const equivalent = equivalentOf(expression, this.#environment);
    // An index may be on the very expression that was written, so both forms are kept.
    if (equivalent) return eitherForm(this.#call(expression), this.condition(equivalent));
    const consequence = this.#consequence(expression);
    return consequence ? eitherForm(this.#call(expression), consequence) : this.#call(expression);
  }

  #call(expression: Call): Condition {
    const { name, lambda } = expression;
    if (lambda) return this.#truth(expression);
    const atom = this.#callAtom({ ...expression, name: OPPOSITES[name] ?? name });
    return atom ? this.#atom(expression, atom, name in OPPOSITES) : this.#truth(expression);
  }

  /** What indexes can learn from a call that none of them knows. */
  #consequence(call: Call): Atom | undefined {
    const consequence = consequenceOf(call, this.#environment);
    const atom = consequence?.kind === 'call' ? this.#callAtom(consequence) : undefined;
    return atom && { ...atom, relaxed: true };
  }

  /** Under `transform_null_in` a NULL gives 0 or 1, so it needs a test of its own. */
  #membership(test: Membership): Condition {
    const [operand] = test.args;
    if (test.negated && test.members.length > MAX_NEGATED_MEMBERS) return this.#atom(test, undefined, true);
    if (!isNullable(operand.type) || isNullable(test.type) || test.members.length > MAX_SET_MEMBERS)
      return this.#atom(test, this.#setAtom(test), test.negated);
    const term = this.#term(operand);
    const values = columnValues(test.members, operand.type);
    const among = where.in(
      term,
      values.filter((value) => value !== null),
    );
    const found = values.includes(null)
      ? where.or(where.isNull(term), among)
      : where.and(where.not(where.isNull(term)), among);
    return test.negated ? where.not(found) : found;
  }

  /** A bare number is true where it is not zero. */
  #truth(expression: Expression): Condition {
    const term = this.#term(expression);
    const isInteger = isNumber(unwrapType(term.type)) && unwrapType(term.type).kind !== 'Float';
    return this.#atom(expression, isInteger ? where.equals(term, 0) : undefined, true);
  }

  /** `atom` stands for the expression, or with `negated` for its opposite. */
  #atom(expression: Expression, atom: Atom | undefined, negated: boolean): Condition {
    if (!atom) return { kind: 'unknown', compile: (terms) => this.#evaluator(expression, terms) };
    if (!negated) return { ...atom, compile: (terms) => this.#evaluator(expression, terms) };
    return where.not({
      ...atom,
      compile: (terms) => this.#evaluator(makeCall('not', [expression], this.#environment), terms),
    });
  }

  #evaluator(expression: Expression, terms: readonly Field[]): RowEvaluator | undefined {
    const overTerms = (node: Expression): Expression => {
      const term = node.kind !== 'constant' && terms.find(({ name }) => name === termName(node));
      return term ? input(term) : mapChildren(node, overTerms);
    };
    const rewritten = overTerms(expression);
    const places = inputNames([rewritten]).map((name) => terms.findIndex((term) => term.name === name));
    if (places.includes(-1)) return undefined;
    const program = compile([rewritten], this.#environment);
    return (columns, rowCount, arena) =>
      program.evaluate(
        places.map((place) => columns[place]),
        rowCount,
        arena,
      )[0];
  }

  #term(expression: Expression): Term {
    return termOf(expression, this.#environment);
  }

  #value(constant: Pick<Constant, 'value' | 'type'>, type: Field['type']): Value | undefined {
    return comparableValue(constant, type, this.#environment.context.timeZone);
  }

  #setAtom({ args: [operand], members, type }: Membership): Atom | undefined {
    // Where NULL gives 0 and not NULL, the opposite of the atom would be wrong.
    if (members.length > MAX_SET_MEMBERS || isNullable(operand.type) !== isNullable(type)) return undefined;
    return this.#among(operand, columnValues(members, operand.type));
  }

  #among(operand: Expression, values: readonly Value[]): Atom {
    if (operand.kind !== 'call' || operand.name !== 'tuple') return where.in(this.#term(operand), values);
    const atom = where.tupleIn(
      operand.args.map((element) => this.#term(element)),
      values as Value[][],
    );
    return { ...atom, relaxed: operand.args.some((element) => isNullable(element.type)) };
  }

  #callAtom({ name, args }: Call): Atom | undefined {
    const [first, second] = args;
    if (args.length === 1 && name === 'isNull') return where.isNull(this.#term(first));
    if (args.length === 1 && (name === 'empty' || name === 'notEmpty')) return where.call(name, this.#term(first));
    if (TOKEN_SEARCHES.includes(name)) return this.#tokenSearch(name, args);
    if (args.length !== 2 || (first.kind === 'constant') === (second.kind === 'constant')) return undefined;
    if (first.kind === 'constant')
      return name === 'has' ? this.#amongConstants(first, second) : this.#comparison(MIRRORED[name], second, first);
    const constant = second as Constant;
    if (constant.value === null) return undefined;
    if (MAP_SEARCHES.includes(name)) return where.call(name, this.#term(first), constant.value);
    if (TEXT_SEARCHES.includes(name))
      return isStringLike(unwrapType(first.type)) ? where.call(name, this.#term(first), constant.value) : undefined;
    return ITEM_SEARCHES.includes(name)
      ? this.#itemSearch(name, first, constant)
      : this.#comparison(name, first, constant);
  }

  #tokenSearch(name: string, [text, ...others]: readonly Expression[]): Atom | undefined {
    const values = others.map((each) => (each.kind === 'constant' ? each.value : null));
    if (values.includes(null)) return undefined;
    const [needles, tokenizer] = values as [Value, Uint8Array?];
    return { ...where.call(name, this.#term(text), needles), tokenizer: tokenizer && decodeKeepingBytes(tokenizer) };
  }

  #comparison(name: string | undefined, operand: Expression, constant: Constant): Atom | undefined {
    if (!name || !(name in COMPARISONS)) return undefined;
    const value = this.#value(constant, operand.type);
    if (value !== undefined) return COMPARISONS[name](this.#term(operand), value);
    const below = name === 'equals' ? undefined : valueJustBelow(constant, operand.type, this.#environment);
    if (below === undefined) return undefined;
    return (name.startsWith('less') ? where.lessOrEquals : where.greater)(this.#term(operand), below);
  }

  /** The items of a constant array as values of `type`, if all have one. */
  #items({ value, type: arrayType }: Constant, type: Field['type']): Value[] | undefined {
    if (arrayType.kind !== 'Array') return undefined;
    const items = (value as Value[]).map((item) => this.#value({ value: item, type: arrayType.item }, type));
    return items.includes(undefined) ? undefined : (items as Value[]);
  }

  #amongConstants(array: Constant, operand: Expression): Atom | undefined {
    const values = this.#items(array, operand.type);
    const relaxed = containsType(operand.type, isNullable);
    return values && { ...this.#among(operand, values), relaxed };
  }

  #itemSearch(name: string, container: Expression, constant: Constant): Atom | undefined {
    const { type } = container;
    if (type.kind !== 'Array' && type.kind !== 'Map') return undefined;
    const itemType = type.kind === 'Array' ? type.item : type[name === 'mapContainsValue' ? 'value' : 'key'];
    const value =
      name === 'hasAny' || name === 'hasAll' ? this.#items(constant, itemType) : this.#value(constant, itemType);
    return value === undefined ? undefined : where.call(name, this.#term(container), value);
  }
}

/** The condition that all the filters are true. */
export function conditionOf(filters: readonly Expression[], environment: Environment): Condition {
  const translator = new Translator(environment);
  if (filters.some((filter) => filter.kind === 'constant' && filter.value === null))
    return { kind: 'constant', value: false };
  return filters.length === 0
    ? where.always
    : {
        kind: 'and',
        operands: filters.map((filter) => translator.condition(filter.isOpen ? filter : withoutTuples(filter))),
      };
}

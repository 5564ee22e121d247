// WITH FILL and INTERPOLATE.
import {
  type DataType,
  decimalType,
  holdsBigInt,
  isDateOrTime,
  isInteger,
  isNumber,
  isSigned,
  isTime,
  types,
  unwrapType,
} from '@mt/columns';
import type { Fill, Interpolation, Expression as Syntax } from '@mt/sql';
import { convert, evaluateConstant, makeCall } from '../expression/build.js';
import { type Constant, input, type Named } from '../expression/expression.js';
import type { FillKey, FillStep, SortKey } from '../plan/plan.js';
import { refuseAggregates } from './conditions.js';
import { ExpressionAnalyzer } from './expressions.js';
import { literalConstant } from './literals.js';
import { Scope } from './scope.js';

type Point = number | bigint;

class FillReader {
  readonly #key: SortKey;
  readonly #type: DataType;
  readonly #scope: Scope;

  constructor(key: SortKey, scope: Scope) {
    this.#key = key;
    this.#type = unwrapType(key.type);
    this.#scope = scope;
    if (!isNumber(this.#type) && !isDateOrTime(this.#type))
      throw this.invalid(`cannot fill a key of type ${key.type.name}`);
  }

  invalid(reason: string): Error {
    return this.#scope.error('INVALID_WITH_FILL_EXPRESSION', `WITH FILL ${reason}`);
  }

  bound(given: Constant): Point {
    const type = this.#type;
    const givenType = unwrapType(given.type);
    const fits = isDateOrTime(type) ? givenType.kind === type.kind || isInteger(givenType) : isNumber(givenType);
    if (!fits || given.value === null) throw this.invalid(`cannot bound ${type.name} by ${given.type.name}`);
    if (type.kind === 'Integer' && !isSigned(type) && (given.value as Point) < 0)
      throw this.invalid(`cannot bound ${type.name} by a negative number`);
    return 'scale' in type ? this.#converted(given, type) : this.#plain(given);
  }

  /** A number is in days for a date, and in seconds for a time. */
  step(given: Constant): FillStep {
    const type = this.#type;
    const { environment } = this.#scope.context;
    if (given.value === null || Number(given.value) === 0 || (given.value as Point) < 0 !== this.#key.descending)
      throw this.invalid(`needs a step that is ${this.#key.descending ? 'negative, for DESC' : 'positive'}`);
    if (given.type.kind === 'Interval') {
      const isUnderDay = ['Nanosecond', 'Microsecond', 'Millisecond', 'Second', 'Minute', 'Hour'].includes(
        given.type.unit,
      );
      if (!isDateOrTime(type) || (isUnderDay && !isTime(type)))
        throw this.invalid(`cannot step ${type.name} by ${given.type.name}`);
      return convert(makeCall('plus', [input(this.#key), given], environment), this.#key.type, environment);
    }
    if (!isNumber(unwrapType(given.type))) throw this.invalid(`cannot step by ${given.type.name}`);
    return 'scale' in type ? this.#converted(given, decimalType(38, type.scale)) : this.#plain(given);
  }

  #converted(given: Constant, type: DataType): Point {
    const { environment } = this.#scope.context;
    return evaluateConstant(convert(given, type, environment), environment).value as Point;
  }

  #plain(given: Constant): Point {
    if (this.#type.kind === 'Float') return this.#converted(given, types.Float64);
    const { kind } = unwrapType(given.type);
    if (kind === 'Float' || kind === 'Decimal')
      throw this.invalid(`cannot use ${given.type.name} for ${this.#type.name}`);
    return holdsBigInt(this.#type) ? BigInt(given.value as Point) : Number(given.value);
  }
}

export async function fillKey(key: SortKey, fill: Fill, scope: Scope, analyzer: ExpressionAnalyzer): Promise<FillKey> {
  const reader = new FillReader(key, scope);
  const given = (node?: Syntax): Promise<Constant> | undefined =>
    node && analyzer.constant(node, 'A value of WITH FILL');
  const [from, to] = [await given(fill.from), await given(fill.to)].map((bound) => bound && reader.bound(bound));
  if (from !== undefined && to !== undefined && (key.descending ? to > from : to < from))
    throw reader.invalid('has a TO that comes before its FROM');
  const staleness = await given(fill.staleness);
  if (staleness && fill.from) throw reader.invalid('cannot have both FROM and STALENESS');
  const step = reader.step((await given(fill.step)) ?? literalConstant(key.descending ? -1n : 1n));
  return { ...key, from, to, step, staleness: staleness && reader.step(staleness) };
}

/**
 * How an added row gets each interpolated output from the row before it. `outputs` are the result's columns, by the
 * names that the user sees; `sources` are other columns that an expression may name.
 */
export async function interpolationsOf(
  items: readonly Interpolation[],
  outputs: readonly Named[],
  sources: Scope['tables'],
  scope: Scope,
): Promise<Named[]> {
  const previousRow = new Scope(scope.context, scope.analysis, scope);
  previousRow.tables.push({ qualifiers: [], columns: outputs }, ...sources);
  const analyzer = new ExpressionAnalyzer(previousRow);
  const interpolations: Named[] = [];
  for (const { column, expression: node } of items) {
    const target = outputs.find(({ name }) => name === column)?.expression;
    if (target?.kind !== 'input')
      throw scope.error('UNKNOWN_IDENTIFIER', `INTERPOLATE names ${column}, which is not in the SELECT`);
    const value = node ? refuseAggregates(await analyzer.analyze(node), 'INTERPOLATE', node, scope) : target;
    interpolations.push({ name: target.name, expression: convert(value, target.type, scope.context.environment) });
  }
  return interpolations;
}

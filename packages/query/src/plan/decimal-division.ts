// Dividing a Decimal cuts digits off. ClickHouse reads `sum(price / 3)` as `sum(price) / 3`, which cuts them once and
// not for every row, so the same must be done to get its answer.
import { unwrapType } from '@mt/columns';
import type { Environment } from '../environment.js';
import { makeCall } from '../expression/build.js';
import type { Expression } from '../expression/expression.js';

/** The operations with a constant that may come after each aggregate instead of before it. */
const MOVABLE = new Map([
  ['sum', ['multiply', 'divide']],
  ['avg', ['multiply', 'divide', 'plus', 'minus']],
]);

const isDecimal = ({ type }: Expression): boolean => unwrapType(type).kind === 'Decimal';

/**
 * The aggregate `name` of a term, with such a division moved out of it, and whatever came after that. Gives `undefined`
 * if the term has none. `aggregate` makes the aggregate of what is left.
 */
export function withDivisionLast(
  name: string,
  term: Expression,
  aggregate: (operand: Expression) => Expression,
  environment: Environment,
): Expression | undefined {
  if (term.kind !== 'call' || !MOVABLE.get(name)?.includes(term.name)) return undefined;
  const place = term.args[1].kind === 'constant' ? 0 : 1;
  if (term.args[1 - place].kind !== 'constant' || (term.name === 'divide' && place === 1)) return undefined;
  const operand = term.args[place];
  const cutsDigits = term.name === 'divide' && isDecimal(term) && isDecimal(operand);
  const moved =
    withDivisionLast(name, operand, aggregate, environment) ?? (cutsDigits ? aggregate(operand) : undefined);
  return moved && makeCall(term.name, term.args.with(place, moved), environment);
}

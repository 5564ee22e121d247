// The share of rows that a condition keeps, where no sample can tell.
import type { Expression } from '../../expression/expression.js';

const OTHER_SHARE = 0.3;
/** Of an equality whose operands' values cannot be counted. */
const EQUAL_SHARE = 0.05;

export function guessedShare(
  condition: Expression,
  domainSize: (expression: Expression) => number | undefined,
): number {
  if (condition.kind === 'constant') return condition.value ? 1 : 0;
  if (condition.kind !== 'call') return OTHER_SHARE;
  const shares = (): number[] => condition.args.map((each) => guessedShare(each, domainSize));
  function equalShare(args: readonly Expression[]): number {
    const sizes = args.flatMap((each) => (each.kind === 'constant' ? [] : (domainSize(each) ?? [])));
    return sizes.length > 0 ? 1 / Math.max(...sizes, 1) : EQUAL_SHARE;
  }
  switch (condition.name) {
    case 'and':
      return shares().reduce((all, share) => all * share, 1);
    case 'or':
      return 1 - shares().reduce((none, share) => none * (1 - share), 1);
    case 'not':
      return 1 - shares()[0];
    case 'equals':
      return equalShare(condition.args);
    case 'notEquals':
      return 1 - equalShare(condition.args);
    default:
      return OTHER_SHARE;
  }
}

/** What the values of one side's key are drawn from. */
export interface KeyDomain {
  /** How many different ones there are, before any filter. */
  readonly size: number;
  /** The rows of the table that they come from. */
  readonly tableRowCount: number;
}

/**
 * The share of all pairs of rows whose keys are equal. The side with fewer values is taken to refer to the other. The
 * columns of a compound key are seldom independent, so it has no more values than the smaller table has rows.
 */
export function shareOfPairs(keys: readonly (readonly [KeyDomain, KeyDomain])[]): number {
  if (keys.length === 0) return 1;
  const sizes = keys.map(([left, right]) => Math.max(left.size, right.size, 1));
  const rowsOf = (side: 0 | 1): number => Math.max(...keys.map((pair) => pair[side].tableRowCount));
  const product = sizes.reduce((all, size) => all * size, 1);
  return 1 / Math.max(Math.min(product, rowsOf(0), rowsOf(1)), ...sizes);
}

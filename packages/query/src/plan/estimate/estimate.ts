// Guesses how many rows each node gives, from the statistics of the scans below it.
import { type Expression, input } from '../../expression/expression.js';
import { inputNames, isClosed } from '../../expression/walk.js';
import { filteredTable } from '../filtered-table.js';
import { sideOf } from '../join-conditions.js';
import type { AggregatePlan, JoinPlan, Plan, ScanPlan } from '../plan.js';
import { through } from '../push-hints.js';
import { guessedShare, type KeyDomain, shareOfPairs } from './selectivity.js';

export interface Estimate {
  readonly rowCount: number;
  /** Whether it rests on the sizes of all its tables. If not, it is a bare guess. */
  readonly isInformed: boolean;
  /** What an expression's values are drawn from, if that can be told. */
  domainOf(expression: Expression): KeyDomain | undefined;
  /** How many different values it has in these rows. */
  distinctCount(expression: Expression): number;
}

const UNKNOWN_ROW_COUNT = 100_000;
/** In place of a source without end, so that products stay numbers. */
const MAX_ROW_COUNT = 1e15;
const ITEMS_PER_ARRAY = 4;
/** Fewer rows than a sample can show. */
const UNSEEN_SHARE = 1 / 16_384;

function estimate(rows: number, isInformed: boolean, domainOf: Estimate['domainOf']): Estimate {
  const rowCount = Math.min(Math.max(rows, 1), MAX_ROW_COUNT);
  function distinctCount(expression: Expression): number {
    const domain = domainOf(expression);
    if (!domain) return expression.kind === 'constant' ? 1 : rowCount;
    // A value stays unless all its rows have gone.
    const keptShare = Math.min(rowCount / domain.tableRowCount, 1);
    return Math.min(Math.max(domain.size * (1 - (1 - keptShare) ** (domain.tableRowCount / domain.size)), 1), rowCount);
  }
  return { rowCount, isInformed, domainOf, distinctCount };
}

const resized = ({ isInformed, domainOf }: Estimate, rowCount: number): Estimate =>
  estimate(rowCount, isInformed, domainOf);

/** A key of which nothing is known is taken to be unique. */
export function keyDomain(side: Estimate, key: Expression): KeyDomain {
  return side.domainOf(key) ?? { size: side.rowCount, tableRowCount: side.rowCount };
}

function shareOf(conditions: readonly Expression[], { domainOf }: Estimate): number {
  return conditions.reduce((all, each) => all * guessedShare(each, (operand) => domainOf(operand)?.size), 1);
}

function ofScan({ statistics }: ScanPlan): Estimate {
  if (!statistics) return estimate(UNKNOWN_ROW_COUNT, false, () => undefined);
  const tableRowCount = Math.max(statistics.rowCount, 1);
  return estimate(statistics.rowCount, true, (expression) => {
    const size = statistics.distinctCount(expression);
    return size === undefined ? undefined : { size: Math.max(size, 1), tableRowCount };
  });
}

function ofFilter(plan: Plan & { kind: 'filter' }): Estimate {
  const below = estimateOf(plan.input);
  const own = [...plan.conditions, ...(plan.tentative ?? [])];
  const table = filteredTable({ ...plan, conditions: own }, () => true);
  const statistics = table?.scan.statistics;
  if (!table || !statistics) return resized(below, below.rowCount * shareOf(own, below));
  const { rowCount, selectedRowCount } = statistics;
  const closed = table.conditions.filter(isClosed);
  const seen = closed.length > 0 ? statistics.shareMeeting(closed) : 1;
  const guessed = shareOf(
    seen === undefined ? table.conditions : table.conditions.filter((each) => !isClosed(each)),
    estimateOf(table.scan),
  );
  // The sample's runs may all lie outside a range of the key that the index has found.
  const unseen = selectedRowCount < rowCount / 2 ? selectedRowCount / 2 : rowCount * UNSEEN_SHARE;
  return resized(below, Math.min(seen === 0 ? unseen : rowCount * (seen ?? 1), selectedRowCount) * guessed);
}

function ofJoin(join: JoinPlan): Estimate {
  const left = estimateOf(join.input);
  const right = estimateOf(join.right);
  const pairs = estimate(1, left.isInformed && right.isInformed, (expression) => {
    const side = sideOf(expression, join);
    return side === 'both' ? undefined : (side === 'left' ? left : right).domainOf(expression);
  });
  const keyShare = shareOfPairs(
    join.leftKeys.map((key, place) => [keyDomain(left, key), keyDomain(right, join.rightKeys[place])]),
  );
  const matchesPerRow = right.rowCount * keyShare * shareOf(join.conditions, pairs);
  const matchedRows = left.rowCount * Math.min(matchesPerRow, 1);
  if (join.strictness === 'anti') return resized(pairs, Math.max(left.rowCount - matchedRows, left.rowCount / 10));
  const pairCount = join.strictness === 'all' && !join.nearest ? left.rowCount * matchesPerRow : matchedRows;
  const keepsLeft = join.strictness !== 'semi' && (join.type === 'left' || join.type === 'full');
  const keepsRight = join.type === 'right' || join.type === 'full';
  return resized(pairs, Math.max(pairCount, keepsLeft ? left.rowCount : 0, keepsRight ? right.rowCount : 0));
}

function groupCount(below: Estimate, keys: readonly Expression[]): number {
  return Math.min(
    keys.reduce((all, key) => all * below.distinctCount(key), 1),
    below.rowCount,
  );
}

function ofAggregate(plan: AggregatePlan): Estimate {
  const below = estimateOf(plan.input);
  const rowCount = groupCount(
    below,
    plan.keys.map(({ expression }) => expression),
  );
  return estimate(rowCount, below.isInformed || plan.keys.length === 0, (expression) => {
    if (!inputNames([expression]).every((name) => plan.keys.some((key) => key.name === name))) return undefined;
    const domain = below.domainOf(through(plan.keys, [expression])[0]);
    return domain && { size: domain.size, tableRowCount: Math.max(domain.size, rowCount) };
  });
}

function ofNode(plan: Plan): Estimate {
  switch (plan.kind) {
    case 'scan':
      return ofScan(plan);
    case 'filter':
      return ofFilter(plan);
    case 'join':
      return ofJoin(plan);
    case 'aggregate':
      return ofAggregate(plan);
    case 'totals':
    case 'defaults':
      return estimate(1, true, () => undefined);
    case 'union': {
      const inputs = plan.inputs.map(estimateOf);
      return estimate(
        inputs.reduce((total, { rowCount }) => total + rowCount, 0),
        inputs.every(({ isInformed }) => isInformed),
        inputs[0].domainOf,
      );
    }
  }
  const below = estimateOf(plan.input);
  if (plan.kind === 'compute')
    return estimate(below.rowCount, below.isInformed, (expression) =>
      below.domainOf(through(plan.outputs, [expression])[0]),
    );
  if (plan.kind === 'arrayJoin') return resized(below, below.rowCount * ITEMS_PER_ARRAY);
  if (plan.kind === 'limitBy')
    return resized(below, Math.min(groupCount(below, plan.keys.map(input)) * plan.limit, below.rowCount));
  return (plan.kind === 'limit' || plan.kind === 'sort') && plan.limit >= 1
    ? resized(below, Math.min(below.rowCount, plan.limit))
    : below;
}

const known = new WeakMap<Plan, Estimate>();

export function estimateOf(plan: Plan): Estimate {
  const found = known.get(plan) ?? ofNode(plan);
  known.set(plan, found);
  return found;
}

// A table that is stored in the order of one of an operator's keys can be read in ranges of that key, and each range then
// has all the rows of its groups, as if they had been exchanged. Whether the parts allow that is known only when the scan starts.
import { isFixed, unwrapType } from '@mt/columns';
import { type Expression, input } from '../expression/expression.js';
import { through } from '../plan/push-hints.js';
import { isTotallyOrdered } from '../plan/stored-order.js';
import type { ExchangeNode, PhysicalPlan, ScanNode } from './physical-plan.js';

interface Wish {
  /** The direction that the keys need. */
  readonly descending?: boolean;
  /** Each lane would fold its rows into groups anyway. With few groups that is two to four times as quick as ranges. */
  readonly isReduced?: boolean;
}

interface Ranged {
  readonly input: PhysicalPlan;
  readonly rangedScan?: ScanNode;
}

/** The same plan over a scan by ranges of one of the keys, if there can be one.  */
export function inKeyRanges(
  node: PhysicalPlan,
  keys: readonly Expression[],
  { descending, isReduced }: Wish = {},
): Ranged {
  if (node.kind === 'scan') {
    const first = node.relation.sortedBy?.[0];
    const isKey = first && keys.some(({ key }) => key === first.expression.key) && isTotallyOrdered(first.expression);
    if (
      !isKey ||
      node.final ||
      node.from ||
      node.partitioning === 'single' ||
      (descending ?? first.descending) !== first.descending
    )
      return { input: node };
    const rangedScan = { ...node, inKeyRanges: true, needsDenseKeys: isReduced };
    return { input: rangedScan, rangedScan };
  }
  if (node.kind !== 'step') return { input: node };
  const { step } = node;
  const isThinning = step.kind === 'bestOfGroups' || (step.kind === 'limitBy' && step.scope === 'partial');
  if (step.kind !== 'filter' && step.kind !== 'compute' && !isThinning) return { input: node };
  const below = inKeyRanges(node.input, step.kind === 'compute' ? through(step.outputs, keys) : keys, {
    descending,
    isReduced: isReduced || (isThinning && step.kind === 'limitBy'),
  });
  return below.rangedScan ? { ...below, input: { ...node, input: below.input } } : { input: node };
}

/** For an exchange. A range is then held whole, so its size must follow from the number of its rows. */
export function exchangedInKeyRanges(
  node: PhysicalPlan,
  { scheme, fields }: Pick<ExchangeNode, 'scheme' | 'fields'>,
): Ranged {
  if (fields.every(({ type }) => type.kind === 'LowCardinality' || isFixed(unwrapType(type)))) {
    if (scheme.kind === 'hash') return inKeyRanges(node, scheme.keys.map(input));
    if (scheme.kind === 'range' && !scheme.wanted && scheme.keys[0].collation === undefined)
      return inKeyRanges(node, [input(scheme.keys[0])], { descending: scheme.keys[0].descending });
  }
  return { input: node };
}

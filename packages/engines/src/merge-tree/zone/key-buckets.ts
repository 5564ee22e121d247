// A key computes a date bucket as ClickHouse does, and so would file 1964 under 1970 or 2100. New rows are refused instead.

import { type Block, unwrapType } from '@mt/columns';
import { withArena } from '@mt/kernels';
import { childrenOf, type Expression, type Library } from '@mt/query';
import { evaluateOn } from '@mt/table/internal';
import { ExpressionBuilder } from '../../shared/expression-builder.js';
import type { MergeTreeSpec } from '../definition/spec.js';

const BUCKET = /^(toStartOf|toLastDayOf|toMonday|timeSlot$|toDate$)/;

const isWide = ({ type }: Expression): boolean => ['Date32', 'DateTime64'].includes(unwrapType(type).kind);

/** That of a Date or a DateTime is left out: it misses by a few days at most, and 0 is their default value. */
function narrowingBuckets(node: Expression): Expression[] {
  if (node.kind !== 'call' || node.lambda) return [];
  const narrows = BUCKET.test(node.name) && node.args.some(isWide) && !isWide(node);
  return narrows ? [node] : childrenOf(node).flatMap(narrowingBuckets);
}

/** The same blocks, which fail at a row whose key would not hold its bucket. */
export function withKeyBucketsChecked(
  blocks: AsyncIterable<Block>,
  spec: MergeTreeSpec,
  library: Library,
): AsyncIterable<Block> {
  const buckets = [...spec.partitionKey, ...spec.sortingKey].flatMap(narrowingBuckets);
  if (buckets.length === 0) return blocks;
  const exact = new ExpressionBuilder(library, spec.timeZone).expression(buckets);
  return (async function* () {
    for await (const block of blocks) {
      withArena((arena) => void evaluateOn(block, exact, arena));
      yield block;
    }
  })();
}

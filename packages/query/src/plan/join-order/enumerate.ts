// Searches for the cheapest tree: exhaustively, by dynamic programming over connected sets, while the members are few,
// and greedily beyond that. Two sides that nothing links are joined only when nothing else is left.
import type { CostModel, JoinTree } from './cost.js';

/** The search takes three times as long for each member. */
const MAX_EXHAUSTIVE_MEMBERS = 8;

function exhaustive(trees: readonly JoinTree[], model: CostModel): JoinTree | undefined {
  const best: (JoinTree | undefined)[] = [];
  for (const [place, tree] of trees.entries()) best[1 << place] = tree;
  for (let set = 3; set < 1 << trees.length; set++) {
    // Each split is met once, with the set's highest member on the other side.
    const lower = set ^ (1 << (31 - Math.clz32(set)));
    for (let part = lower; part > 0; part = (part - 1) & lower) {
      const one = best[part];
      const other = best[set ^ part];
      if (!one || !other || !model.linkOf(one.members, other.members)) continue;
      const tree = model.join(one, other);
      if (tree.cost < (best[set]?.cost ?? Infinity)) best[set] = tree;
    }
  }
  return best[(1 << trees.length) - 1];
}

const LINK_RANKS = { key: 0, condition: 1, none: 2 };

/** Joins the two whose result is the smallest. */
function greedyStep(trees: readonly JoinTree[], model: CostModel): JoinTree[] {
  let best: { tree: JoinTree; rank: number } | undefined;
  for (const [place, one] of trees.entries()) {
    for (const other of trees.slice(place + 1)) {
      const rank = LINK_RANKS[model.linkOf(one.members, other.members) ?? 'none'];
      if (best && rank > best.rank) continue;
      const tree = model.join(one, other);
      if (!best || rank < best.rank || tree.rowCount < best.tree.rowCount) best = { tree, rank };
    }
  }
  const { tree } = best as NonNullable<typeof best>;
  return [tree, ...trees.filter(({ members }) => !(members & tree.members))];
}

export function cheapestTree(model: CostModel): JoinTree {
  let trees = model.leaves;
  while (trees.length > 1) {
    const found = trees.length <= MAX_EXHAUSTIVE_MEMBERS ? exhaustive(trees, model) : undefined;
    trees = found ? [found] : greedyStep(trees, model);
  }
  return trees[0];
}

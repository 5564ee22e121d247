// What a join costs, in units of looking one row up in a small table.

import { rowBytes } from '../../execute/cost.js';
import { fieldOf } from '../../expression/expression.js';
import { estimateOf, keyDomain } from '../estimate/estimate.js';
import { guessedShare, type KeyDomain, shareOfPairs } from '../estimate/selectivity.js';
import type { Plan } from '../plan.js';
import type { JoinGraph } from './join-graph.js';

/** A row of the build side is copied, hashed and stored, and its table crowds the cache. */
const BUILD_COST = 4;
const PROBE_COST = 1;
const OUTPUT_COST = 1.5;
/** So many bytes in a build side's row cost as much again. */
const BYTES_PER_COST = 32;

/** One way to join some members. */
export interface JoinTree {
  /** A bit for each. */
  readonly members: bigint;
  readonly rowCount: number;
  readonly rowBytes: number;
  readonly cost: number;
  /** For a single member, its number. */
  readonly parts: number | readonly [probe: JoinTree, build: JoinTree];
}

export const bitOf = (member: number): bigint => 1n << BigInt(member);

export class CostModel {
  readonly leaves: readonly JoinTree[];
  readonly #classes: readonly (readonly { readonly bit: bigint; readonly domain: KeyDomain }[])[];
  readonly #conditions: readonly { readonly members: bigint; readonly share: number }[];

  /** `plans` are the members', with their columns renamed. */
  constructor({ members, classes, conditions }: JoinGraph, plans: readonly Plan[]) {
    const estimates = plans.map(estimateOf);
    this.leaves = members.map(({ outputs }, member) => ({
      members: bitOf(member),
      rowCount: estimates[member].rowCount,
      rowBytes: rowBytes(outputs.map(fieldOf)),
      cost: 0,
      parts: member,
    }));
    this.#classes = classes.map((keys) =>
      keys.map(({ member, key }) => ({ bit: bitOf(member), domain: keyDomain(estimates[member], key) })),
    );
    this.#conditions = conditions.map(({ members: used, expression }) => ({
      members: used.reduce((all, member) => all | bitOf(member), 0n),
      share: guessedShare(expression, () => undefined),
    }));
  }

  /** Whether a key, or failing that some other condition, links the two. */
  linkOf(one: bigint, other: bigint): 'key' | 'condition' | undefined {
    if (this.#classes.some((keys) => keys.some(({ bit }) => bit & one) && keys.some(({ bit }) => bit & other)))
      return 'key';
    return this.#conditionsBetween(one, other).length > 0 ? 'condition' : undefined;
  }

  /** The cheaper way round. */
  join(one: JoinTree, other: JoinTree): JoinTree {
    const keys = this.#keysBetween(one.members, other.members);
    const pairCount = one.rowCount * other.rowCount * shareOfPairs(keys);
    const rowCount = Math.max(
      this.#conditionsBetween(one.members, other.members).reduce((rows, { share }) => rows * share, pairCount),
      1,
    );
    const costOf = (probe: JoinTree, build: JoinTree): number =>
      probe.rowCount * PROBE_COST + build.rowCount * (BUILD_COST + build.rowBytes / BYTES_PER_COST);
    const parts = costOf(one, other) <= costOf(other, one) ? ([one, other] as const) : ([other, one] as const);
    const cost = one.cost + other.cost + costOf(...parts) + pairCount * OUTPUT_COST;
    return { members: one.members | other.members, rowCount, rowBytes: one.rowBytes + other.rowBytes, cost, parts };
  }

  /** Once keys have been equated, only the values that all of them have are left. */
  #keysBetween(one: bigint, other: bigint): [KeyDomain, KeyDomain][] {
    const pairs: [KeyDomain, KeyDomain][] = [];
    for (const keys of this.#classes) {
      let left: KeyDomain | undefined;
      let right: KeyDomain | undefined;
      for (const { bit, domain } of keys) {
        if (bit & one && !(left && left.size <= domain.size)) left = domain;
        if (bit & other && !(right && right.size <= domain.size)) right = domain;
      }
      if (left && right) pairs.push([left, right]);
    }
    return pairs;
  }

  #conditionsBetween(one: bigint, other: bigint): readonly { readonly share: number }[] {
    return this.#conditions.filter(({ members }) => members & one && members & other && !(members & ~(one | other)));
  }
}

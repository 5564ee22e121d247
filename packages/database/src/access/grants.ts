// What a user or a role was granted is a list of grants and revokes, of which the last that covers a path decides.
import type { AccessPath } from '../interfaces/rights.js';
import { leavesOf, leavesOn } from './privileges.js';

export interface Scope {
  readonly path: AccessPath;
  /** Whether the last name stands for all that begin with it. */
  readonly isPrefix?: boolean;
}

export interface GrantRule extends Scope {
  readonly privilege: string;
  readonly isRevoke?: boolean;
}

function covers(outer: Scope, inner: Scope): boolean {
  const last = outer.path.length - 1;
  if (inner.path.length <= last) return false;
  return outer.path.every((name, place) => {
    if (place === last && outer.isPrefix) return inner.path[place].startsWith(name);
    return inner.path[place] === name && !(inner.isPrefix && place === inner.path.length - 1);
  });
}

const concerns = ({ privilege }: GrantRule, leaf: string): boolean => leavesOf(privilege).includes(leaf);

/** Whether it is held on the scope itself, whatever was revoked inside it. */
function holdsAt(rules: readonly GrantRule[], leaf: string, scope: Scope): boolean {
  const rule = rules.findLast((each) => concerns(each, leaf) && covers(each, scope));
  return rule !== undefined && !rule.isRevoke;
}

/** The places at which what is held can change. */
const scopesWithin = (rules: readonly GrantRule[], scope: Scope): Scope[] => [
  scope,
  ...rules.filter((rule) => covers(scope, rule)),
];

export function holdsEverywhere(rules: readonly GrantRule[], leaf: string, scope: Scope): boolean {
  return scopesWithin(rules, scope).every((each) => holdsAt(rules, leaf, each));
}

export function holdsSomewhere(rules: readonly GrantRule[], privilege: string, scope: Scope): boolean {
  return scopesWithin(rules, scope).some((each) =>
    leavesOn(privilege, each.path).some((leaf) => holdsAt(rules, leaf, each)),
  );
}

/** Leaves out the rules that no longer decide anything. */
export function withRule(rules: readonly GrantRule[], added: GrantRule): GrantRule[] {
  const leaves = leavesOn(added.privilege, added.path);
  const isOverridden = (rule: GrantRule): boolean =>
    covers(added, rule) && leavesOn(rule.privilege, rule.path).every((leaf) => leaves.includes(leaf));
  const kept = rules.filter((rule) => !isOverridden(rule));
  const isNeeded = added.isRevoke
    ? holdsSomewhere(kept, added.privilege, added)
    : !leaves.every((leaf) => holdsEverywhere(kept, leaf, added));
  return isNeeded ? [...kept, added] : kept;
}

import { CURRENT_USER, type GrantTarget, type NameSet } from '@mt/sql';
import type { StatementContext } from '../../context/statement-context.js';
import { type Entity, granteeNamed, isAmong, isGrantee } from '../entities.js';
import type { UserRights } from '../user-rights.js';

/** Those of a user are all of this one class. */
export const rightsIn = ({ run }: StatementContext): UserRights | undefined => run.rights as UserRights | undefined;

export const nameIn = (name: string, { user }: StatementContext): string => (name === CURRENT_USER ? user : name);

export const policyPath = (on: GrantTarget | undefined, { database }: StatementContext): string[] | undefined =>
  on?.path.map((name) => name || database);

/** Each name must be a user's or a role's. */
export function checkedSet({ isAll, names }: NameSet, all: readonly Entity[], context: StatementContext): NameSet {
  return { isAll, names: names.map((name) => granteeNamed(all, nameIn(name, context)).name) };
}

/** ALL leaves out those of the configuration, which cannot be changed. */
export function granteesIn(set: NameSet, all: readonly Entity[], context: StatementContext): Entity[] {
  const checked = checkedSet(set, all, context);
  return all.filter((each) => isGrantee(each) && isAmong(checked, [each.name]) && !(set.isAll && each.isConfigured));
}

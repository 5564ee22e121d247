import type { Field } from '@mt/columns';
import type { Environment } from '../../environment.js';
import type { QuerySettings } from '../../settings.js';
import type { Plan } from '../plan.js';

export interface RuleContext {
  readonly environment: Environment;
  readonly settings: QuerySettings;
}

/** A pure function from a plan to one with the same answer. `fields` are the columns that are asked of it. */
export interface Rule {
  readonly name: string;
  apply(plan: Plan, context: RuleContext, fields: readonly Field[]): Plan;
}

// Filters go through joins, unions, subqueries, views and grouping keys, and across equalities.

import { NO_PREDICATES } from '../filters/predicates.js';
import { pushDown } from '../filters/push-down.js';
import type { Rule } from './rule.js';

export const pushFilters: Rule = {
  name: 'push-filters',
  apply: (plan, { environment }) => pushDown(plan, NO_PREDICATES, environment),
};

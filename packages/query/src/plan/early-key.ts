import { rowBytes } from '../execute/cost.js';
import { type Expression, input } from '../expression/expression.js';
import { canThrow, dependsOnChance, inputsOf } from '../expression/walk.js';
import { filteredTable } from './filtered-table.js';
import type { SortPlan } from './plan.js';

/** The first sort key in terms of the scan below, if only filters lie between and it is no dearer to read than theirs. */
export function earlyKeyOf({ keys, input: below }: SortPlan): Expression | undefined {
  const table = filteredTable(below, ({ nearest }) => !nearest);
  if (!table?.conditions.length) return undefined;
  const key = table.inline(input(keys[0]));
  const keyBytes = rowBytes(inputsOf([key]));
  const savesReading = rowBytes(inputsOf([key, ...table.conditions])) > keyBytes;
  const isWorthwhile = savesReading && keyBytes <= rowBytes(inputsOf(table.conditions));
  return isWorthwhile && !canThrow(key) && !dependsOnChance(key) ? key : undefined;
}

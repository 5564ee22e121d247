import type { Field } from '@mt/columns';
import { type Expression, input, type Named } from '../expression/expression.js';
import { dependsOnChance, inputsOf } from '../expression/walk.js';
import { filteredTable } from './filtered-table.js';
import type { ScanPlan, SortPlan } from './plan.js';

// More rows than this lie in most granules anyway.
const MAX_LATE_ROWS = 10_000;

/** ORDER BY with a LIMIT in two passes: the first chooses the rows, and the second reads them whole. */
export interface LateReads {
  readonly scan: ScanPlan;
  /** These use the table's own columns. */
  readonly conditions: readonly Expression[];
  readonly keys: readonly Named[];
  readonly outputs: readonly Named[];
  /** The table's columns that each pass reads. */
  readonly earlyFields: readonly Field[];
  readonly lateFields: readonly Field[];
}

/** `fields` are the columns of the result. Two passes pay only if those need more of the table than the choice does. */
export function lateReadsOf({ input: below, keys, limit }: SortPlan, fields: readonly Field[]): LateReads | undefined {
  const table =
    limit <= MAX_LATE_ROWS
      ? filteredTable(below, ({ relation, final, nearest }) => !final && !nearest && relation.seeksRows === true)
      : undefined;
  if (!table) return undefined;
  const inlined = (field: Field): Named => ({ name: field.name, expression: table.inline(input(field)) });
  const { scan, conditions } = table;
  const namedKeys = keys.map(inlined);
  const outputs = fields.map(inlined);
  const early = [...conditions, ...namedKeys.map(({ expression }) => expression)];
  const late = outputs.map(({ expression }) => expression);
  const earlyFields = inputsOf(early);
  const lateFields = inputsOf(late);
  const readsMore = lateFields.some(({ name }) => !earlyFields.some((field) => field.name === name));
  if (!readsMore || [...early, ...late].some(dependsOnChance)) return undefined;
  return { scan, conditions, keys: namedKeys, outputs, earlyFields, lateFields };
}

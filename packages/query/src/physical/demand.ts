import type { Field } from '@mt/columns';
import type { Expression, Named } from '../expression/expression.js';
import { inputsOf } from '../expression/walk.js';

/** What the operators above ask of a node. */
export interface Demand {
  readonly fields: readonly Field[];
  /** The rows must pass through one lane, in order: always, or only if their order is a promise. */
  readonly oneLane?: 'always' | 'ifOrdered';
  /** Nothing above depends on the order of the rows. */
  readonly anyOrder?: boolean;
  /** Only the rows at this end of each of a table's sorted runs are likely to be wanted. */
  readonly from?: 'start' | 'end';
  /** Of a scan alone: columns that a second pass will read for a few rows. The first then tells each row's place. */
  readonly lateFields?: readonly Field[];
  /** No more rows than this will be read: with `from`, of each run. */
  readonly rowLimit?: number;
}

export function distinctFields(fields: readonly Field[]): Field[] {
  return [...new Map(fields.map(({ name, type }) => [name, { name, type }])).values()];
}

/** The fields needed below a node that makes `made` and evaluates `expressions`. */
export function fieldsBelow(
  fields: readonly Field[],
  made: readonly { name: string }[],
  expressions: readonly Expression[],
): Field[] {
  return distinctFields([
    ...fields.filter(({ name }) => !made.some((each) => each.name === name)),
    ...inputsOf(expressions),
  ]);
}

export function expressionsFor(outputs: readonly Named[], fields: readonly Field[]): Expression[] {
  return outputs.filter(({ name }) => fields.some((field) => field.name === name)).map(({ expression }) => expression);
}

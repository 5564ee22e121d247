import type { Portable } from '@mt/bytes';
import type { Expression, TableSchema } from '../schema.js';

export type MutationAction =
  /** Each of `values` in turn gives new values, named after their columns and of their types, to the rows that matched. */
  | { readonly kind: 'update'; readonly where?: Expression; readonly values: readonly Expression[] }
  /** A lightweight one only marks the rows, in `_row_exists`. */
  | { readonly kind: 'delete'; readonly where: Expression; readonly isLightweight?: boolean }
  /** A cleared column reads as its default. Materializing one stores the default where a part lacks the column. */
  | {
      readonly kind: 'clear' | 'materialize';
      readonly element: 'column' | 'index' | 'projection' | 'statistics';
      readonly name: string;
    }
  /** `fold` passes each part through the table's engine again, as is needed once the sorting key is shorter. */
  | { readonly kind: 'materializeTtl' | 'applyDeletedMask' | 'fold' };

/** Without a partition it applies to all. */
export type MutationStep = MutationAction & { readonly partitionId?: string };

/** What a mutation does, compiled for one schema. Any mutation also brings parts' columns into line with the schema. */
export interface MutationPlan {
  readonly steps: readonly MutationStep[];
  /** How another thread makes the same steps. */
  readonly portable?: Portable<readonly MutationStep[]>;
}

export interface VersionedPlan extends MutationPlan {
  readonly version: number;
}

export function materializing(columnNames: readonly string[]): MutationStep[] {
  return columnNames.map((name) => ({ kind: 'materialize', element: 'column', name }));
}

export function expressionsOf(step: MutationStep): Expression[] {
  if (step.kind === 'update') return [...step.values, ...(step.where ? [step.where] : [])];
  return step.kind === 'delete' ? [step.where] : [];
}

export interface Mutation {
  /** Its commands in ClickHouse's SQL, as in `(DELETE WHERE id = 1)`. They are stored for ClickHouse to read too. */
  readonly text: string;
  readonly plan: MutationPlan;
  /** What the plan was compiled for. If the table has another by then, it is compiled again. */
  readonly schema?: TableSchema;
  /** Compiles it again for the table as it is then. Without it, `compileMutation` is given the text. */
  recompile?(): Promise<MutationPlan>;
}

/** A row of `system.mutations`. */
export interface MutationFacts {
  readonly version: number;
  readonly text: string;
  /** Milliseconds since 1970. */
  readonly createdAt: number;
  readonly partsToDo: readonly string[];
  readonly failure?: { readonly error: unknown; readonly at: number };
}

export type MutationCompiler = (text: string) => Promise<MutationPlan>;

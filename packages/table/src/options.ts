import type { Executor } from '@mt/bytes';
import type { Clock } from './clock.js';
import type { CommitLog } from './commit/commit-log.js';
import type { Write } from './commit/record.js';
import type { Mutation, MutationCompiler } from './mutations/mutation.js';
import type { Displacement } from './parts/mutations.js';
import type { SchemaOptions } from './schema-version.js';

export interface TableOptions extends SchemaOptions {
  /** The log of the data root. If it is read-only, so is the table, which then lists its parts for each snapshot. */
  readonly log: CommitLog;
  /** The table's folder, from the data root. It need not exist until the table is written to. */
  readonly path: string;
  readonly executor?: Executor;
  /** Tells the time for TTL and for the age of parts. */
  readonly clock?: Clock;
  /** Compiles the text of a mutation for the table's schema of the moment. Without it, one found on disk stays pending. */
  readonly compileMutation?: MutationCompiler;
  /** Runs before each write, and before background work starts. If it fails, so does the write. */
  readonly beforeWrite?: () => Promise<void>;
  /** Is told when a background merge, mutation or removal fails. The table stays sound, and tries again later. */
  readonly onBackgroundError?: (error: unknown) => void;
}

export interface Cancellable {
  /** Until the change is committed, this gives it up and leaves the table as it was. After that it has no effect. */
  readonly signal?: AbortSignal;
}

export interface AlterOptions extends SchemaOptions, Cancellable {
  /** Rewrites the parts for the new schema. Without one they stay, and are converted as they are read. */
  readonly mutation?: Mutation;
  /** For the mutation: the columns that are renamed or dropped, in order. */
  readonly displacements?: readonly Displacement[];
  /**
   * The columns whose type or default changes, by their old names, and the names that are new. A part that lacks such a
   * column, or has it in an older form, first stores it as it reads now, so that the change leaves its values alone.
   */
  readonly settles?: readonly string[];
  /** Whether the text of a scheduled mutation could mean something else afterwards, for a reason that no schema shows. */
  readonly changesMeaning?: boolean;
  /** Files to replace in the same commit, such as the table's definition. */
  readonly writes?: readonly Write[];
  /** Runs at the moment when the table takes the new schema. */
  applied?(): void;
}

export interface MutateOptions extends Cancellable {
  readonly wait?: boolean;
  /** Materializing an index is refused if building it for one part would take more. */
  readonly memoryLimitBytes?: number;
}

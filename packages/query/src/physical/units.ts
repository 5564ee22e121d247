// What a plan says of the units of work that an exchange gives.
import type { SortKey } from '../plan/plan.js';

/** How the rows of one key are given, where they are too many for a unit. All their units go to one lane, in turn. */
export type Overflow =
  /** In the order of the input. */
  | { readonly kind: 'inOrder' }
  /** In ascending ranges of the keys, so that sorting each unit sorts them all. */
  | { readonly kind: 'ranges'; readonly keys: readonly SortKey[] }
  /** All as a preview, and then all again. */
  | { readonly kind: 'twice' };

/** The rows from `start` up to `end`, by their places in the order. */
export interface RowSpan {
  readonly start: number;
  readonly end: number;
}

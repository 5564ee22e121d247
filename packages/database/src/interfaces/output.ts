import type { Block, Field } from '@mt/columns';

/** The rows that a statement gives. Reading them runs it, and ending the iteration frees all that it holds. */
export interface Output {
  readonly fields: readonly Field[];
  readonly blocks: AsyncIterable<Block> | Iterable<Block>;
  /** Its blocks come as things happen, so none may be held back until there are more. */
  readonly isLive?: boolean;
  /** Is asked once `blocks` has ended. */
  readonly trailer?: () => Trailer;
}

/** What a query gives beside its rows. The blocks have the result's fields. */
export interface Trailer {
  /** The one row of WITH TOTALS. */
  readonly totals?: Block;
  /** Under the setting `extremes`: a row of the least values, and one of the greatest. */
  readonly extremes?: Block;
  readonly rowsBeforeLimit?: number;
}

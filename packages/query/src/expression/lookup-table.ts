import type { Column, DataType, Value } from '@mt/columns';

/** Plain data that is never changed. Its hash table is kept for as long as the object is. */
export interface LookupKeys {
  readonly types: readonly DataType[];
  readonly columns: readonly Column[];
  readonly rowCount: number;
  /** With these, a row is found only for a point between its bounds, both included. NULL is no bound. */
  readonly ranges?: { readonly lows: readonly Value[]; readonly highs: readonly Value[] };
}

export interface Lookup {
  /** Of the rows that match, the first counts. */
  readonly keys: LookupKeys;
  /** One for each row, and then one for keys that are not found. */
  readonly values: Column;
}

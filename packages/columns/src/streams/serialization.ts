// The choices by which the streams of one type can differ. A part records them in serialization.json.

/** How a column, or an element of a Tuple column, is stored, and the counts that decided it. */
export interface Sparsity {
  /** `Default` or `Sparse`. A column of any other kind is refused when it is read. */
  readonly kind: string;
  readonly rowCount: number;
  readonly defaultCount: number;
  readonly elements?: readonly Sparsity[];
}

export interface Serialization {
  /** Only the columns that could be sparse are listed. */
  readonly columns: ReadonlyMap<string, Sparsity>;
  /** 1 if a String's lengths are a stream of their own. */
  readonly stringVersion: number;
  /** 1 if a Nullable column may be sparse. */
  readonly nullableVersion: number;
  /** 1 if a Map is split into buckets. */
  readonly mapVersion: number;
  /** Whether those versions hold inside Array, Nullable and Map too. */
  readonly appliesToNested: boolean;
}

export const CLASSIC_SERIALIZATION: Serialization = {
  columns: new Map(),
  stringVersion: 0,
  nullableVersion: 0,
  mapVersion: 0,
  appliesToNested: false,
};

// What a one-value function of assembly/ is called with. Columns are defined a layer above, and only passed on here.

interface AnyColumn {
  readonly kind: string;
  readonly length: number;
}

/** A column of numbers of up to 64 bits, which are converted as C++ does, or one number for all rows. */
export type NumberArgument = AnyColumn | number | bigint;
/** A column of strings or of any fixed width, or the same bytes for all rows. */
export type BytesArgument = AnyColumn | Uint8Array;
/** A column of any fixed width, or the same bytes for all rows. */
export type WideArgument = AnyColumn | Uint8Array;
/** A size or an address; a table to pass the address of; or the size of some memory to work in. */
export type AddressSetting = number | ArrayBufferView | { readonly scratchBytes: number };

export interface ScalarCall {
  /** build/scalars.js gives its parameters. */
  readonly loop: (...words: unknown[]) => unknown;
  /** The types as the AssemblyScript states them. */
  readonly result: string;
  readonly parameters: readonly string[];
  readonly args: readonly unknown[];
}

/** Memory to which a loop writes, and which it may ask to have enlarged. */
export interface GrowingResult {
  readonly address: number;
  readonly capacity: number;
  grow(usedBytes: number, extraBytes: number): void;
}

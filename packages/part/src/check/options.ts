import type { Block, Column, Field } from '@mt/columns';
import type { Arena } from '@mt/kernels';
import type { IndexOverFields } from '../part.js';
import type { OpenPartOptions } from '../read/open-part.js';

/** What a table says of its parts. Each thing given is proved against the rows. Expressions are given as fields. */
export interface CheckOptions extends OpenPartOptions {
  readonly sortingKey?: readonly (Field & { readonly descending?: boolean })[];
  /** How many of the sorting key's expressions make the primary key. The default is all. */
  readonly primaryKeyLength?: number;
  readonly skipIndexes?: readonly IndexOverFields[];
  readonly partition?: {
    readonly fields: readonly Field[];
    /** The columns that those expressions use. */
    readonly columns: readonly string[];
    /** The ID in the part's name. */
    readonly id?: string;
  };
  /** Computes an expression that is not just a column. `block` has each column of the part that can be read. */
  evaluate?(expression: Field, block: Block, arena: Arena): Column;
  readonly signal?: AbortSignal;
}

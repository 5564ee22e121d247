import type { MergeTreeError } from '@mt/bytes';
import type { Field } from '@mt/columns';
import type { Expression } from '@mt/query';
import type { ColumnDefault, ColumnDefinition } from '@mt/sql';

export interface TableColumn extends Field {
  readonly kind: ColumnDefault['kind'] | 'ordinary';
  /** The default, of the column's type, over the other columns but those that are aliases. */
  readonly expression?: Expression;
  /** Set in its place if it uses something that we lack. That fails only what needs the default. */
  readonly failure?: MergeTreeError;
  readonly definition: ColumnDefinition;
}

import type { DataType } from '../types/data-type.js';
import type { Layout } from './layout.js';

/** Where in a column a Variant, a Dynamic or a JSON lies, and how to lay out what is in it. */
export interface NestedPlace {
  readonly name: string;
  /** In the Native format, where there are no statistics and discriminators are plain. */
  readonly isBulk: boolean;
  /** In a Compact part, which names some streams in its own way. */
  readonly isCompact: boolean;
  readonly isInVariant: boolean;
  /** Whether the Native format is to have the flattened versions. */
  readonly writesFlattened?: boolean;
  /** Whether prefixes have statistics, as those of a part's own streams do. */
  readonly hasStatistics: boolean;
  /** The layout of a type whose streams have `suffix` after this place's name. */
  layoutOf(type: DataType, suffix: string, form?: 'plainStrings' | 'withoutStatistics'): Layout;
  /** The place with a further suffix. */
  at(suffix: string): NestedPlace;
  /** The suffix of one of a Variant's types. */
  variantSuffix(typeName: string): string;
}

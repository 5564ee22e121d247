import type { Portable } from '@mt/bytes';
import type { Codec } from '@mt/codec';
import type { MergeEngineType } from '@mt/merge';
import type { Library } from '@mt/query';
import type { RowIndex, SkipIndex, SkipIndexType } from '@mt/skip';

/** What plug-ins bring that threads compute with. */
export interface PluginLibrary extends Library {
  /** Those beside the built-in ones. */
  readonly codecs: readonly Codec[];
  /** Whether `portable` lacks one of them. Any part may have its frames, whatever the table's definition says today. */
  readonly hasLocalCodecs?: boolean;
  readonly skipIndexes: readonly SkipIndexType<SkipIndex | RowIndex>[];
  readonly mergeEngines: readonly MergeEngineType[];
  readonly portable?: Portable<PluginLibrary>;
}

import type { AggregateDefinition } from '@mt/aggregates';
import type { Portable } from '@mt/bytes';
import type { Codec } from '@mt/codec';
import type { Format } from '@mt/formats';
import type { ScalarFunction } from '@mt/functions';
import type { MergeEngineType } from '@mt/merge';
import type { Relation } from '@mt/query';
import type { LookupBuilder } from '@mt/query/internal';
import type { RowIndex, SkipIndex, SkipIndexType } from '@mt/skip';
import type { DiskType } from '@mt/storage';
import type { TableContext } from './context.js';
import type { FileScheme } from './files.js';
import type { TableEngine } from './table-engine.js';
import type { TableFunction } from './table-function.js';

/** A table of the database `system`. `listingTable` makes its relation. */
export interface SystemTable {
  readonly name: string;
  relation(context: TableContext): Relation | Promise<Relation>;
}

/** Functions such as `dictGet`, whose first argument names what must be loaded before they can be bound. */
export interface LookupFunctions {
  matches(name: string): boolean;
  /** Whether that argument names a table, which a table whose default calls the function then needs. */
  readonly namesTable: boolean;
  load(name: string, firstArgument: string, context: TableContext): Promise<LookupBuilder>;
}

/** Whatever a database has beyond its statements. Where two plug-ins bring one name, the later one wins. */
export interface Plugin {
  /** For messages. */
  readonly name: string;
  readonly tableEngines?: readonly TableEngine[];
  readonly tableFunctions?: readonly TableFunction[];
  readonly systemTables?: readonly SystemTable[];
  readonly lookupFunctions?: readonly LookupFunctions[];
  readonly fileSchemes?: readonly FileScheme[];
  readonly diskTypes?: readonly DiskType[];
  readonly formats?: readonly Format[];
  readonly functions?: readonly ScalarFunction[];
  readonly aggregates?: readonly AggregateDefinition[];
  readonly codecs?: readonly Codec[];
  readonly skipIndexes?: readonly SkipIndexType<SkipIndex | RowIndex>[];
  readonly mergeEngines?: readonly MergeEngineType[];
  /**
   * How a worker thread gets the same plug-in, for its functions, aggregates, codecs, skip indexes and merge engines.
   * Without it, the work that names one of those stays on the caller's thread.
   */
  readonly portable?: Portable<Plugin>;
}

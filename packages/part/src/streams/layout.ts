// The streams of a column in a part. The serialiser in @mt/columns reads and writes them.
import { type AggregateCatalog, aggregates } from '@mt/aggregates';
import { stateFormatOf } from '@mt/aggregates/internal';
import { withContext } from '@mt/bytes';
import type { CodecOptions } from '@mt/codec';
import type { Field, Serialization } from '@mt/columns';
import {
  flattenLayout,
  type Layout,
  type LayoutOptions,
  planLayout,
  prefixesOf,
  type StateFormat,
  type Stream,
  streamsOf,
} from '@mt/columns/internal';
import { parsing } from '../damage.js';

/** All that reading and writing a column may need beside what is built in. */
export interface ColumnOptions extends CodecOptions {
  /** The functions whose states the columns hold: the built-in ones by default. */
  readonly aggregates?: AggregateCatalog;
}

/** Tells a function that is unknown here from states that are damaged, and names the file in both cases. */
function locatedStates(catalog: AggregateCatalog): StateFormat {
  const { encode, decode } = stateFormatOf(catalog);
  return {
    encode,
    decode(cursor, type, rowCount, arena) {
      try {
        catalog.forState(type);
      } catch (error) {
        throw withContext(error, `States of ${type.name} in ${cursor.file}`);
      }
      return parsing(cursor.file, `states of ${type.name}`, () => decode(cursor, type, rowCount, arena));
    },
  };
}

const builtInStates = locatedStates(aggregates);

/** The Nested column that a column belongs to by its name: `n` for `n.x`. */
export function nestedGroupOf({ name, type }: Field): string | undefined {
  const dot = name.indexOf('.');
  const hasLengths = type.kind === 'Array' || type.kind === 'Map';
  return hasLengths && dot > 0 && dot < name.length - 1 ? name.slice(0, dot) : undefined;
}

export function layoutOf(
  field: Field,
  serialization: Serialization,
  sharesLengths = true,
  catalog: AggregateCatalog = aggregates,
  form: Pick<LayoutOptions, 'isCompact' | 'hasRawTypeNames' | 'hasBucketIndexes'> = {},
): Layout {
  const states = catalog === aggregates ? builtInStates : locatedStates(catalog);
  return planLayout(field, { serialization, states, ...form }, sharesLengths ? nestedGroupOf(field) : undefined);
}

/** The streams of a column in a Compact part, where every prefix comes first. */
export function compactStreamsOf(layout: Layout): Stream[] {
  return [...prefixesOf(layout).map(({ stream }) => stream), ...streamsOf(layout)];
}

/** Those that have a file in a Wide part. ClickHouse lists them as it first writes to them, and prefixes come before any rows. */
export function wideStreamsOf(layout: Layout): Stream[] {
  const spare = flattenLayout(layout).flatMap((inner) => (inner.kind === 'composite' && inner.spareStreams) || []);
  return [...new Set([...prefixesOf(layout).map(({ file }) => file), ...streamsOf(layout), ...spare])];
}

// The streams of a column in a part. The serialiser in @mt/columns reads and writes them.
import { aggregates } from '@mt/aggregates';
import { stateFormat } from '@mt/aggregates/internal';
import { withContext } from '@mt/bytes';
import type { Field, Serialization } from '@mt/columns';
import {
  dictionariesOf,
  type Layout,
  planLayout,
  type StateFormat,
  type Stream,
  streamsOf,
} from '@mt/columns/internal';
import { parsing } from '../damage.js';

/** Tells a function that is unknown here from states that are damaged, and names the file in both cases. */
const states: StateFormat = {
  encode: stateFormat.encode,
  decode(cursor, type, rowCount, arena) {
    try {
      aggregates.forState(type);
    } catch (error) {
      throw withContext(error, `States of ${type.name} in ${cursor.file}`);
    }
    return parsing(cursor.file, `states of ${type.name}`, () => stateFormat.decode(cursor, type, rowCount, arena));
  },
};

/** The Nested column that a column belongs to by its name: `n` for `n.x`. */
export function nestedGroupOf({ name, type }: Field): string | undefined {
  const dot = name.indexOf('.');
  const hasLengths = type.kind === 'Array' || type.kind === 'Map';
  return hasLengths && dot > 0 && dot < name.length - 1 ? name.slice(0, dot) : undefined;
}

export function layoutOf(field: Field, serialization: Serialization, sharesLengths = true): Layout {
  return planLayout(field, { serialization, states }, sharesLengths ? nestedGroupOf(field) : undefined);
}

/** The streams of a column in a Compact part, where every dictionary's prefix comes first. */
export function compactStreamsOf(layout: Layout): Stream[] {
  return [...dictionariesOf(layout).map(({ prefix }) => prefix), ...streamsOf(layout)];
}

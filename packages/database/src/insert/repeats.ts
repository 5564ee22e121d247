// An insert that a table drops as a repeat must not reach the table's views a second time.

import { MergeTreeError } from '@mt/bytes';
import type { Change, InsertChange } from '@mt/table';
import type { TableEntry } from '../catalog/entry.js';
import { displayName } from '../syntax/names.js';

/** A view's change, which does nothing if the change of its source, earlier in the same commit, proves a repeat. */
export function unlessRepeat(
  change: Change,
  source: Pick<InsertChange, 'repeats'>,
  view: TableEntry,
  report: (error: unknown) => void,
): Change {
  return {
    prepare: change.prepare,
    steps() {
      if (source.repeats() === 'none') return change.steps();
      if (source.repeats() === 'all') return { renames: [], removals: [] };
      throw new MergeTreeError(
        'DEDUPLICATION_IS_NOT_POSSIBLE',
        `Some partitions of this insert repeat an earlier one, and the materialized view ${displayName(view.name)} would count them twice. Insert the new rows alone, or set insert_deduplicate = 0`,
      );
    },
    apply(remove) {
      if (source.repeats() === 'none') change.apply(remove);
      else change.discard().catch(report);
    },
    discard: () => change.discard(),
  };
}

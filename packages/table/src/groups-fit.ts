// An aggregating projection has no order that other values of its expressions would break. So its groups are made
// again from a part's rows, and compared with the stored ones: which there are, and their totals.
import { columnValues, type Value } from '@mt/columns';
import { withArena } from '@mt/kernels';
import type { TablePart } from './parts/table-part.js';
import { blocksOf } from './scan/batches.js';
import { splitReader } from './scan/split-reader.js';
import { evaluateOn } from './scan/table-columns.js';
import { ROW_EXISTS } from './scan/virtual-columns.js';
import type { Expression, TableProjection } from './schema.js';
import type { TableStore } from './store.js';

/** A Decimal is rounded as it becomes a float. */
const TOLERANCE = 1e-12;

interface Total {
  sum: number;
  magnitude: number;
}

type Groups = Map<Value, Total[]>;

interface Comparison {
  readonly projection: TableProjection;
  /** Over the projection's columns: a number that tells its groups apart, and then the amounts to add up. */
  readonly summary: Expression;
  readonly signal?: AbortSignal;
}

async function groupsOf(
  store: TableStore,
  part: TablePart,
  isStored: boolean,
  comparison: Comparison,
): Promise<Groups> {
  const { projection, summary, signal } = comparison;
  const { count, starts } = await part.granules();
  const ranges = count > 0 ? [{ begin: 0, end: count }] : [];
  const split = {
    part: part.address,
    ranges,
    rowCount: starts[count],
    projection: { name: projection.name, isStored },
  };
  const groups: Groups = new Map();
  const reader = splitReader(store);
  try {
    for await (const block of blocksOf(reader.batches(split), projection.schema.columns)) {
      signal?.throwIfAborted();
      const [keys, ...amounts] = withArena((arena) =>
        evaluateOn(block, summary, arena).map((column, place) => columnValues(column, summary.fields[place].type)),
      );
      for (const [row, key] of keys.entries()) {
        const totals = groups.get(key) ?? amounts.map(() => ({ sum: 0, magnitude: 0 }));
        groups.set(key, totals);
        for (const [place, total] of totals.entries()) {
          total.sum += Number(amounts[place][row]);
          total.magnitude += Math.abs(Number(amounts[place][row]));
        }
      }
    }
    return groups;
  } finally {
    reader.close();
  }
}

/** A huge sum may have wrapped, and says nothing. */
function agree(left: Total, right: Total): boolean {
  const magnitude = Math.max(left.magnitude, right.magnitude);
  return magnitude > Number.MAX_SAFE_INTEGER || Math.abs(left.sum - right.sum) <= TOLERANCE * magnitude;
}

/** The projection is one of `store`'s schema. A part that has no copy of it in use fits. */
export async function groupsFit(store: TableStore, part: TablePart, comparison: Comparison): Promise<boolean> {
  const isOutdated = part.isAmended || (await part.metadata()).fields.some(({ name }) => name === ROW_EXISTS.name);
  const copy = isOutdated ? undefined : await part.projection(comparison.projection);
  if (!copy) return true;
  const stored = await groupsOf(store, copy, true, comparison);
  const made = await groupsOf(store, part, false, comparison);
  return (
    stored.size === made.size &&
    [...stored].every(([key, totals]) => made.get(key)?.every((total, place) => agree(total, totals[place])))
  );
}

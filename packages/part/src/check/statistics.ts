import { CorruptDataError } from '@mt/bytes';
import { compareValues, describeKey, minMax, unwrapType } from '@mt/columns';
import { locate } from '../damage.js';
import { STATISTICS_FILE } from '../statistics/kinds.js';
import { readStatistics } from '../statistics/lazy.js';
import { hasNumbers, withoutNulls } from '../statistics/values.js';
import type { Proof, Subject } from './keys.js';

/** Estimates cannot be wrong. Bounds can, and ClickHouse passes over parts by them. */
export async function statisticsProof({ folder, part, options }: Subject): Promise<Proof> {
  const all = await readStatistics(folder, part, { codecs: options.codecs });
  // ClickHouse may have left deleted rows out.
  const hasDeletedRows = part.fields.some(({ name }) => name === '_row_exists');
  return {
    check({ column, arena }) {
      for (const { name, type, bounds } of hasDeletedRows ? [] : all) {
        if (!bounds || !hasNumbers(bounds)) continue;
        const values = withoutNulls(column({ name, type }), arena);
        const inner = { name, type: unwrapType(type) };
        const found = values.length > 0 ? minMax(values, inner.type) : bounds;
        if (!hasNumbers(found) || (compareValues(bounds[0], found[0]) <= 0 && compareValues(found[1], bounds[1]) <= 0))
          continue;
        throw new CorruptDataError({
          file: locate(folder, STATISTICS_FILE),
          what: `bounds of ${name}`,
          expected: `to include ${describeKey([inner, inner], found)}`,
          found: describeKey([inner, inner], bounds),
        });
      }
    },
  };
}
